"""A response surface round one design, and the lightest design that it allows.

Masses and factors are near to powers of the sizes, and so near to planes once all are logarithms.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from limbwright.core.arrays import Floats

Point = tuple[float, ...]

_FAR = 2.0  # a logarithm; beyond it a check is too far from its limit to matter
_NOISE, _CURVATURE = 0.01, 0.5  # how far a trial is off the plane: by remeshing, and by distance²
_USUAL_SLOPE = 10.0  # over a whole range. It only settles what the trials leave open
_PRICE_OF_SHORTFALL = 1e3


@dataclass(frozen=True)
class Variable:
    """Any value within its bounds, or one of its `stock`."""

    low: float
    high: float
    stock: tuple[float, ...] = ()
    bodies: frozenset[str] = frozenset()  # that it changes; if none are named, all

    def share(self, value: float) -> float:
        """Where it lies between the bounds."""
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return ((value - self.low) / (self.high - self.low)) ** self._power

    def value(self, share: float) -> float:
        low, high, share = self.low, self.high, max(share, 0.0)
        if low > 0:
            return self.nearest(low * (high / low) ** share)
        return self.nearest(low + share ** (1 / self._power) * (high - low))

    @property
    def _power(self) -> int:
        """A stock that starts from nothing is of holes, whose first millimetres change little."""
        return 2 if self.stock and not self.low else 1

    def nearest(self, value: float) -> float:
        """Of the stock; or to four digits, as a drawing would give it."""
        if self.stock:
            return min(self.stock, key=lambda size: abs(size - value))
        return min(max(float(f"{value:.4g}"), self.low), self.high)

    def changes(self, bodies: Collection[str]) -> bool:
        return not (self.bodies and bodies) or not self.bodies.isdisjoint(bodies)


@dataclass(frozen=True)
class Trial:
    """`margins` are by check. A design that ended in an error has none, and no mass."""

    point: Point
    mass: float | None
    margins: Mapping[str, float]
    masses: Mapping[str, float] = field(default_factory=dict)  # by body
    subjects: Mapping[str, Collection[str]] = field(default_factory=dict)  # bodies, by check
    blamed: tuple[int, ...] = ()  # the variables that its error names

    def shortfalls(self, wanted: Mapping[str, float]) -> dict[str, float]:
        """Of the checks that miss the margin which is wanted of them."""
        gaps = {n: level(wanted.get(n, 0.0)) - level(m) for n, m in self.margins.items()}
        return {name: gap for name, gap in gaps.items() if gap > 0}

    def shortfall(self, wanted: Mapping[str, float]) -> float:
        return sum(self.shortfalls(wanted).values()) if self.margins else math.inf


def level(margin: float) -> float:
    """The logarithm of a check's reserve."""
    return min(math.log(max(1 + margin, 1e-3)), _FAR)


class Response:
    """Planes through `centre`, fitted to the other trials, of which the nearest count most.

    A size has no slope on a body that it does not change, so one trial can probe several sizes.
    """

    def __init__(
        self, variables: Sequence[Variable], centre: Trial, trials: Collection[Trial]
    ) -> None:
        self._variables, self._centre = variables, centre
        self.origin = shares_of(variables, centre.point)
        built = [trial for trial in trials if trial.margins and trial is not centre]
        moves = [shares_of(variables, trial.point) - self.origin for trial in built]
        self._moves = np.reshape(moves, (len(built), len(variables)))
        self.slopes = {
            name: self._fit(
                [level(t.margins.get(name, math.nan)) - level(margin) for t in built],
                centre.subjects.get(name, ()),
            )
            for name, margin in centre.margins.items()
        }
        self._masses = [
            (mass, self._fit([math.log(_masses(t).get(b, math.nan) / mass) for t in built], on))
            for b, mass in _masses(centre).items()
            for on in [[b] * any(b in each.bodies for each in variables)]
        ]

    def _fit(self, rises: Sequence[float], bodies: Collection[str]) -> Floats:
        is_known = np.isfinite(rises)
        moves = self._moves[is_known] * [each.changes(bodies) for each in self._variables]
        scatter = np.hypot(_NOISE, _CURVATURE * (moves**2).sum(axis=1))
        weighted = moves.T / scatter**2
        normal = weighted @ moves + np.eye(len(self._variables)) / _USUAL_SLOPE**2
        return np.linalg.solve(normal, weighted @ np.array(rises)[is_known])

    @property
    def mass_slopes(self) -> Floats:
        """Of the logarithm of the whole mass."""
        masses, slopes = zip(*self._masses, strict=True)
        return np.average(slopes, axis=0, weights=masses)

    def lightest(self, reach: Floats, floors: Mapping[str, float]) -> tuple[Point, float]:
        """Within `reach` of the centre, with each check's `level` at its floor; and its mass."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        choices = [self._choices(index, each) for index, each in enumerate(reach)]
        owner = np.repeat(np.arange(len(choices)), list(map(len, choices)))
        moves = np.concatenate(choices) - self.origin[owner]
        needs = {n: floors[n] - level(margin) for n, margin in self._centre.margins.items()}
        near = [name for name in needs if needs[name] > -np.abs(self.slopes[name]) @ reach]
        rises = np.reshape([self.slopes[n][owner] * moves for n in near], (len(near), len(owner)))
        one_each = np.c_[np.eye(len(choices))[owner].T, np.zeros((len(choices), len(near)))]
        is_stock = np.array([bool(each.stock) for each in self._variables])
        # A size that gains nothing stays where it is.
        prices = self.mass_slopes[owner] * moves + 1e-6 * np.abs(moves)
        found = milp(
            np.r_[prices, np.full(len(near), _PRICE_OF_SHORTFALL)],
            constraints=LinearConstraint(
                np.r_[one_each, np.c_[rises, np.eye(len(near))]],
                np.r_[np.ones(len(choices)), [needs[name] for name in near]],
                np.r_[np.ones(len(choices)), np.full(len(near), np.inf)],
            ),
            integrality=np.r_[is_stock[owner], np.zeros(len(near))],
            bounds=Bounds(0, np.inf),
            options={"mip_rel_gap": 0},
        )
        weights = found.x[: len(owner)]
        shares = self.origin + np.bincount(owner, weights * moves)
        point = tuple(
            each.value(share) for each, share in zip(self._variables, shares, strict=True)
        )
        return point, sum(
            m * math.exp(slopes @ (shares - self.origin)) for m, slopes in self._masses
        )

    def _choices(self, index: int, reach: float) -> Floats:
        variable, origin = self._variables[index], self.origin[index]
        if variable.stock:
            shares = np.array(list(map(variable.share, variable.stock)))
            return shares[np.abs(shares - origin) <= reach + 1e-9]
        return np.array([max(origin - reach, 0), origin, min(origin + reach, 1)])  # to be mixed


def shares_of(variables: Sequence[Variable], point: Point) -> Floats:
    return np.array([each.share(value) for each, value in zip(variables, point, strict=True)])


def _masses(trial: Trial) -> Mapping[str, float]:
    return trial.masses or {"": trial.mass or math.nan}
