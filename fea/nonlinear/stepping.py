"""Adaptive steps up a load line, and down again.

While the structure is stiff a step sets the load. Once it softens, a step sets how far the loads
move and finds the load, which carries it over a limit point.

Collapse is declared only on the evidence of a converged equilibrium, a short step beyond a stable
one: the load has fallen or levelled off, the tangent is no longer positive, or the material has
run out. A step that fails to converge is only ever cut, and proves nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.model.load_path import Collapse, CurvePoint, Status
from limbwright.fea.model.solution import Solution
from limbwright.fea.nonlinear.newton import Newton, State, Step
from limbwright.fea.nonlinear.solutions import curve_point, solution_of, stored_energy
from limbwright.fea.nonlinear.yielding import FirstYield, YieldMeasures

AT_STOPS, ON_THE_WAY = 1e-5, 1e-4  # the residual that is allowed, over the load
LIMIT_ACCURACY = 0.003  # of the load factor
_SHORT_TRAVEL = 0.05  # of the travel so far
_LEVEL = 0.003  # the load's relative rise over that of the travel
_SOFT = 0.7  # of the highest stiffness so far
_DEVIATION = 0.3  # aimed at; twice this is refused
_INTEGRATION_ERROR = 0.003  # aimed at; three times this is refused
_STORED_SHARE = 0.85  # of the work that a straight load curve would do in the step
# On a platform a step is this share of the load so far, within these shares of the whole load.
_ROLLING_GROWTH, _ROLLING_STEPS = 0.55, (0.11, 0.17)
_ROUGHER_IF_ROLLING = 10.0  # as the last iterations only move the rim of the contact
_HARD_STEP = 15  # Newton iterations
_MOST_CUTS, _MOST_ATTEMPTS = 12, 600
_MOST_SLIPPING_ITERATIONS = 1500  # in all; at the verge of slip every step is a long one
# Beyond these strains the material law is not to be trusted.
_MOST_ELASTIC_STRAIN, _MOST_PLASTIC_STRAIN = 0.25, 0.5


@dataclass(frozen=True, eq=False)
class Origin:
    """The displacement with the bolts tightened and no load on, and the same in linear theory."""

    displacement: Floats
    linear: Floats


@dataclass(eq=False)
class Ascent:
    """A way up, so far."""

    state: State
    curve: list[CurvePoint]
    first_yield: FirstYield
    tested_from: float  # the factor from which every state's stability is tested
    solutions: dict[float, Solution] = field(default_factory=dict)
    at_last_stop: State | None = None
    status: Status = "reached"
    collapse: Collapse | None = None
    trouble: str = ""
    is_stable: bool | None = True  # None while `state` is untested
    size: float = np.inf  # the rise of the factor that the next step aims at
    travel: float = 0.0  # the work of the loads at a factor of 1
    stiffness: float = 0.0  # the rise of the factor over the travel, in the last step
    stiffest: float = 0.0
    was_cut: bool = False
    cuts: int = 0  # in a row
    attempts: int = 0
    earlier: list[tuple[float, Floats]] = field(default_factory=list)  # the last two states

    @property
    def is_soft(self) -> bool:
        return self.was_cut or self.stiffness < _SOFT * self.stiffest

    def extrapolated(self, factor: float) -> Floats | None:
        """Along the parabola through the last three states, if that is not far."""
        known = [*self.earlier, (self.state.factor, self.state.displacement)]
        levels = np.array([level for level, _ in known])
        if len(known) < 3 or not 0 < levels[0] < levels[1] < levels[2] or self.cuts:
            return None
        if factor - levels[2] > levels[2] - levels[0]:
            return None
        weights = np.linalg.solve(np.vander(levels).T, np.vander([factor], 3)[0])
        return np.tensordot(weights, [displacement for _, displacement in known], axes=1)

    def refuse(self, size: float, is_hard: bool = True) -> None:
        """A step that only went past a stop or past first yield was not hard."""
        self.size, self.was_cut, self.cuts = size, self.was_cut or is_hard, self.cuts + 1

    def accept(self, state: State, travel: float, is_tested: bool) -> None:
        self.travel += travel
        self.earlier = [*self.earlier[-1:], (self.state.factor, self.state.displacement)]
        self.stiffness = (state.factor - self.state.factor) / travel if travel > 0 else 0.0
        self.stiffest = max(self.stiffest, self.stiffness)
        self.state, self.is_stable, self.was_cut, self.cuts = state, is_tested or None, False, 0


class Stepper:
    """`linear` gives the linear solution at a factor, or None if there is none to be had cheaply.

    Its second argument says whether it is worth a solve.
    """

    def __init__(
        self,
        newton: Newton,
        linear: Callable[[float, bool], Solution | None],
        origin: Origin,
        strain_limit: float,
    ) -> None:
        self._origin, self._strain_limit = origin, strain_limit
        self._newton, self._linear, self._model = newton, linear, newton.model
        self._measures = YieldMeasures(newton.model.structure, newton.model.flow)
        self._can_float = not newton.loading.motion_rate.any()  # whether the factor may be free

    def ascend(self, start: State, stops: Sequence[float], ceiling: float) -> Ascent:
        """Through the rising `stops`, and on to the `ceiling` if that is higher.

        A test of stability costs a solve, and most paths need one only at their end. If a state
        that went untested turns out not to be stable, the ascent is repeated with all tested.
        """
        ascent = self._ascend(start, stops, ceiling, tested_from=stops[-1])
        if not self._verify(ascent):
            ascent = self._ascend(start, stops, ceiling, tested_from=0.0)
        return ascent

    def descend(self, state: State, factor: float) -> tuple[State | None, list[CurvePoint]]:
        """The state at the lower `factor`, or None if it was not reached; and the way there."""
        curve, size, cuts = [curve_point(self._newton, state)], state.factor - factor, 0
        for _ in range(_MOST_ATTEMPTS):
            if state.factor <= factor or cuts > _MOST_CUTS:
                break
            aim = factor if state.factor - size <= factor + 0.1 * size else state.factor - size
            step = self._newton.step(state, 0.1 * AT_STOPS, aim, is_loading=False)
            error = (
                self._measures.integration_error(state.response, step.state.response) if step else 0
            )
            is_rough = step is not None and (
                error > 3 * _INTEGRATION_ERROR or step.deviation > 2 * _DEVIATION
            )
            if step is None or (is_rough and size > LIMIT_ACCURACY * curve[0].factor):
                size, cuts = size / 2, cuts + 1
                continue
            state, size, cuts = step.state, size * (1 if cuts else 1.5), 0
            curve.append(curve_point(self._newton, state))
        return state if state.factor <= factor else None, curve

    def _ascend(
        self, start: State, stops: Sequence[float], ceiling: float, tested_from: float
    ) -> Ascent:
        utilisation = self._measures.elastic_utilisation(start.response)
        has_yielded = utilisation >= 1 or start.response.history.any()
        first_yield = FirstYield(utilisation, 0.0 if has_yielded else None)
        curve = [curve_point(self._newton, start)]
        ascent = Ascent(start, curve, first_yield, tested_from)
        for target in [*stops, ceiling]:
            while ascent.state.factor < target:
                if ascent.status != "reached" or ascent.is_stable is False:
                    return ascent
                if self._newton.loading.rising.platforms:
                    self._roll_on(ascent, target, stops)
                else:
                    self._attempt(ascent, target)
                ascent.attempts += 1
                is_stuck = ascent.cuts > _MOST_CUTS or ascent.attempts > _MOST_ATTEMPTS
                if self._newton.springs.friction:
                    is_stuck |= self._newton.iterations > _MOST_SLIPPING_ITERATIONS
                if is_stuck and ascent.status == "reached":
                    ascent.status = "not converged"
                    ascent.trouble = "no equilibrium was found beyond that, even in small steps"
            if target in stops and target not in ascent.solutions:
                ascent.solutions[target] = solution_of(self._newton, ascent.state)
                ascent.at_last_stop = ascent.state
        ascent.status, ascent.collapse = "reached", None
        return ascent

    def _roll_on(self, ascent: Ascent, target: float, stops: Sequence[float]) -> None:
        """In short steps, each with its solution: a stress may peak on the way, and fall again."""
        before, top = ascent.state, stops[-1]
        if before.factor < top:
            whole = max(top, 1.0)
            longest = np.clip(_ROLLING_GROWTH * before.factor / whole, *_ROLLING_STEPS) * whole
            left = target - before.factor
            ascent.size = min(ascent.size, left / np.ceil(0.9 * left / longest))
        self._attempt(ascent, target)
        if before.factor < ascent.state.factor < min(target, top):
            ascent.solutions[ascent.state.factor] = solution_of(self._newton, ascent.state)

    def _verify(self, ascent: Ascent) -> bool:
        if ascent.is_stable is None:
            ascent.is_stable = bool(self._newton.is_stable(ascent.state))
        return ascent.is_stable

    def _attempt(self, ascent: Ascent, target: float) -> None:
        """One step, which is accepted or else makes the next one smaller."""
        start = ascent.state
        step, size = self._take(ascent, target)
        smaller = size * (0.5 if start.factor else 0.3)
        if step is None or step.state.factor > target:
            return ascent.refuse(smaller, is_hard=step is None)
        state, rise = step.state, step.state.factor - start.factor
        moved = state.displacement - start.displacement
        travel = float(np.vdot(start.load_rate + state.load_rate, moved)) / 2
        is_close = max(size, rise) <= LIMIT_ACCURACY * start.factor
        is_short = is_close and (not self._can_float or travel <= _SHORT_TRAVEL * ascent.travel)
        error = self._measures.integration_error(start.response, state.response)
        if not is_short and (error > 3 * _INTEGRATION_ERROR or self._has_jumped(start, step, size)):
            return ascent.refuse(smaller)

        first_yield = ascent.first_yield
        utilisation = 0.0
        if first_yield.factor is None:
            utilisation = self._measures.elastic_utilisation(state.response)
            if first_yield.is_far_past(utilisation) and not is_close:
                return ascent.refuse(first_yield.shorter_step(size, utilisation), is_hard=False)

        # A step over a limit point has less than a third of the slope of the one before.
        is_tested = is_short or step.was_indefinite or rise < 0.4 * ascent.stiffness * travel
        is_tested |= state.factor >= ascent.tested_from
        is_stable = rise > 0 and (self._newton.is_stable(state) if is_tested else True)
        if is_stable is None:
            return ascent.refuse(smaller)
        if not is_stable:
            ascent.tested_from = 0.0
            if self._verify(ascent) and is_short:
                ascent.status = "collapsed"
                ascent.collapse = "yielding" if _has_flowed(start, state) else "buckling"
            return ascent.refuse(smaller)
        if self._measures.is_ruptured(state.response, self._strain_limit):
            if is_close:
                ascent.status, ascent.collapse = "collapsed", "rupture"
            return ascent.refuse(smaller)
        if self._is_overstrained(state):
            if is_close:
                ascent.status = "not converged"
                ascent.trouble = "the strains beyond that are too large for this theory"
            return ascent.refuse(smaller)

        self._size_next(ascent, step, size, error, utilisation)
        ascent.accept(state, travel, is_tested)
        ascent.curve.append(curve_point(self._newton, state))
        is_level = self._can_float and 0 < ascent.stiffness * ascent.travel < _LEVEL * state.factor
        if is_level and self._measures.has_stopped_hardening(start.response, state.response):
            ascent.status, ascent.collapse = "collapsed", "yielding"
        return None

    def _take(self, ascent: Ascent, target: float) -> tuple[Step | None, float]:
        """The step, and the rise of the factor at which it aimed."""
        newton, start = self._newton, ascent.state
        left, is_first = target - start.factor, len(ascent.curve) == 1
        if is_first and ascent.first_yield.factor is None and not ascent.cuts:
            linear = self._linear(target, True)
            if linear is not None:
                expected = self._measures.utilisation(linear.stress)
                ascent.size = ascent.first_yield.first_step(target, expected)
        size = left if ascent.size > 0.9 * left and not ascent.cuts else min(ascent.size, left)
        if size < left and ascent.is_soft and self._can_float and ascent.stiffness > 0:
            return newton.step(start, ON_THE_WAY, travel=size / ascent.stiffness), size
        factor = target if size == left else start.factor + size
        # After a long stride the contacts are nearer to those of the linear solution.
        is_afresh = is_first or (factor > 2 * start.factor and not start.response.history.any())
        linear = self._linear(factor, is_first) if is_afresh else None
        guess: tuple[Floats, Floats] | None = None
        if linear is not None:
            change = self._model.numbering.pick(linear.displacement) - self._origin.linear
            guess = self._origin.displacement, self._origin.displacement + change
        tolerance = AT_STOPS if size == left else ON_THE_WAY
        if newton.loading.rising.platforms and not self._model.flow.can_yield:
            # A tangent's straight step stretches a leaf that turns, and a curved one does not.
            curved = ascent.extrapolated(factor)
            guess = None if curved is None else (curved, curved)
            tolerance *= _ROUGHER_IF_ROLLING
        return newton.step(start, tolerance, factor, guess=guess, is_loading=not is_first), size

    def _size_next(
        self, ascent: Ascent, step: Step, size: float, error: float, utilisation: float
    ) -> None:
        start, rise = ascent.state, step.state.factor - ascent.state.factor
        has_flowed = step.state.response.history.any()
        most = 2.0 if has_flowed or ascent.is_soft else 100.0
        if ascent.was_cut or step.iterations > _HARD_STEP:
            most = 1.0
        growth = min(most, np.sqrt(_INTEGRATION_ERROR / max(error, 1e-12)))
        if self._model.is_large or has_flowed:
            growth = min(growth, _DEVIATION / max(step.deviation, 1e-9))
        # A step that a stop cut short says nothing against the size that was planned.
        planned = ascent.size if size < ascent.size and growth > 1 and not has_flowed else 0.0
        ascent.size = max(max(growth, 0.5) * rise, planned if np.isfinite(planned) else 0.0)
        if ascent.first_yield.factor is None:
            most = ascent.first_yield.advance(start.factor, step.state.factor, utilisation)
            ascent.size = min(ascent.size, most)

    def _has_jumped(self, start: State, step: Step, size: float) -> bool:
        """Whether the step may have left the path, as in a snap to another stable shape."""
        state, springs = step.state, self._newton.springs
        if not self._model.is_large:
            return False
        if step.deviation > 2 * _DEVIATION:
            return True
        takes_up_play = start.factor == 0 and springs.is_one_sided.any()
        loses_energy = _has_flowed(start, state) or springs.friction
        if loses_energy or takes_up_play or self._newton.loading.is_driven.any():
            return False
        if state.factor - start.factor < 0.4 * size:
            return True
        # A snap releases energy, so that less is stored than the loads seem to have put in.
        work = np.vdot(start.applied + state.applied, state.displacement - start.displacement) / 2
        stored = stored_energy(state, springs.stiffness) - stored_energy(start, springs.stiffness)
        return bool(work > 1e-3 * start.response.energy and stored < _STORED_SHARE * work)

    def _is_overstrained(self, state: State) -> bool:
        response = state.response
        is_plastic = response.history[..., 6].mean(axis=1).max() > _MOST_PLASTIC_STRAIN
        elastic = self._measures.largest_elastic_strain(response)
        return self._model.is_large and bool(is_plastic or elastic > _MOST_ELASTIC_STRAIN)


def _has_flowed(start: State, state: State) -> bool:
    return not np.array_equal(start.response.history, state.response.history)
