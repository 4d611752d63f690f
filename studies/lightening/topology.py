"""The stiffest layout of a given share of a body, by NLopt's method of moving asymptotes.

Densities are filtered and projected. The stiffness is that of an eroded copy, in which a member
that is thinner than the filter's radius carries nothing (Wang, Lazarov and Sigmund).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import nlopt
import numpy as np
from scipy.optimize import brentq

from limbwright.core.arrays import Floats
from limbwright.studies.lightening.compliance import Compliance
from limbwright.studies.lightening.design_space import DesignSpace
from limbwright.studies.lightening.processes import Back

PENALTY, VOID = 3, 1e-3


class Stage(NamedTuple):
    sharpness: float
    eroded: float  # the density that the stiffness begins at
    reach: float  # of the asymptotes, at first
    solves: int


STAGES = (Stage(1.5, 0.5, 1, 10), Stage(4, 0.6, 1, 10), Stage(8, 0.7, 2, 7), Stage(16, 0.7, 2, 4))


def projected(field: Floats, sharpness: float, level: float) -> tuple[Floats, Floats]:
    """Towards 0 under `level` and 1 above it; and the slope of that."""
    low, step = np.tanh(sharpness * level), np.tanh(sharpness * (field - level))
    span = low + np.tanh(sharpness * (1 - level))
    return (low + step) / span, sharpness * (1 - step**2) / span


class Layout:
    """From the design variables to the density of each cell, and back."""

    def __init__(self, space: DesignSpace) -> None:
        self._space, self._is_kept = space, space.depth_kept > 0

    def field(self, variables: Floats, sharpness: float) -> tuple[Floats, Back]:
        """Filtered. The part is where this is over a half."""
        space, grid = self._space, self._space.grid
        density, back = space.process.density(variables, sharpness)
        density = np.where(self._is_kept, 1.0, (density + grid.mirrored(density)) / 2)

        def to_variables(slopes: Floats) -> Floats:
            slopes = space.blurred_back(slopes) * ~self._is_kept
            return back((slopes + grid.mirrored(slopes)) / 2)

        return space.blurred(density), to_variables

    def density(self, variables: Floats, sharpness: float, level: float) -> tuple[Floats, Back]:
        field, back = self.field(variables, sharpness)
        density, slope = projected(field, sharpness, level)
        slope *= ~self._is_kept
        return np.where(self._is_kept, 1.0, density), lambda slopes: back(slopes * slope)

    def share(self, variables: Floats, sharpness: float) -> tuple[float, Floats]:
        density, back = self.density(variables, sharpness, 0.5)
        return float(np.vdot(density, self._space.weights)), back(self._space.weights)

    def compliance(self, of: Compliance, variables: Floats, stage: Stage) -> tuple[float, Floats]:
        density, back = self.density(variables, stage.sharpness, stage.eroded)
        value, slopes = of(VOID + (1 - VOID) * density.ravel() ** PENALTY)
        slopes = slopes.reshape(density.shape)
        return value, back(slopes * (1 - VOID) * PENALTY * density ** (PENALTY - 1))

    def fitted(self, variables: Floats, sharpness: float, share: float) -> Floats:
        """All raised or lowered alike, so that they take up `share` if they can."""

        def excess(shift: float) -> float:
            return self.share(np.clip(variables + shift, 0, 1), sharpness)[0] - share

        shift = -1 if excess(-1) > 0 else 1 if excess(1) < 0 else brentq(excess, -1, 1, xtol=1e-4)
        return np.asarray(np.clip(variables + shift - 2e-4, 0, 1))

    def improved(
        self, of: Compliance, start: Floats, share: float, stage: Stage, tick: Callable[[], None]
    ) -> Floats:
        """NLopt's first steps suit slopes of about one for each variable, so both are scaled so."""
        count, scale = len(start), [0.0]

        def objective(variables: Floats, slopes: Floats) -> float:
            tick()
            value, found = self.compliance(of, variables, stage)
            # Like a logarithm, which tames the first steps; but a prescribed motion is negative.
            value, found = math.asinh(value), found / math.hypot(1, value)
            scale[0] = scale[0] or 20 * count / (np.abs(found).sum() or 1.0)
            slopes[:] = scale[0] * found
            return scale[0] * value

        def excess(variables: Floats, slopes: Floats) -> float:
            value, found = self.share(variables, stage.sharpness)
            slopes[:] = 20 * count * found
            return 20 * count * (value - share)

        search = nlopt.opt(nlopt.LD_MMA, count)
        search.set_lower_bounds(0.0)
        search.set_upper_bounds(1.0)
        search.set_min_objective(objective)
        search.add_inequality_constraint(excess, 20 * count * 3e-3)
        search.set_initial_step(stage.reach)
        search.set_maxeval(stage.solves)
        search.set_param("dual_ftol_rel", 1e-8)
        return np.asarray(search.optimize(self.fitted(start, stage.sharpness, share)))
