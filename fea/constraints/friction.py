"""Coulomb friction: two shear springs at each contact point, which yield at μ times its push.

The limits are held fixed through each linear solve, so that every step is symmetric and convex.
Slip is measured from the assembled state, as if the loads had risen in proportion.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Flags, Floats, Integers

# Of a stuck point's stiffness. A softer tether is lost in the preconditioner's rounding.
_LEAST_TETHER = 1e-4


@dataclass(frozen=True, eq=False)
class Friction:
    """By contact point. `normal` and `shear` are numbers of springs."""

    normal: Integers
    shear: Integers  # (points, 2)
    coefficient: Floats
    # A slight stiffness beside the friction. It stops a part that slips away, so a solve can end.
    tether: Floats

    def limits(self, stiffness: Floats, openings: Floats) -> Floats:
        return self.coefficient * stiffness[self.normal] * np.maximum(-openings[self.normal], 0)

    def secant(self, stiffness: Floats, openings: Floats, limits: Floats) -> Floats:
        """Each point's friction over its slip."""
        slip = np.maximum(np.linalg.norm(openings[self.shear], axis=1), 1e-300)
        with np.errstate(over="ignore"):
            return np.minimum(stiffness[self.shear[:, 0]], limits / slip)


def secant_stiffness(
    stiffness: Floats,
    is_one_sided: np.ndarray,
    friction: Friction | None,
    openings: Floats,
    limits: Floats | None = None,
) -> Floats:
    """Each spring's tension over its opening. `limits` replace those that the pushes give."""
    secant = stiffness * (~is_one_sided | (openings <= 0))
    if friction:
        limits = friction.limits(stiffness, openings) if limits is None else limits
        own = friction.secant(stiffness, openings, limits) + friction.tether
        secant[friction.shear] = own[:, None]
    return secant


def changing_springs(is_one_sided: Flags, friction: Friction | None) -> Flags:
    """Those whose secant stiffness depends on the load."""
    changing = is_one_sided.copy()
    if friction:
        changing[friction.shear] = True
    return changing


def with_firm_tethers(secant: Floats, stiffness: Floats, friction: Friction | None) -> Floats:
    """For a preconditioner, or for a solve that need not be exact."""
    if not friction:
        return secant
    rows, firmer = friction.shear[friction.tether > 0], secant.copy()
    firmer[rows] = np.maximum(secant[rows], _LEAST_TETHER * stiffness[rows])
    return firmer


class SlipStiffness:
    """What the tangent lacks of the secant stiffness, where points slip.

    Newton's method on the displacements alone would cycle, as a slipping point has no stiffness
    along its slip. So the friction's direction, `grip`, is an unknown of its own, which the last
    step predicted (the primal-dual method of Chan, Golub and Mulet).
    """

    def __init__(
        self,
        friction: Friction,
        rows: sparse.csr_array,
        stiffness: Floats,
        openings: Floats,
        grip: Floats | None,
    ) -> None:
        self._shear, self._slip = friction.shear, openings[friction.shear]
        self.limits = limits = friction.limits(stiffness, openings)
        self._secant = secant = friction.secant(stiffness, openings, limits)
        self._slipping = np.flatnonzero((secant < stiffness[friction.shear[:, 0]]) & (limits > 0))
        slip = self._slip[self._slipping]
        direction = slip / np.linalg.norm(slip, axis=1, keepdims=True)
        pulled = (0 * self._slip if grip is None else grip)[self._slipping]
        outer = pulled[:, :, None] * direction[:, None]
        self._blocks = -secant[self._slipping, None, None] * (outer + outer.swapaxes(1, 2)) / 2
        self._rows = rows[friction.shear[self._slipping].ravel()]

    def add_product(self, x: Floats, y: Floats) -> None:
        change = self._blocks @ (self._rows @ x.ravel()).reshape(-1, 2, 1)
        y += (self._rows.T @ change.ravel()).reshape(-1, 3)

    def change(self, rates: Floats) -> Floats:
        """(points, 2): of the friction, if the springs open by `rates`."""
        moved = rates[self._shear]
        change = self._secant[:, None] * moved
        change[self._slipping] += (self._blocks @ moved[self._slipping, :, None])[..., 0]
        return change

    def grip_after(self, rates: Floats) -> Floats:
        force = self._secant[:, None] * self._slip + self.change(rates)
        size = np.maximum(np.linalg.norm(force, axis=1), self.limits)
        return force / np.maximum(size, 1e-300)[:, None]
