"""The lightest design that passes: search, confirm the winner whole, and tighten if need be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbwright.core.errors import InputError, LimbwrightError, as_findings
from limbwright.studies.batch.cluster import Cluster
from limbwright.studies.batch.engine import Design, Engine
from limbwright.studies.batch.optimum import Optimum
from limbwright.studies.batch.problems import (
    ELASTIC,
    PARAMETERS,
    Problem,
    as_declared,
    bodies_of,
    needs_plasticity,
    within_bounds,
)
from limbwright.studies.batch.response import Point, Trial
from limbwright.studies.batch.sensitivity import fitted_sensitivities, sensitivities
from limbwright.studies.batch.store import STORE_FOLDER, Store
from limbwright.studies.inputs.batch_tables import BATCH_TABLES, OptimizeTable
from limbwright.studies.study import Progress, Study
from limbwright.studies.verdict.margins import margins_of

if TYPE_CHECKING:
    from limbwright.geometry.model import Model
    from limbwright.results.result import RunResult
    from limbwright.studies.refinement.result import Convergence

_NARROW_BAND = 0.025


def optimize(
    study: Study,
    bounds: Mapping[str, Any] | None = None,
    *,
    cluster: Cluster | None = None,
    store: str | PathLike[str] | None = None,
    progress: Progress = lambda doing, share: None,
) -> Optimum:
    """Search the study's [optimize] table, with `bounds` by dotted key laid over it.

    With no bounds, the design's own free sizes are chosen from stock. The default `store` is
    out/<name>-optimize/.store.
    """
    given = study.file.optimize.model_dump(exclude_unset=True) if study.file.optimize else {}
    study = study.with_values(
        {"optimize": given | {"vary": given.get("vary", {}) | {**(bounds or {})}}}
    )
    table = study.file.optimize
    assert table
    kept = Store(Path(store or Path("out", f"{study.name}-optimize", STORE_FOLDER)))
    progress("Building the study as it stands", 0.0)
    model, masses = _as_it_stands(study, table)
    if table.vary:
        stated = study.file.model_dump(mode="json", exclude_none=True)
        stated["model"]["parameters"] |= model.parameters if model else {}
        problems = [within_bounds(table, stated)]
    elif model and (problems := as_declared(table, model)):
        choices = model.notes.sizing.kept.items()
        study = study.with_values({PARAMETERS + key: value for key, value in choices})
    else:
        raise InputError(
            "The study has nothing to optimize, as its model has no free size. Add an [optimize] "
            'table with a line such as "model.parameters.wall" = [1, 4], or give --vary.'
        )
    for problem in problems:
        problem.is_elastic = not needs_plasticity(study.file)
    with cluster or Cluster() as running:
        engine = Engine(study, running, kept, table.units)
        return _Optimizer(table, engine, problems, progress).run(model, masses)


def _as_it_stands(study: Study, table: OptimizeTable) -> tuple[Model | None, dict[str, float]]:
    """With its masses by body. A search within bounds can do without it."""
    from limbwright.studies.assessment.parts import part_result

    if table.vary and table.fixed:
        raise InputError(
            f"optimize.fixed = {list(table.fixed)}: with bounds, only their keys change. Remove "
            "it, or the bounds."
        )
    try:
        model = study.build_model()
        plan = study.plan(model)
    except LimbwrightError:
        if table.vary:
            return None, {}
        raise
    parts = {body.name: part_result(body, plan, study.file.fatigue) for body in model.bodies}
    return model, {name: part.mass for name, part in parts.items() if part.mass}


class _Optimizer:
    def __init__(
        self, table: OptimizeTable, engine: Engine, problems: Sequence[Problem], progress: Progress
    ) -> None:
        self._table, self._engine, self._problems = table, engine, problems
        self._progress, self._history = progress, list[dict[str, Any]]()
        self._start_masses: Mapping[str, float] = {}

    def run(self, start: Model | None, masses: Mapping[str, float]) -> Optimum:
        table, problems, self._start_masses = self._table, self._problems, masses
        searched = [each for each in problems if not (each.segment and each.segment.is_sized)]
        confirmed: dict[str, float] | None = None
        for attempt in range(1, table.max_confirmations + 1):
            self._search(searched)
            values = {k: v for p in problems if p.best for k, v in p.values(p.best.point).items()}
            if values == confirmed:
                break
            confirmed = values
            winner = self._engine.study.with_values(values | dict.fromkeys(BATCH_TABLES))
            result, convergence = self._confirm(winner, values)
            spare = self._spare(result)
            is_last = attempt == table.max_confirmations or not table.confirm
            if min(spare.values(), default=0) >= 0 or is_last:
                break
            searched = [p for p in problems if p.tighten(spare) or _falls_short(p, result, spare)]
            if not searched:
                break
        self._progress("Finding the sensitivities", 0.9)
        bounds = {k: (v.low, v.high) for p in problems for k, v in p.variables.items()}
        own = {key: value for each in problems for key, value in each.start.items()}
        optimum = Optimum(
            study=winner,
            result=result,
            convergence=convergence,
            values={key: size for key in bounds if (size := values.get(key, own[key])) is not None},
            bounds=bounds,
            start=own,
            start_mass=sum(masses.values()) or None,
            governing=self._governing(spare),
            history=tuple(self._history),
            sensitivities=self._sensitivities(result.mass) if table.sensitivities else {},
            _before=(start, masses) if start else None,
            _is_from_stock=not table.vary,
            _has_margin=min(spare.values(), default=0) >= 0,
        )
        found = as_findings(self._warnings(optimum, spare), "optimization")
        inputs = (*result.input_files, *self._engine.packer.paths)
        result = replace(result, warnings=(*result.warnings, *found), input_files=inputs)
        return replace(optimum, result=result)

    def _search(self, problems: Sequence[Problem]) -> None:
        """In rounds, each of which runs the next designs of every search side by side."""
        searches = [(problem, problem.search.descend(problem.wanted)) for problem in problems]
        while asked := [(p, point) for p, search in searches for point in next(search, ())]:
            budget = sum(each.search.budget for each in self._problems)
            designs = self._engine.run(
                [problem.changes(point) for problem, point in asked],
                partial(self._report_round, len(asked), budget),
                [problem.segment for problem, _ in asked],
            )
            for (problem, point), design in zip(asked, designs, strict=True):
                self._record_trial(problem, problem.take(point, design), design)
        if lost := next((p for p in problems if not p.best and not p.segment), None):
            if not lost.errors:
                raise InputError("The study has no check that can be made, so nothing to pass.")
            raise type(lost.errors[0])(f"The search has no design to start from. {lost.errors[0]}")

    def _report_round(self, count: int, budget: int, doing: str, share: float) -> None:
        done = len(self._history) + round(share * count)
        self._progress(f"Design {done + 1} of at most {budget}", 0.8 * min(done / budget, 1))

    def _confirm(
        self, winner: Study, values: Mapping[str, float]
    ) -> tuple[RunResult, Convergence | None]:
        table, convergence = self._table, None

        def report(doing: str, share: float) -> None:
            self._progress(f"Confirming. {doing}", 0.85)

        best = self._problems[0].best
        if table.vary and table.confirm and best and min(best.margins.values()) >= 0:
            budget = table.model_dump(include={"tolerance", "max_unknowns", "max_meshes"})
            # It was sized to pass without yielding, so every doubt must leave it a pass.
            physics = ELASTIC if self._problems[0].is_elastic else {}
            convergence = winner.with_values(physics).converge(**budget, progress=report)
        result = convergence.result if convergence else winner.run(progress=report)
        if convergence or not table.vary:
            margins = margins_of(result, with_bands=True)[table.singular_peaks]
            mesh = "converged" if convergence else "whole"
            self._record("", values, mesh, result.verdict, result.mass, margins)
        return result, convergence

    def _spare(self, result: RunResult) -> dict[str, float]:
        """By check. It must pass at the worse end of its band, and have the margin at its value."""
        which, margin = self._table.singular_peaks, self._table.margin / 100
        least, usual = margins_of(result, with_bands=True)[which], margins_of(result)
        # A failure's band was left wide. That of a near miss will be narrowed as far as it needs.
        for name in (c.name for c in result.checks if c.passed is False and c.name in least):
            least[name] = max(least[name], (1 + usual[which][name]) * (1 - _NARROW_BAND) - 1)
        return {n: min(least[n], (1 + usual["ignore"][n]) / (1 + margin) - 1) for n in least}

    def _governing(self, spare: Mapping[str, float]) -> str:
        (problem, *others), best = self._problems, self._problems[0].best
        return (
            _tightest(problem, best) if best and not others else min(spare, key=spare.__getitem__)
        )

    def _sensitivities(self, mass: float | None) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {}
        for problem in self._problems:
            if not (best := problem.best):
                continue
            if problem.declared:
                response = problem.search.response(best)
                found |= fitted_sensitivities(
                    problem.variables, best, response, problem.wanted, mass
                )
                continue

            def evaluate(points: Sequence[Point], problem: Problem = problem) -> list[Trial]:
                designs = self._engine.run(list(map(problem.changes, points)))
                return list(map(problem.trial, points, designs))

            found |= sensitivities(self._table.bounds, best, _tightest(problem, best), evaluate)
        return found

    def _record_trial(self, problem: Problem, trial: Trial, design: Design) -> None:
        if design.error:
            status, mass = "error", None
        elif problem.segment:  # with the rest of the leg as it stood
            status = "fail" if min(trial.margins.values(), default=0) < 0 else "pass"
            mass = sum({**self._start_masses, **trial.masses}.values())
        else:
            status, mass = design.summary()["verdict"], trial.mass
        values = dict(zip(problem.variables, trial.point, strict=True))
        self._record(problem.name, values, "study", status, mass, trial.margins, design.error)

    def _record(
        self,
        segment: str,
        values: Mapping[str, float],
        mesh: str,
        status: str,
        mass: float | None,
        margins: Mapping[str, float],
        error: Exception | None = None,
    ) -> None:
        least = min(margins, key=margins.__getitem__, default=None)
        row: dict[str, Any] = {"step": len(self._history) + 1}
        row |= {"segment": segment} if self._problems[0].segment else {}
        row |= {key: values.get(key) for each in self._problems for key in each.variables}
        row |= {"mesh": mesh, "status": status, "mass_kg": mass, "governing_check": least}
        row |= {"margin_percent": 100 * margins[least] if least else None}
        self._history.append(row | {"message": str(error or "")})

    def _warnings(self, optimum: Optimum, spare: Mapping[str, float]) -> Iterator[str]:
        table, problems, verdict = self._table, self._problems, optimum.result.verdict
        stuck = [p for p in problems if p.best and min(p.best.margins.values()) < 0]
        if stuck and table.vary:
            yield "No design within the bounds was found to pass. This is the nearest; widen them."
        elif stuck and verdict != "pass":
            yield "No stock size was found to pass. This is the nearest; give bounds of your own."
        elif table.vary and not optimum.convergence:
            yield "The winner was not tried on a converged mesh. Run `limbwright converge` on it."
        elif verdict == "pass" and not optimum._has_margin:
            name = min(spare, key=spare.__getitem__)
            yield f'The winner passes, but "{name}" lacks the margin of {table.margin:g}%.'
        elif not optimum.is_confirmed:
            yield "The winner is not confirmed: it lacks a pass on a mesh that has settled."
        if any(each.search.is_spent for each in problems):
            yield "The search used up its designs, so a lighter one may exist. Raise max_designs."
        for each in (each for each in problems if each.errors and not each.best):
            yield f"Not sized: {each.name}. {each.errors[0]}"
        if errors := [error for each in problems if each.best for error in each.errors]:
            yield f"{len(errors)} designs ended in an error. The first: {errors[0]}"
        ends = [key for key, value in optimum.values.items() if value in optimum.bounds[key]]
        if ends and table.vary:
            yield f"At a bound: {', '.join(ends)}. A wider one may give a lighter design."
        margins, name = margins_of(optimum.result), optimum.governing
        doubted = margins["ignore"].get(name, 0.0) - margins[table.singular_peaks].get(name, 0.0)
        if doubted > 0.02:
            yield (
                f'A singular peak or another doubt sets the size: without it, "{name}" has '
                f"{100 * doubted:.0f}% more in hand. Remove its cause, or set "
                'optimize.singular_peaks = "ignore".'
            )


def _tightest(problem: Problem, trial: Trial) -> str:
    return min(trial.margins, key=lambda n: (1 + trial.margins[n]) / (1 + problem.wanted.get(n, 0)))


def _falls_short(problem: Problem, result: RunResult, spare: Mapping[str, float]) -> bool:
    """Whether a segment that has not been searched yet has a check without its margin."""
    own = problem.segment.bodies if problem.segment and not problem.search.trials else ()
    return any(spare.get(c.name, 0) < 0 and bodies_of(c.body, own) for c in result.checks)
