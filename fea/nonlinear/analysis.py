"""Large displacements and plasticity for a structure that has a linear analysis."""

import contextlib
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.fea.analysis import Analysis
from limbwright.fea.elements.threads import one_blas_thread, slow_property
from limbwright.fea.model.load_path import CurvePoint, Imperfection, LoadPath, RollOver
from limbwright.fea.model.loads import Load, Platform
from limbwright.fea.model.solution import Solution
from limbwright.fea.model.structure import Faces
from limbwright.fea.nonlinear.end_fittings import fitted_ends
from limbwright.fea.nonlinear.loading import Loading, LoadSet
from limbwright.fea.nonlinear.model import NonlinearModel
from limbwright.fea.nonlinear.newton import Newton, State
from limbwright.fea.nonlinear.solutions import curve_point, solution_of
from limbwright.fea.nonlinear.springs import TurningSprings
from limbwright.fea.nonlinear.stepping import AT_STOPS, Ascent, Origin, Stepper
from limbwright.fea.solver.fast import FastSystem
from limbwright.fea.solver.system import Problem

# A search for collapse ends at this many times the highest factor that was asked for.
MOST_OVERLOAD = 1000.0
# This share of the load stays on, to keep loose parts seated while a permanent set is measured.
_SEATING = 1e-3
_WHILE_ROLLING = 3e-3  # the residual that is allowed, over the load; no stress is taken there
_TAKING_WEIGHT = (0.15, 0.5, 1.0)  # the steps up to the first tilt's load
_COLLAPSES = {
    "buckling": "It buckles or snaps through",
    "yielding": "It collapses by yielding",
    "rupture": "Its plastic strain reaches its limit",
}
# The displacement with the bolts tight, which every elastic load line of a structure starts from.
_TIGHTENED: WeakKeyDictionary[Problem, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class _Start:
    model: NonlinearModel
    state: State
    springs: TurningSprings
    origin: Origin
    fittings: frozenset[Faces] = frozenset()
    held: Sequence[tuple[LoadSet, float]] = ()


class NonlinearAnalysis:
    """Follows a structure along a load line, on the solver of its `linear` analysis.

    `large_displacement` writes equilibrium on the deformed shape. `plasticity` lets materials that
    have a `hardening` flow. `timings` adds up the seconds spent, linear first guesses included.
    """

    def __init__(
        self,
        linear: Analysis,
        large_displacement: bool = True,
        plasticity: bool = True,
        imperfection: Imperfection | None = None,
    ) -> None:
        self._linear = linear
        self.timings = {"assemble": 0.0, "solve": 0.0}
        if imperfection is not None:
            shape = imperfection.shape
            if shape.shape != linear.structure.mesh.points.shape or not np.abs(shape).max() > 0:
                raise InputError(
                    "The imperfection's shape does not move the nodes of this mesh. Take it from "
                    "a buckling mode of the same analysis."
                )
        with self._timed("assemble"):
            self._model = NonlinearModel(linear, large_displacement, plasticity, imperfection)

    def solve(
        self,
        loads: Sequence[Load],
        factors: Iterable[float] = (1.0,),
        *,
        to_collapse: bool = False,
        overload: float = 1.0,
        unload: bool = False,
        strain_limit: float = np.inf,
        warm_start: Mapping[float, Solution] | None = None,
        after: LoadPath | None = None,
    ) -> LoadPath:
        """Raise the loads from nothing through each of the `factors`, which have one sign.

        `to_collapse` goes on beyond the highest, to the limit load, and `overload` to at most that
        many times the highest. `unload` takes the loads off
        again from the highest. `warm_start` has linear solutions of these loads, by factor, which
        need then not be solved again. `after` starts where that path ended, and keeps on whatever
        loads it ended with. It counts as rupture when the mean plastic strain of an element
        reaches the material's elongation, or the `strain_limit` if that is less.
        """
        factors = list(factors)
        if not factors or not np.isfinite(factors).all() or min(factors) < 0 < max(factors):
            raise InputError(
                f"factors = {factors}: give one or more numbers of the same sign. Solve each "
                "direction of a reversed load by itself."
            )
        if not strain_limit > 0:
            raise InputError(f"strain_limit = {strain_limit}: give a positive ratio, such as 0.05.")
        if after is not None and getattr(after.end_state, "model", None) is not self._model:
            raise InputError("after: give a path of this analysis that reached its loads.")
        sign, stops = -1.0 if min(factors) < 0 else 1.0, sorted({abs(f) for f in factors})
        known = dict(warm_start or {})
        platforms = [load for load in loads if isinstance(load, Platform)]
        if platforms and sign < 0:
            raise InputError(f"{platforms[0].label}: a platform cannot pull. Use positive factors.")
        is_rolling = bool(platforms) and self._model.is_large
        if is_rolling and isinstance(self._linear.system, FastSystem):
            self._linear.system.economy.expect_contact()

        def linear(factor: float, is_needed: bool) -> Solution | None:
            factor *= sign
            if after is not None or is_rolling or (factor not in known and not is_needed):
                return None
            if factor not in known:
                base = next((other for other in known if other), None)
                if base is not None and self._linear.is_linear:
                    return known[base].scaled(factor / base)
                known[factor] = self._linear.solve_levels(loads, [factor])[0]
            return known[factor]

        start = self._tightened if after is None else after.end_state
        if start is None:
            reason = "No equilibrium was found with the bolts tightened and no load on."
            return LoadPath("not converged", reason, {}, self._linear.solve([]), ())
        with self._timed("solve"):
            start = self._with_fittings(start, loads)
            loading = Loading(self._model.load_set(loads), sign, start.held)
            newton = Newton(self._model, start.springs, loading)
            state = start.state
            state = newton.evaluate(state.displacement, 0.0, state.response.history, state.scale)
            stepper = Stepper(newton, linear, start.origin, strain_limit)
            beyond = MOST_OVERLOAD if to_collapse else min(overload, MOST_OVERLOAD)
            ceiling = beyond * (stops[-1] or 1.0) if beyond > 1 else stops[-1]
            ascent = stepper.ascend(state, stops, ceiling)
            path, end = _path(newton, ascent), ascent.state
            if unload and stops[-1] in ascent.solutions:
                assert ascent.at_last_stop is not None
                path, end = _unloaded(path, newton, stepper, state, ascent.at_last_stop)
            if path.status == "reached":
                held = loading.at(end.factor)
                path = replace(path, end_state=replace(start, state=end, held=held))
            return replace(path, newton_iterations=newton.iterations)

    def roll(self, platforms: Sequence[Platform]) -> RollOver:
        """From one tilt of the platform to the next. Any that it cannot reach is left out."""
        found, start = [], self._tightened
        for number, platform in enumerate(platforms if start else ()):
            assert start
            with self._timed("solve"):
                newton = Newton(
                    self._model, start.springs, Loading(self._model.load_set([platform]))
                )
                state: State | None = start.state
                for factor in (1.0,) if number else _TAKING_WEIGHT:
                    step = state and newton.step(state, _WHILE_ROLLING / factor, factor)
                    state = step.state if step else None
            if state:
                start, tread = replace(start, state=state), curve_point(newton, state).tread
            else:
                path = self.solve([platform])
                start, tread = path.end_state or start, path.end_state and path.curve[-1].tread
            found += [(platform.force, tread)] if tread else []
        return tuple(found)

    @slow_property
    def _tightened(self) -> _Start | None:
        """With no load on. None if it does not converge."""
        model = self._model
        at_rest = np.zeros_like(model.points)
        is_strained = model.structure.bolts or (model.connections.springs.gap < 0).any()
        guess = model.numbering.pick(self._linear.at_rest.displacement) if is_strained else at_rest
        with self._timed("solve"):
            newton = Newton(model, model.springs(is_tightening=True), Loading(model.load_set([])))
            is_plain = model.is_large and not (model.flow.can_yield or model.is_imperfect)
            known = _TIGHTENED.get(model.problem) if is_plain else None
            state = newton.evaluate(
                at_rest if known is None else known, 0.0, model.virgin_history()
            )
            if is_strained and known is None:
                step = newton.step(state, 10 * AT_STOPS, 0.0, guess=(at_rest, guess))
                if step is None:
                    return None
                state = step.state
                if is_plain:
                    _TIGHTENED[model.problem] = state.displacement
            origin = Origin(state.displacement, guess)
            return _Start(model, state, model.locked_springs(state.displacement), origin)

    def _with_fittings(self, start: _Start, loads: Sequence[Load]) -> _Start:
        ends = fitted_ends(self._linear.structure, loads) if self._model.flow.can_yield else []
        springs = start.springs
        for faces in ends:
            if faces not in start.fittings:
                springs = self._model.with_fitting(springs, faces, start.state.displacement)
        return replace(start, springs=springs, fittings=start.fittings.union(ends))

    @contextlib.contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        with one_blas_thread():
            yield
        self.timings[stage] += time.perf_counter() - started


def _path(newton: Newton, ascent: Ascent) -> LoadPath:
    sign, state = newton.loading.sign, ascent.state
    factor, first_yield = ascent.curve[-1].factor, ascent.first_yield.factor
    reason = f"It carries {factor:.4g} times the load."
    if ascent.collapse is not None:
        reason = f"{_COLLAPSES[ascent.collapse]} at {factor:.4g} times the load."
    elif ascent.status == "not converged":
        reason = f"It carries {factor:.4g} times the load, but {ascent.trouble}."
    return LoadPath(
        status=ascent.status,
        reason=reason,
        solutions={sign * stop + 0.0: solution for stop, solution in ascent.solutions.items()},
        last=ascent.solutions.get(state.factor) or solution_of(newton, state),
        curve=tuple(ascent.curve),
        limit_factor=factor if ascent.status == "collapsed" else None,
        collapse=ascent.collapse,
        first_yield_factor=None if first_yield is None else sign * first_yield + 0.0,
    )


def _unloaded(
    path: LoadPath, newton: Newton, stepper: Stepper, start: State, top: State
) -> tuple[LoadPath, State]:
    before: State | None = start
    after: State | None = start
    curve: list[CurvePoint] = [*(p for p in path.curve[::-1] if abs(p.factor) <= top.factor)]
    # Without flow it goes back the way it came: slip is not remembered.
    if not np.array_equal(start.response.history, top.response.history):
        seating = _SEATING * top.factor if newton.springs.loose_openings.size else 0.0
        after, curve = stepper.descend(top, seating)
        if seating:
            seated = stepper.ascend(start, [seating], seating)
            before = seated.state if seated.status == "reached" else None
    if before is None or after is None:
        if path.status == "reached":
            reason = f"{path.reason[:-1]}, but no equilibrium was found on unloading."
            path = replace(path, status="not converged", reason=reason)
        return path, top
    remaining = (after.displacement - before.displacement)[newton.model.numbering.node_of]
    unloaded = solution_of(newton, after)
    return replace(
        path, unloaded=unloaded, permanent_set=remaining, unloading_curve=tuple(curve)
    ), after
