"""What a run does about a check in doubt: more physics, or a finer mesh where the error is."""

import itertools
import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import ComputeError, Finding, InputError
from limbwright.geometry.model import Model
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.reuse import reused_mesh
from limbwright.meshing.settings import MeshSettings, SizeField
from limbwright.results.result import RunResult
from limbwright.studies.assessment.load_case import MeasuredCase
from limbwright.studies.assessment.measurement import Measurement
from limbwright.studies.inputs.study_file import AnalysisTable
from limbwright.studies.solving.load_paths import Needs
from limbwright.studies.verdict.rule import outcome, reserve, reserves, weighty_doubts

FINEST_BAND = 0.015  # meshes scatter by about this much
# A governing check that fails or nearly does is quoted and acted on, so its band is narrowed.
CLOSE_RESERVE, BAND_OF_A_CLOSE_CHECK = 1.25, 0.08
# A model of more unknowns is not solved again once it has failed, as the verdict cannot change.
LARGE_MODEL = 250_000
_ORDER = 1.5  # at which the estimated error falls with the elements' size
_LEAST_RATIO, _MOST_RATIO = 1.5, 3.5


@dataclass(frozen=True)
class Budget:
    meshes: int
    unknowns: int
    minutes: float = math.inf


@dataclass(frozen=True)
class Step:
    """The cases to solve again, on this mesh."""

    cases: Collection[str]
    mesh: Mesh


class Settling:
    """The goal of a run: every check decided. `needs` is the physics chosen so far, by case."""

    method = "adaptive"
    follows_buckling = False  # even where it is remote
    may_split = True  # whether tests of different bodies may each have meshes of their own

    def __init__(self, settings: AnalysisTable, budget: Budget | None = None) -> None:
        """Without a `budget` the mesh stays as it is."""
        self.needs: dict[str, Needs] = {}
        self.unknowns: list[int] = []
        self.stopped = "every check is decided"
        self.meshing_seconds = 0.0
        self._heading = ""
        self._narrows = True  # the band of a close check that is decided already
        self._obstacle = ""  # why no finer mesh is to be tried again
        self._report: Callable[[str], None] = lambda doing: None
        self._settings, self._budget, self._started = settings, budget, time.monotonic()

    @classmethod
    def of(cls, settings: AnalysisTable, may_refine: bool) -> "Settling":
        budget = Budget(settings.max_meshes, settings.max_unknowns)
        return cls(settings, budget if settings.refine and may_refine else None)

    def reporter(self, progress: Callable[[str, float], None], steps: int) -> Callable[[str], None]:
        """Tells `progress` of each of about that many `steps`, and of what is being settled."""
        done = itertools.count()

        def report(doing: str) -> None:
            share = 0.3 + 0.65 * (1 - 0.25 ** (next(done) / max(steps, 1)))
            progress(f"{self._heading}{doing}", share)

        self._report = report
        return report

    def start(self, model: Model, sizes: MeshSettings, mesh: Mesh) -> None:
        self._model, self._sizes, self._mesh = model, sizes, mesh
        self.unknowns = [mesh.points.size]

    def next_step(self, result: RunResult, cases: Mapping[str, MeasuredCase]) -> Step | None:
        measurements = [each for case in cases.values() for each in case.measurements]
        has_failed = any(outcome(m) is False and not self._new_needs(m) for m in measurements)
        if has_failed and self.unknowns[-1] > LARGE_MODEL:
            self.stopped = "a check has failed, and the model is large"
            return None
        return self._more_physics(measurements) or self._finer_for_checks(measurements)

    def shortcut(self, step: Step, fresh: Mapping[str, MeasuredCase]) -> Step | None:
        """Part-way through a costly step: the rest of it on the finer mesh that it will need."""
        measurements = [each for case in fresh.values() for each in case.measurements]
        left = set(step.cases) - fresh.keys()
        is_costly = bool(left) and self.unknowns[-1] > LARGE_MODEL and not self.follows_buckling
        if not is_costly or any(outcome(m) is False or self._new_needs(m) for m in measurements):
            return None
        finer = self._finer_for_checks(measurements)
        return finer and Step({*finer.cases, *left}, finer.mesh)

    def beside(self, unknowns: int = 0) -> "Settling":
        """The goal of another specimen of a run, whose whole model has these `unknowns`."""
        goal = Settling(self._settings, self._budget)
        goal._narrows = unknowns < LARGE_MODEL
        return goal

    def record(self, others: Sequence[tuple["Settling", Sequence[str]]]) -> dict[str, Any]:
        """For the summary. `others` are the goals beside this one, each with its cases."""
        record = {"method": self.method, "dofs": tuple(self.unknowns), "stopped": self.stopped}
        apart = [
            {"cases": tuple(cases), "dofs": tuple(goal.unknowns), "stopped": goal.stopped}
            for goal, cases in others
        ]
        return record | ({"apart": apart} if apart else {})

    def findings(self, result: RunResult) -> Iterator[Finding]:
        if any(finding.code == "mesh-error" for finding in result.findings):
            yield Finding(
                f"The mesh was not refined further, because {self.stopped}.", "refinement"
            )

    def _new_needs(self, measurement: Measurement) -> Needs | None:
        allowed, had = self._settings, self.needs.get(measurement.case or "", Needs())
        needs, pressing = had, (doubt for doubt in measurement.doubts if doubt.is_pressing)
        for doubt in (*pressing, *weighty_doubts(measurement)):
            if wanted := doubt.needs:
                needs |= Needs(
                    wanted.large_displacement if allowed.large_displacement else "",
                    wanted.plasticity if allowed.plasticity else "",
                )
        return None if needs == had else needs

    def _more_physics(self, measurements: Collection[Measurement]) -> Step | None:
        asking = [each for each in measurements if self._new_needs(each)]
        for each in asking:
            if needs := self._new_needs(each):
                self.needs[each.case or ""] = needs
        if not asking:
            return None
        self._heading = f"Settling {_named(asking)} with more physics: "
        return Step({each.case or "" for each in asking}, self._mesh)

    def _finer_for_checks(self, measurements: Collection[Measurement]) -> Step | None:
        close = [each for each in measurements if reserve(each) < CLOSE_RESERVE]
        narrows = self._narrows and self.unknowns[-1] < LARGE_MODEL
        worst = min(close, key=reserve, default=None) if narrows else None
        aims = {each: aim for each in measurements if (aim := _wanted_band(each, each is worst))}
        balls = {each: found for each, aim in aims.items() if len(found := _balls(each, aim))}
        if not balls:
            is_open = any(outcome(each) is None for each in measurements)
            self.stopped = (
                "a finer mesh would decide nothing more" if is_open else "every check is decided"
            )
            return None
        sizes = refined(self._sizes, np.vstack(list(balls.values())))
        return self._meshed(sizes, {each.case or "" for each in balls}, _named(list(balls)))

    def _meshed(self, sizes: MeshSettings, cases: Collection[str], purpose: str) -> Step | None:
        """None if the budget does not allow it, and `stopped` then says why."""
        budget, started = self._budget, time.monotonic()
        if self._obstacle:
            self.stopped = self._obstacle
        elif budget is None:
            self.stopped = "refinement is off"
        elif len(self.unknowns) >= budget.meshes:
            self.stopped = f"the budget of {budget.meshes} meshes is spent"
        elif started - self._started > 60 * budget.minutes:
            self.stopped = f"the budget of {budget.minutes:g} minutes is spent"
        else:
            self._heading = f"Mesh {len(self.unknowns) + 1}, settling {purpose}: "
            self._report("Meshing")
            try:
                mesh = reused_mesh(self._model, sizes)
            except (InputError, ComputeError) as error:
                self.give_up(error, self._mesh)
                return None
            finally:
                self.meshing_seconds += time.monotonic() - started
            if (count := mesh.points.size) <= budget.unknowns:
                self._sizes, self._mesh = sizes, mesh
                self.unknowns.append(count)
                return Step(cases, mesh)
            self.stopped = self._obstacle = (
                f"the next mesh has {count:,} unknowns, and the budget is {budget.unknowns:,}"
            )
        return None

    def give_up(self, error: Exception, last_good: Mesh) -> None:
        """What was learnt so far is kept."""
        self.stopped = self._obstacle = f"the next step failed ({str(error).removesuffix('.')})"
        self._mesh = last_good
        while self.unknowns[-1] != last_good.points.size:
            self.unknowns.pop()


def refined(sizes: MeshSettings, balls: Floats) -> MeshSettings:
    """With `balls` (any, 5) added to its size field: each a centre, a size and a radius."""
    if (earlier := sizes.size_field) is not None:
        balls = np.vstack([balls, np.column_stack([earlier.points, earlier.sizes, earlier.reach])])
    distinct = np.unique(balls, axis=0)
    return replace(sizes, size_field=SizeField(distinct[:, :3], distinct[:, 3], distinct[:, 4]))


def _wanted_band(measurement: Measurement, is_close: bool) -> float | None:
    if outcome(measurement) is not None:
        is_wide = is_close and measurement.error > BAND_OF_A_CLOSE_CHECK
        return 0.7 * BAND_OF_A_CLOSE_CHECK if is_wide else None
    if measurement.error <= FINEST_BAND:
        return None
    worst, best = reserves(measurement, 0.0)
    if worst < 1 <= best:  # no mesh would settle its doubts
        return None
    room = 1 - 1 / worst if worst >= 1 else 1 / max(best, 1e-9) - 1
    # The value itself will move, so a narrow margin is approached in steps.
    band = min(room, BAND_OF_A_CLOSE_CHECK) if is_close else room
    return max(
        0.7 * band, min(measurement.error / 6, 0.7 * BAND_OF_A_CLOSE_CHECK), 0.9 * FINEST_BAND
    )


def _balls(measurement: Measurement, band: float) -> Floats:
    """Around each place whose error could take the value out of that band."""
    if not (found := measurement.error_map):
        return np.zeros((0, 5))
    ceiling = 1 / (1 - min(band, 0.9))
    # The near rivals too, or each would take a mesh of its own.
    marked = (found.usage * (1 + found.error) > (1 + ceiling) / 2) & (found.error > 0.8 * band)
    usage, error, sizes = found.usage[marked], found.error[marked], found.sizes[marked]
    # A coarse mesh is more likely to read low than high.
    allowed = np.maximum(ceiling / (usage * (1 + error / 2)) - 1, band)
    ratio = np.clip((error / allowed) ** (1 / _ORDER), _LEAST_RATIO, _MOST_RATIO)
    right = np.broadcast_to(found.right_size, marked.shape)[marked]
    finer = np.minimum(sizes / ratio, np.maximum(right, sizes / (2 * _MOST_RATIO)))
    return np.column_stack([found.places[marked], finer, 0.7 * sizes])


def _named(measurements: list[Measurement]) -> str:
    first, more = measurements[0], len(measurements) - 1
    name = f"{first.kind} of {first.body}" if first.body else first.kind
    return f"{name} in {first.case}" + f" and {more} more" * bool(more)
