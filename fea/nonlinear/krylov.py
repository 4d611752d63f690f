"""Conjugate gradients for a tangent that need not be positive, with a load factor as an unknown."""

from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.solver.system import Operator


@dataclass(frozen=True, eq=False)
class Correction:
    displacement: Floats
    factor: float  # the change of the load factor
    residual: Floats
    iterations: int
    reduction: float  # of the residual, in the preconditioner's norm
    is_converged: bool
    is_indefinite: bool  # whether a direction of negative stiffness was met
    first_fall: float | None = None  # the reduction after one iteration, if it was measured


@dataclass(frozen=True)
class Accuracy:
    """A solve ends once its residual has fallen by `reduction`, or is no larger than `floor`.

    The fall is in the preconditioner's norm, and counted from the `energy` if that is less than
    the square of the first residual.
    """

    reduction: float
    floor: float = 0.0
    energy: float = np.inf


def solve_tangent(
    multiply: Operator,
    precondition: Operator,
    forces: Floats,
    accuracy: Accuracy,
    limit: int,
    control: tuple[Floats, float] | None = None,
    stop_if_indefinite: bool = False,
    expected_fall: float | None = None,
) -> Correction:
    """K x = forces.

    With a `control` (q, w) it is K x = forces + λ q with q · x = w. The search then stays at right
    angles to q, where the tangent is still positive at a limit load.

    Given the fall that is expected of the first iteration, it takes each later one to be like the
    one before, and does not spend a pass through the preconditioner on confirming the last.
    """
    x, residual, factor = np.zeros_like(forces), forces.copy(), 0.0
    if control is not None:
        rate, travel = control
        response = precondition(rate)
        flexibility = float(np.vdot(rate, response))
        if travel:
            x = response * (travel / flexibility)
            residual -= multiply(x)
    direction, product = np.zeros_like(x), np.zeros_like(x)
    curvature, first, is_indefinite, is_converged = 1.0, 0.0, False, False
    descent, first_fall = 0.0, None
    for step in range(limit + 1):
        if step and control is None and np.linalg.norm(residual) <= accuracy.floor:
            fallen = float(np.linalg.norm(residual) / np.linalg.norm(forces))
            return Correction(x, factor, residual, step, fallen, True, is_indefinite, first_fall)
        correction = precondition(residual)
        if control is not None:
            share = float(np.vdot(rate, correction)) / flexibility
            correction -= share * response
            residual -= share * rate
            factor -= share
        descent, before = float(np.vdot(correction, residual)), descent
        first = first or descent
        first_fall = _fall(descent, min(first, accuracy.energy)) if step == 1 else first_fall
        allowed = accuracy.reduction**2 * min(first, accuracy.energy)
        is_converged = bool(0 <= descent < allowed or np.linalg.norm(residual) <= accuracy.floor)
        if is_converged or step == limit or not descent > 0:
            break
        # Flexible CG, because rounding makes the preconditioner slightly unsymmetric.
        direction *= -np.vdot(correction, product) / curvature
        direction += correction
        product = multiply(direction)
        curvature = float(np.vdot(direction, product))
        is_indefinite |= curvature < 0
        if not abs(curvature) > 0 or (is_indefinite and stop_if_indefinite):
            break
        x += descent / curvature * direction
        residual -= descent / curvature * product
        if expected_fall is not None and not is_indefinite:
            expected = descent * (descent / before if step else expected_fall**2)
            if expected < allowed:
                fallen = _fall(expected, first)
                return Correction(x, factor, residual, step + 1, fallen, True, False, first_fall)
    fallen = _fall(descent, first)
    return Correction(
        x, factor, residual, step + 1, fallen, is_converged, is_indefinite, first_fall
    )


def _fall(descent: float, first: float) -> float:
    return float(np.sqrt(abs(descent) / first)) if first > 0 else 0.0
