"""Static equilibrium with springs that open and close.

The energy is convex and piecewise quadratic. Newton's method on it is an active-set method, and
an exact line search makes it converge from any start. Friction's limits lag one step behind.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Flags, Floats
from limbwright.core.errors import ComputeError
from limbwright.fea.constraints.friction import SlipStiffness, with_firm_tethers
from limbwright.fea.constraints.mechanisms import FREE_IN_CONTACT, determinate_rows, free_motions
from limbwright.fea.constraints.springs import Springs
from limbwright.fea.constraints.supports import HeldNodes
from limbwright.fea.solver.krylov import conjugate_gradients
from limbwright.fea.solver.system import Foresight, System

TOLERANCE = 1e-8  # of the residual, relative to the load
_ROUGH = 0.05  # is enough for a step, while contact points still open and close
_NEUTRAL = 1e-6  # of the load
_MAX_STEPS = 80  # and three times as many with friction
_UNDAMPED_STEPS = 30
_FORESEEN_STEPS = 15
_STEPS_WITH_FORESIGHT = 10  # only Newton's own steps are sure to converge
_FRICTION_TOLERANCE = 1e-6
_MAX_ITERATIONS = 1000
_PRELOAD_OVER_LOAD = 100.0
# A residual cannot be computed more finely than this share of the diagonal's forces.
_ROUNDING = 20 * np.finfo(float).eps


def foreseen_contacts(
    foresight: Foresight,
    springs: Springs,
    openings: Floats,
    now: Flags,
    stiffness_of: Callable[[Flags], Floats],
) -> Flags:
    """The springs that a step would leave closed, by an active-set method on them alone.

    Those that are closed `now` are part of the forces that `foresight` has. The method may end in
    a cycle among a few springs, so this is a guess.
    """
    closed = following = now
    tried: set[bytes] = set()
    while len(tried) < _FORESEEN_STEPS and following.tobytes() not in tried:
        tried.add(following.tobytes())
        pulls = springs.stiffness * openings * (1.0 * following - now)
        try:
            opened = foresight(stiffness_of(following), pulls)
        except ArithmeticError:
            break
        closed, following = following, springs.engaged(openings + opened)
    return closed


class Equilibrium:
    def __init__(
        self,
        system: System,
        restraint: HeldNodes,
        springs: Springs,
        loose_openings: Floats,
        loose_displacement: Callable[[Floats], Floats],
    ) -> None:
        """The last two give the springs' openings and the displacement in loose motions.

        Those are the rigid motions which only contact stops.
        """
        self._system = system
        self._restraint = restraint
        self.springs = springs
        self._loose_openings = loose_openings
        self._loose_displacement = loose_displacement

    def solve(
        self,
        forces: Floats,
        start: Floats | None = None,
        closed: Flags | None = None,
        tolerance: float = TOLERANCE,
    ) -> Floats:
        """`start` and `closed` are a guess at the displacement and at the engaged springs."""
        springs, friction = self.springs, self.springs.friction
        is_linear = not (springs.is_one_sided.any() or friction)
        tolerance = max(tolerance, _FRICTION_TOLERANCE) if friction else tolerance
        displacement: Floats = np.zeros_like(forces)
        at_rest = springs.resistance(springs.tensions(springs.gap))
        scale = float(np.linalg.norm(forces) + np.linalg.norm(at_rest))
        if scale == 0:
            return displacement
        if springs.is_one_sided.any():
            displacement = self._first_guess(forces, start, closed)
        if springs.gap.min(initial=0) < 0 and forces.any():  # or the loads drown in the preload
            scale = min(scale, _PRELOAD_OVER_LOAD * float(np.linalg.norm(forces)))
        previous = grip = None
        for count in range(steps := _MAX_STEPS * (3 if friction else 1)):
            unbalanced = forces - self._system.multiply(displacement)
            displacement, openings = self._settled(displacement, unbalanced)
            closed = springs.engaged(openings)
            residual: Floats = unbalanced - springs.resistance(springs.tensions(openings))
            residual = self._without_drift(residual, unbalanced, closed, scale)
            rounding = _ROUNDING * np.linalg.norm(self._system.diagonal[:, None] * displacement)
            excess = float(np.linalg.norm(residual) / (tolerance * scale + rounding))
            if excess <= 1:
                return displacement
            self.engage(closed, openings)
            if friction:
                slip = SlipStiffness(friction, springs.rows, springs.stiffness, openings, grip)
                step = self._slipping_step(residual, slip)
                grip = slip.grip_after(springs.rows @ step.ravel())
            elif is_linear or (previous is not None and np.array_equal(closed, previous)):
                step = self._system.solve(residual, 0.9 / excess)
            elif count < _STEPS_WITH_FORESIGHT:
                step, closed = self._contact_step(residual, openings)
            else:
                step = self._system.solve(residual, _ROUGH, is_rough=True)
            if not is_linear:
                step *= self._step_length(step, residual, openings)
            if friction and count > _UNDAMPED_STEPS:  # the limits and the pressure chase each other
                step *= 0.5
            displacement, previous = displacement + step, closed
        raise ComputeError(
            f"The solve did not converge in {steps} steps: the residual is {excess:.2g} times "
            "the allowed one. Check that every body is held, and that each contact has several "
            "elements across it."
        )

    def engage(self, closed: Flags, openings: Floats | None = None) -> Floats:
        """Give the solver the closed springs, and enough open ones that no body floats.

        Friction has its secant stiffness at the `openings`. Without them, closed points stick.
        """
        springs = self.springs
        stiffness = self._tethered(closed)
        if friction := springs.friction:
            if openings is None:
                stiffness[friction.shear] *= closed[friction.normal, None]
            else:
                stiffness[friction.shear] = springs.secant(openings)[friction.shear]
        self._engaged = stiffness
        stiffness = with_firm_tethers(stiffness, springs.stiffness, friction)
        self._system.set_springs(stiffness)
        return stiffness

    def _tethered(self, closed: Flags) -> Floats:
        engaged, is_one_sided = closed.copy(), self.springs.is_one_sided
        if self._loose_openings.size:
            moved = self._loose_openings @ self._floating(closed) * is_one_sided[:, None]
            engaged[determinate_rows(moved)] = True
        return self.springs.stiffness * engaged

    def _contact_step(self, residual: Floats, openings: Floats) -> tuple[Floats, Flags]:
        """With the springs that it takes to be closed: those at its end, if foreseen."""
        springs, now = self.springs, self.springs.engaged(openings)
        if foresight := self._system.foresight(residual):
            closed = foreseen_contacts(foresight, springs, openings, now, self._tethered)
            self.engage(closed)
            pulls = springs.resistance(springs.stiffness * openings * (1.0 * closed - now))
            step = self._system.solve(residual - self._restraint.free_part(pulls), _ROUGH, True)
            if np.vdot(step, residual) > 0:
                return step, closed
            self.engage(now)
        return self._system.solve(residual, _ROUGH, is_rough=True), now

    def _slipping_step(self, residual: Floats, slip: SlipStiffness) -> Floats:
        springs, stiffness = self.springs, self._engaged

        def tangent(x: Floats) -> Floats:
            product = self._system.multiply(x)
            product += springs.resistance(stiffness * (springs.rows @ x.ravel()))
            slip.add_product(x, product)
            return self._restraint.free_part(product)

        # In the residual's norm: the energy of a part that slides would hide all else.
        step, _ = conjugate_gradients(
            tangent, self._system.precondition, residual, _ROUGH, False, _MAX_ITERATIONS
        )
        return self._system.solve(residual, _ROUGH, is_rough=True) if step is None else step

    @cached_property
    def _loose_fields(self) -> Floats:
        motions = np.eye(self._loose_openings.shape[1])
        return np.array([self._loose_displacement(motion).ravel() for motion in motions])

    def _floating(self, closed: Flags) -> Floats:
        return free_motions(
            self._loose_openings[closed & self.springs.is_one_sided], FREE_IN_CONTACT
        )

    def _without_drift(
        self, residual: Floats, unbalanced: Floats, closed: Flags, scale: float
    ) -> Floats:
        """A linkage that the load leaves in neutral balance is still driven by rounding errors."""
        floating, free_part = self._floating(closed).T, self._restraint.free_part
        if not floating.size:
            return free_part(residual)
        fields = floating @ self._loose_fields
        pushes = np.array([free_part(each).ravel() for each in (unbalanced, residual)])
        drive, drift = np.linalg.solve(fields @ fields.T, fields @ pushes.T).T @ fields
        is_neutral = np.linalg.norm(drive) <= _NEUTRAL * scale
        return free_part(residual - is_neutral * drift.reshape(-1, 3))

    def _first_guess(self, forces: Floats, start: Floats | None, closed: Flags | None) -> Floats:
        """Solve as if the guessed springs were the closed ones, which takes up the clearances."""
        springs, is_guided = self.springs, start is not None
        if start is None or closed is None:
            # Close what is nearest to touching, ignore its gap, and see where it is pressed.
            closed = springs.gap <= np.median(springs.gap[springs.is_one_sided])
            closed |= ~springs.is_one_sided | self._loose_openings.any(axis=1)
            self.engage(closed)
            start = self._system.solve(self._restraint.free_part(forces), _ROUGH, is_rough=True)
            closed &= springs.engaged(springs.openings(start) - np.maximum(springs.gap, 0))
        stiffness = self.engage(closed, springs.openings(start) if is_guided else None)
        stiffness = stiffness if springs.friction else springs.stiffness * closed
        held = springs.resistance(stiffness * springs.openings(start))
        residual = self._restraint.free_part(forces - self._system.multiply(start) - held)
        if np.linalg.norm(residual) <= TOLERANCE * np.linalg.norm(forces):
            return start
        return start + self._system.solve(residual, _ROUGH, is_rough=True)

    def _settled(self, displacement: Floats, unbalanced: Floats) -> tuple[Floats, Floats]:
        """Move each floating body along its load until it touches, which needs no solve."""
        springs, loose = self.springs, self._loose_openings
        openings = springs.openings(displacement)
        count = loose.shape[1]
        if not self._floating(openings <= 0).size:
            return displacement, openings
        drive = self._loose_fields @ unbalanced.ravel()
        rounding = TOLERANCE * np.abs(self._restraint.free_part(unbalanced)).sum()
        moved = np.zeros(count)
        for _ in range(count):
            floating = self._floating(openings <= 0)
            motion = floating @ (drive @ floating)
            rate = loose @ motion
            least_rate = 10 * FREE_IN_CONTACT * np.linalg.norm(motion)  # not a pin's own facets
            closing = springs.is_one_sided & (openings > 0) & (rate < -least_rate)
            if np.linalg.norm(motion) <= rounding or not closing.any():
                break
            times = np.where(closing, openings, np.inf) / np.where(closing, -rate, 1)
            openings = openings + times.min() * rate
            openings[times.argmin()] = 0
            moved += times.min() * motion
        return displacement + self._loose_displacement(moved), openings

    def _step_length(self, step: Floats, residual: Floats, openings: Floats) -> float:
        """Where the energy is least along `step`. Its slope rises, so bisection finds it."""
        springs = self.springs
        rates, tensions = springs.rows @ step.ravel(), springs.tensions(openings)
        limits = springs.friction.limits(springs.stiffness, openings) if springs.friction else None
        descent, curvature = np.vdot(step, residual), np.vdot(step, self._system.multiply(step))

        def slope(length: float) -> float:
            change = springs.tensions(openings + length * rates, limits) - tensions
            return float(length * curvature - descent + change @ rates)

        is_same = np.array_equal(springs.engaged(openings + rates), springs.engaged(openings))
        if is_same and not springs.friction:
            return 1.0
        # A step beyond Newton's would upset the pressure, and with it the limits of friction.
        low, high = 0.0, 1.0 if springs.friction else 2.0
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if slope(middle) < 0 else (low, middle)
        return high
