"""The search for the lightest shape of one body that still passes."""

import os
import tempfile
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import ComputeError, InputError
from limbwright.core.files import file_stem
from limbwright.results.result import RunResult
from limbwright.studies.inputs.lighten_table import LightenTable
from limbwright.studies.lightening.account import Account, Shape
from limbwright.studies.lightening.attempts import Attempt, next_aim
from limbwright.studies.lightening.compliance import Compliance
from limbwright.studies.lightening.design_space import DesignSpace, body_to_lighten
from limbwright.studies.lightening.journal import Journal
from limbwright.studies.lightening.lightened import Lightened
from limbwright.studies.lightening.shaping import Shaper
from limbwright.studies.lightening.topology import STAGES, Layout
from limbwright.studies.lightening.winner import study_with_shape
from limbwright.studies.study import Progress, Study

_GIVEN_BACK = 0.2  # of density, where an earlier shape failed
_LEVELS = (0.0, 0.03, 0.07)  # added to the density, each time that a shape cannot be made


def lighten(
    study: Study,
    options: Mapping[str, Any] | None = None,
    *,
    store: str | os.PathLike[str] | None = None,
    progress: Progress = lambda doing, share: None,
) -> Lightened:
    """Take material from one body, for all of the study's cases, and judge the new shape.

    `options` are keys of [lighten]. With a `store`, a folder, a search that was stopped resumes.
    """
    study = study.with_values({f"lighten.{key}": value for key, value in (options or {}).items()})
    scratch = None if store else tempfile.TemporaryDirectory(prefix="limbwright-")
    folder = Path(scratch.name if scratch else store or "")
    return _Search(study, Journal(folder, study), progress).run(scratch)


class _Search:
    def __init__(self, study: Study, journal: Journal, progress: Progress) -> None:
        self._study, self._journal, self._progress = study, journal, progress
        self._table = study.file.lighten or LightenTable()
        progress("Building the model", 0.0)
        self._model = study.build_model()
        self._body = body_to_lighten(self._model, self._table)
        self._space = DesignSpace(study, self._model, self._table)
        self._tried: list[Attempt] = []
        self._runs: dict[int, tuple[Study, RunResult]] = {}  # of the best so far

    def run(self, scratch: object) -> Lightened:
        table, tried, space = self._table, self._tried, self._space
        self._start = start = self._journal.attempt(0) or self._recorded(
            0, self._judged(0, 1.0, "")
        )
        asked = None if table.remove is None else 1 - table.remove / 100
        while start.verdict != "fail" and (
            aim := next_aim(start, tried, space.share_kept, asked, table.attempts)
        ):
            number = len(tried) + 1
            known = self._journal.attempt(number)
            is_known = known is not None and known.aim == aim
            tried.append(
                known if known and is_known else self._recorded(number, self._try(number, aim))
            )
        number, best = self._best([start, *tried])
        study, result = self._runs.get(number) or self._run(number, best.file)
        left = self._journal.values(number, "left", best.aim) if number else None
        shape = Shape(self._journal.place(number) / best.file, left, scratch) if number else None
        return Lightened(study, Account(result, shape, space, start, tuple(tried), number))

    def _best(self, attempts: list[Attempt]) -> tuple[int, Attempt]:
        good = [
            (n, each) for n, each in enumerate(attempts) if not n or each.is_as_good_as(attempts[0])
        ]
        return min(good, key=lambda pair: pair[1].share or 1.0)

    def _recorded(self, number: int, attempt: Attempt) -> Attempt:
        self._journal.put_attempt(number, attempt)
        if number:
            best = self._best([self._start, *self._tried, attempt])[0]
            self._runs = {n: run for n, run in self._runs.items() if n == best}
        return attempt

    @cached_property
    def _compliance(self) -> Compliance:
        return Compliance(self._space, self._start.usage, self._study.file.analysis.solver)

    @cached_property
    def _shaper(self) -> Shaper:
        return Shaper(self._space)

    def _say(self, doing: str, within: float) -> None:
        number, most = len(self._tried), max(self._table.attempts, len(self._tried) + 1)
        self._progress(doing, 0.05 + 0.85 * (number + within) / most)

    def _try(self, number: int, aim: float) -> Attempt:
        space, layout = self._space, Layout(self._space)
        field = layout.field(self._optimised(number, aim, layout), STAGES[-1].sharpness)[0]
        for each in self._tried:  # compliance does not see a hot spot
            field += _GIVEN_BACK * space.swelling(
                np.reshape(each.hot_spots, (-1, 3)), 2 * space.radius
            )
        stem = self._journal.place(number) / f"{file_stem(self._study.name)}-lightened"
        for level in _LEVELS:
            try:
                self._say(f"Shape {number}: smoothing", 0.6)
                path, left = self._shaper.write(field + level, aim + level, stem)
                self._journal.put_values(number, "left", aim, left)
                return self._judged(number, aim, path.name)
            except (ComputeError, InputError) as error:
                reason = str(error).partition("\n")[0]
        return Attempt(aim, "error", reason)

    def _optimised(self, number: int, aim: float, layout: Layout) -> Floats:
        """After a failure it starts from that layout, so as to thicken it and not find another."""
        journal, last = self._journal, f"stage-{len(STAGES)}"
        is_mended = self._tried and not self._tried[-1].is_as_good_as(self._start)
        earlier = journal.values(number - 1, last, self._tried[-1].aim) if is_mended else None
        variables = np.full(self._space.process.count, 0.5) if earlier is None else earlier
        for index, stage in list(enumerate(STAGES, 1))[0 if earlier is None else 2 :]:
            known = journal.values(number, f"stage-{index}", aim)
            if known is None or known.shape != variables.shape:
                doing = f"Shape {number}, {1 - aim:.0%} lighter: step {index} of {len(STAGES)}"
                tick = partial(self._say, doing, 0.6 * (index - 1) / len(STAGES))
                known = layout.improved(self._compliance, variables, aim, stage, tick)
                journal.put_values(number, f"stage-{index}", aim, known)
            variables = known
        return variables

    def _judged(self, number: int, aim: float, file: str) -> Attempt:
        self._runs[number] = _, result = self._run(number, file)
        share = result.parts[self._body.name].volume / self._body.volume
        return Attempt.of(result, self._body.name, aim, share, file)

    def _run(self, number: int, file: str) -> tuple[Study, RunResult]:
        study, model, name = self._study, self._model, self._body.name
        if number:
            path = self._journal.place(number) / file
            study, model = study_with_shape(study, model, name, path, self._space.kept)
        doing = f"Shape {number}" if number else "As it is"
        return study, study.run(
            model=model, progress=lambda text, _: self._say(f"{doing}: {text}", 0.8 * bool(number))
        )
