"""From one equilibrium to the next. One Newton loop carries contact, geometry and yield together.

Like the strain in the bodies, each spring's opening is an unknown of its own. The one that the
last linear solve predicted decides whether a contact is closed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats
from limbwright.fea.constraints.friction import SlipStiffness, changing_springs, with_firm_tethers
from limbwright.fea.elements.elasticity import typical_modulus
from limbwright.fea.elements.platform import BedLine
from limbwright.fea.nonlinear.bodies import Response
from limbwright.fea.nonlinear.krylov import Accuracy, Correction
from limbwright.fea.nonlinear.loading import Loading
from limbwright.fea.nonlinear.model import NonlinearModel
from limbwright.fea.nonlinear.springs import TurningSprings
from limbwright.fea.nonlinear.tangent import Tangent, TangentSolver

MOST_ITERATIONS = 25  # twice as many with contact, and five times with friction
_PATIENCE = 7  # iterations without progress; likewise
_ROUGHEST, _FINEST = 0.05, 1e-3  # of a linear solve
# A turn stretches a slender part falsely, by forces of many times its load. Relaxing them roughly
# would push it far along its soft modes.
_FALSE_STRETCH, _SLENDER = 10.0, 3e-3
_MISSED_MODE = 0.6  # a step that ends this far from its guess had too rough a guess
_MOST_TURN = 0.7  # radians, or strain, in one linear solve
_SAMPLED_ELEMENTS = 10_000  # for that
_RUNAWAY = 5.0  # times the length of the first guess
_TETHER = 1e-4  # of a contact spring's stiffness: it keeps a body from floating, and lets it seat
_ROUNDING = 20 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class State:
    """An iterate, and in the end an equilibrium."""

    factor: float
    displacement: Floats
    response: Response
    openings: Floats
    predicted_openings: Floats
    spring_rows: sparse.csr_array
    tensions: Floats
    applied: Floats
    load_rate: Floats  # the applied forces for a factor of 1, off the supports
    unbalanced: Floats  # on the supports, this is less their reaction
    residual: Floats
    scale: float  # of the forces that have acted


@dataclass(frozen=True, eq=False)
class Step:
    state: State
    iterations: int
    deviation: float  # how far it ended from its first guess, over the length of that
    was_indefinite: bool


class Newton:
    def __init__(self, model: NonlinearModel, springs: TurningSprings, loading: Loading) -> None:
        self.model, self.springs, self.loading = model, springs, loading
        self.solver, self.iterations = TangentSolver(model), 0
        self._is_driven = loading.is_driven
        self._slip: SlipStiffness | None = None  # of the last tangent
        self._grip: Floats | None = None
        self._has_soft_modes = False
        self._corners = model.numbering.node_of[model.structure.mesh.tets[:, :4]]
        self._corners = self._corners[:: 1 + len(self._corners) // _SAMPLED_ELEMENTS]
        self._sides = np.linalg.norm(self._along_sides(model.points), axis=2)
        modulus = max(map(typical_modulus, model.structure.materials.values()))
        self._rounding = _ROUNDING * 3 * modulus * float(np.median(self._sides))

    def evaluate(
        self,
        displacement: Floats,
        factor: float,
        history: Floats,
        scale: float = 0.0,
        linearised: tuple[Floats, Floats] | None = None,
        is_loading: bool = False,
    ) -> State:
        """`linearised` is the displacement of the last solve, and the openings it predicted."""
        model, springs = self.model, self.springs
        openings, rows = springs.linearised(displacement)
        anchor, predicted = linearised or (None, openings)
        response = model.bodies.respond(displacement, history, anchor, is_loading)
        tensions = springs.tensions(openings, predicted)
        applied, rate = self.loading.forces(displacement, factor)
        resisted = (rows.T @ tensions).reshape(-1, 3)
        unbalanced = applied - response.forces - resisted
        acting = np.linalg.norm(applied - self._is_driven * unbalanced)
        return State(
            *(factor, displacement, response, openings, predicted, rows, tensions, applied),
            load_rate=model.restraint.free_part(rate),
            unbalanced=unbalanced,
            residual=model.restraint.free_part(unbalanced),
            scale=max(scale, float(acting + 0.01 * np.linalg.norm(resisted))),
        )

    def tangent(
        self, state: State, tether: float = _TETHER, factor: float | None = None
    ) -> Tangent:
        """Of the state that was evaluated last."""
        springs, displacement = self.springs, state.displacement
        engaged = springs.engaged(state.predicted_openings)
        turning = springs.turning_stiffness(
            displacement, springs.tensions(state.predicted_openings)
        )
        turning += self.loading.stiffness(displacement, state.factor if factor is None else factor)
        platforms = self.loading.platforms(state.factor)
        turning += (each.stiffness(displacement, level) for each, level in platforms)
        stiffness = springs.secant(state.predicted_openings)
        stiffness += springs.stiffness * tether * springs.tethers(engaged)
        rows, friction = state.spring_rows, springs.friction
        if friction:
            self._slip = SlipStiffness(
                friction, rows, springs.stiffness, state.predicted_openings, self._grip
            )
            turning.append(self._slip)
        firmer = with_firm_tethers(stiffness, springs.stiffness, friction)
        return Tangent(
            displacement,
            rows,
            stiffness,
            turning,
            firmer,
            changing_springs(springs.is_one_sided, friction),
        )

    def is_stable(self, state: State) -> bool | None:
        """With every point on the yield surface taken to go on flowing. None if it cannot tell."""
        if not self.model.is_large:  # the energy is then convex
            return True
        history = state.response.history
        state = self.evaluate(state.displacement, state.factor, history, is_loading=True)
        try:
            return self.solver.is_positive(self.tangent(state, tether=1.0))
        except ArithmeticError:
            return None

    def step(
        self,
        start: State,
        tolerance: float,
        factor: float | None = None,
        travel: float = 0.0,
        guess: tuple[Floats, Floats] | None = None,
        is_loading: bool = True,
    ) -> Step | None:
        """To a `factor`; or else to where the loads at a factor of 1 have done the work `travel`.

        `guess` is a known displacement, and where a linear analysis goes from it. Returns None if
        the step does not converge.
        """
        try:
            with np.errstate(invalid="ignore", over="ignore"):
                return self._iterate(start, tolerance, factor, travel, guess, is_loading)
        except (ArithmeticError, np.linalg.LinAlgError):
            return None

    def _iterate(
        self,
        start: State,
        tolerance: float,
        factor: float | None,
        travel: float,
        linear: tuple[Floats, Floats] | None,
        is_loading: bool,
    ) -> Step | None:
        history, is_free = start.response.history, factor is None
        factor = start.factor if factor is None else factor
        shift = (factor - start.factor) * self.loading.motion_rate
        guess = None
        if linear is None:
            state = self.evaluate(
                start.displacement, factor, history, start.scale, None, is_loading
            )
        else:
            known, guess = linear
            self._require_modest(guess - start.displacement)
            openings, rows = self.springs.linearised(known)
            linearised = known, openings + rows @ (guess - known).ravel()
            state = self.evaluate(guess, factor, history, start.scale, linearised)
        can_part = self.springs.is_one_sided.any() or self.loading.platforms(factor)
        effort = 5 if self.springs.friction else 2 if can_part else 1
        self._grip = None
        sizes, gains, was_indefinite = [np.inf], [np.inf], False
        is_slender, last = self._has_soft_modes, None
        for iteration in range(effort * MOST_ITERATIONS):
            is_predictor = iteration == 0 and guess is None
            if not is_predictor and self._is_balanced(state, tolerance):
                state = self.evaluate(state.displacement, state.factor, history, start.scale)
                if self._is_balanced(state, tolerance):
                    assert guess is not None
                    deviation = _deviation(start, guess, state)
                    self._has_soft_modes |= self.model.is_large and deviation > _MISSED_MODE
                    return Step(state, iteration, deviation, was_indefinite)
            sizes.append(float(np.linalg.norm(state.residual)))
            if not (np.isfinite(sizes[-1]) and state.response.least_volume_ratio > 0):
                return None
            # Eisenstat and Walker's rule: solve finely only once Newton's method converges fast.
            reduction = np.clip((sizes[-1] / (sizes[-2] or 1)) ** 2, _FINEST, _ROUGHEST)
            reduction = _ROUGHEST if iteration < 2 else reduction
            is_slender |= effort == 1 and sizes[-1] > _FALSE_STRETCH * state.scale
            if is_slender or (iteration == 0 and self.model.is_imperfect):
                reduction = min(reduction, _FINEST if iteration == 0 else _SLENDER)
            # The stress has not yet risen to the new load, so neither may the load's stiffness.
            tangent = self.tangent(state, factor=start.factor if is_predictor else None)
            forces, floor = state.residual, 0.0 if is_predictor else 0.5 * tolerance * state.scale
            if is_predictor and shift.any():
                forces, reduction = forces - self.solver.product(tangent)(shift), _FINEST
            control = (state.load_rate, travel * is_predictor) if is_free else None
            energy = np.inf if guess is None else _step_energy(start, state, guess)
            found = self.solver.solve(tangent, forces, Accuracy(reduction, floor, energy), control)
            self.iterations += 1
            was_indefinite |= found.is_indefinite
            if is_predictor:
                found = replace(found, displacement=found.displacement + shift)
            else:
                gains.append(abs(float(np.vdot(found.displacement, forces))))
            found, last = _extrapolated(found, last if effort == 1 else None)
            self._require_modest(found.displacement)
            if len(gains) - np.argmin(gains) > effort * _PATIENCE:
                return None
            state = self._advanced(start, state, found, may_shorten=not is_predictor)
            # A linear analysis knows nothing of an imperfection, so its guess is no yardstick.
            if guess is None or (iteration == 0 and self.model.is_imperfect):
                guess = state.displacement
            elif self._has_run_away(start, guess, state):
                return None
        return None

    def _is_balanced(self, state: State, tolerance: float) -> bool:
        allowed = tolerance * state.scale + self._rounding * np.linalg.norm(state.displacement)
        is_small = np.linalg.norm(state.residual) <= allowed
        return bool(is_small and state.response.least_volume_ratio > 0)

    def _has_run_away(self, start: State, guess: Floats, state: State) -> bool:
        """Only a loose part has any business far from the first guess: it may have to seat."""
        is_loose = self.springs.loose_openings.size > 0
        return not is_loose and _deviation(start, guess, state) > _RUNAWAY

    def _along_sides(self, field: Floats) -> Floats:
        return field.take(self._corners[:, 1:], axis=0) - field.take(self._corners[:, :1], axis=0)

    def _require_modest(self, change: Floats) -> None:
        if self.model.is_large:
            turns = np.linalg.norm(self._along_sides(change), axis=2) / self._sides
            # A few elements at a sharp corner may do what they like.
            if not np.mean(turns <= _MOST_TURN) > 0.99:
                raise ArithmeticError("The step turns the elements too far.")

    def _advanced(self, start: State, state: State, found: Correction, may_shorten: bool) -> State:
        """Along the correction, as far as the energy falls."""
        change, history = found.displacement, start.response.history
        rates = state.openings + state.spring_rows @ change.ravel() - state.predicted_openings

        def at(length: float) -> State:
            linearised = state.displacement, state.predicted_openings + length * rates
            displacement = state.displacement + length * change
            factor = state.factor + length * found.factor
            return self.evaluate(displacement, factor, history, start.scale, linearised)

        if self._slip:
            self._grip = self._slip.grip_after(rates)
        descent = float(np.vdot(change, state.residual))
        if not may_shorten or found.is_indefinite or not descent > 0:
            return at(1.0)
        platforms = self.loading.platforms(state.factor)
        beds = [each.along(state.displacement, change, level) for each, level in platforms]
        high = self._contact_length(state.predicted_openings, rates, descent, beds)
        trial = at(high)
        if np.array_equal(state.response.history, history):
            return trial  # nothing was flowing, so nothing can have stiffened by unloading
        low, at_low, at_high = 0.0, descent, float(np.vdot(change, trial.residual))
        for _ in range(5 if at_high < -0.5 * descent else 0):
            share = np.clip(at_low / (at_low - at_high), 0.1, 0.9)
            length = low + share * (high - low)
            trial = at(length)
            slope = float(np.vdot(change, trial.residual))
            if abs(slope) < 0.5 * descent:
                break
            if slope > 0:
                low, at_low = length, slope
            else:
                high, at_high = length, slope
        return trial

    def _contact_length(
        self, openings: Floats, rates: Floats, descent: float, beds: list[BedLine]
    ) -> float:
        """Where the energy of the linearised problem is least. Its slope rises with the length."""
        springs = self.springs
        engaged = springs.engaged(openings)
        switching = np.flatnonzero(springs.engaged(openings + rates) != engaged)
        if not (len(switching) or self._slip or beds):
            return 1.0
        rubbing = self._friction_slope(openings, rates)
        weights = (springs.stiffness * rates * np.where(engaged, -1, 1))[switching]
        openings, rates, engaged = openings[switching], rates[switching], engaged[switching]

        def slope(length: float) -> float:
            now = openings + length * rates
            closing = weights @ (now * ((now <= 0) != engaged))
            rolling = sum(bed(length) for bed in beds)
            return float((length - 1) * descent + closing + rubbing(length) + rolling)

        if slope(1.0) < 0:
            return 1.0
        low, high = 0.0, 1.0
        for _ in range(12 if beds and not len(switching) else 40):
            middle = (low + high) / 2
            low, high = (middle, high) if slope(middle) < 0 else (low, middle)
        return high

    def _friction_slope(self, openings: Floats, rates: Floats) -> Callable[[float], float]:
        """What friction adds to that slope, beyond what the tangent foresaw."""
        friction, slip, stiffness = self.springs.friction, self._slip, self.springs.stiffness
        if not (friction and slip):
            return lambda length: 0.0

        def work(length: float) -> float:
            now = openings + length * rates
            secant = friction.secant(stiffness, now, slip.limits)
            return float(np.vdot(secant[:, None] * now[friction.shear], rates[friction.shear]))

        start, foreseen = work(0.0), float(np.vdot(slip.change(rates), rates[friction.shear]))
        return lambda length: work(length) - start - length * foreseen


def _extrapolated(found: Correction, last: Floats | None) -> tuple[Correction, Floats | None]:
    """Under a moment the tangent lacks its unsymmetric part, and corrections shrink in a series.

    Its sum is then taken at once (Aitken). Also returns what the next correction is to follow.
    """
    change = found.displacement
    if last is not None:
        ratio = float(np.vdot(change, last) / np.vdot(last, last))
        is_parallel = np.linalg.norm(change - ratio * last) < 0.1 * np.linalg.norm(change)
        if is_parallel and abs(ratio) > 0.55 and ratio < 0.97:
            summed = replace(found, displacement=change / (1 - ratio))
            return replace(summed, factor=found.factor / (1 - ratio)), None
    return found, change


def _deviation(start: State, guess: Floats, state: State) -> float:
    length = np.linalg.norm(guess - start.displacement) or 1.0
    return float(np.linalg.norm(state.displacement - guess) / length)


def _step_energy(start: State, state: State, guess: Floats) -> float:
    """The false stretch of a slender part can store far more, and would hide its soft modes."""
    moved = guess - start.displacement
    rise, level = np.vdot(state.applied - start.applied, moved), np.vdot(state.applied, moved)
    return float(abs(rise) + 0.01 * abs(level)) or np.inf
