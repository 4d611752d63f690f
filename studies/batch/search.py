"""The search for the least mass, by scipy's COBYLA.

It fits planes through designs that lie well apart and takes no finite differences, so the noise of
remeshing does not steer it. Masses and margins are near to powers of the sizes, and so near to
planes once all are logarithms.
"""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Floats

# As shares of each parameter's range.
_FIRST_STEPS = (0.2, 0.1, 0.15)
_MENDING_STEP = 0.04
_LAST_STEP = 0.005
_WORTHWHILE_GAIN = 0.005
_UNBUILT = -1.0  # stands for the logarithm of every factor of a design that ended in an error
_FAR = 2.0

Point = tuple[float, ...]


@dataclass(frozen=True)
class Trial:
    """`margins` are by check; a design that ended in an error has none, and no mass."""

    point: Point
    mass: float | None
    margins: Mapping[str, float]

    def shortfall(self, wanted: Mapping[str, float]) -> float:
        """By how much its worst check misses the margin wanted of it; negative if none does."""
        gaps = (_log(wanted.get(name, 0.0)) - _log(m) for name, m in self.margins.items())
        return max(gaps, default=math.inf)


def _log(margin: float) -> float:
    return min(math.log(max(1 + margin, 1e-3)), _FAR)


class _BudgetSpentError(Exception):
    pass


class Search:
    """`evaluate` is called once for each point, and at most `budget` times."""

    def __init__(
        self, bounds: list[tuple[float, float]], evaluate: Callable[[Point], Trial], budget: int
    ) -> None:
        self._bounds, self._evaluate, self.budget = np.array(bounds), evaluate, budget
        self._is_positive = self._bounds[:, 0] > 0
        self._low, self._high = map(self._stretched, self._bounds.T)
        self.trials: dict[Point, Trial] = {}
        self.is_spent = False

    def middle(self) -> Point:
        return self._point(np.full(len(self._bounds), 0.5))

    def trial(self, point: Point) -> Trial:
        if point not in self.trials:
            if len(self.trials) >= self.budget:
                raise _BudgetSpentError
            self.trials[point] = self._evaluate(point)
        return self.trials[point]

    def best(self, wanted: Mapping[str, float]) -> Trial:
        """The lightest that has the margins `wanted`; failing that, the nearest to having them."""
        return min(self.trials.values(), key=lambda t: (max(t.shortfall(wanted), 0), t.mass or 0))

    def descend(self, wanted: Mapping[str, float], aim: float) -> Trial:
        """Aim a little above `wanted`, and start again from the best for as long as that pays."""
        for attempt in range(2 * len(_FIRST_STEPS)):
            before = self.best(wanted)
            try:
                self._run(before, wanted, aim, _FIRST_STEPS[attempt % len(_FIRST_STEPS)])
            except _BudgetSpentError:
                self.is_spent = True
                break
            after = self.best(wanted)
            assert before.mass and after.mass
            nearer = max(before.shortfall(wanted), 0) - max(after.shortfall(wanted), 0)
            is_mended = before.shortfall(wanted) > 0 >= after.shortfall(wanted)
            if max(nearer, 1 - after.mass / before.mass) < _WORTHWHILE_GAIN and not is_mended:
                break
        return self.best(wanted)

    def mend(self, start: Trial, wanted: Mapping[str, float], aim: float) -> Trial:
        """After `wanted` has risen a little, the best design lies near the last one."""
        with contextlib.suppress(_BudgetSpentError):
            self._run(start, wanted, aim, _MENDING_STEP)
        best = self.best(wanted)
        return best if best.shortfall(wanted) <= 0 else self.descend(wanted, aim)

    def _run(self, start: Trial, wanted: Mapping[str, float], aim: float, step: float) -> None:
        from scipy.optimize import Bounds, NonlinearConstraint, minimize

        names = list(start.margins)
        floors = np.array([_log(wanted.get(name, 0.0)) for name in names]) + aim

        def mass(shares: Floats) -> float:
            return math.log(self.trial(self._point(shares)).mass or start.mass or 1.0)

        def spare(shares: Floats) -> Floats:
            trial = self.trial(self._point(shares))
            if not trial.margins:
                return np.full(len(names), _UNBUILT)
            return np.array([_log(trial.margins.get(name, math.inf)) for name in names]) - floors

        # Its first steps go up each axis, so an axis with no room above is turned round.
        origin = (self._stretched(np.array(start.point)) - self._low) / (self._high - self._low)
        sense = np.where(origin + step > 1, -1.0, 1.0)
        ends = np.sort([-origin * sense, (1 - origin) * sense], axis=0)
        minimize(
            lambda moves: mass(origin + sense * moves),
            np.zeros(len(origin)),
            method="COBYLA",
            bounds=Bounds(*ends),
            constraints=NonlinearConstraint(lambda moves: spare(origin + sense * moves), 0, np.inf),
            options={"rhobeg": step, "tol": _LAST_STEP, "maxiter": 10 * self.budget},
        )

    def _stretched(self, values: Floats) -> Floats:
        return np.where(self._is_positive, np.log(np.where(self._is_positive, values, 1)), values)

    def _point(self, shares: Floats) -> Point:
        values = self._low + shares * (self._high - self._low)
        values[self._is_positive] = np.exp(values[self._is_positive])
        return self.tidy(values)

    def tidy(self, values: Floats | Point) -> Point:
        """Within the bounds, and to four digits, as a drawing would give it."""
        rounded = [float(f"{value:.4g}") for value in values]
        return tuple(np.clip(rounded, *self._bounds.T).tolist())
