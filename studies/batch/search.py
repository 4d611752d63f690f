"""The search for the least mass, by successive response surfaces within move limits.

Its trials lie well apart, so the noise of remeshing does not steer it. It asks for designs and
does not run them, so that several searches can share the workers.
"""

import itertools
import math
from collections.abc import Generator, Iterator, Mapping, Sequence

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.studies.batch.response import Point, Response, Trial, Variable, level, shares_of

# As shares of each variable's range.
_PROBE, _PROBE_FROM_NOTHING, _FIRST_REACH, _LEAST_REACH = 0.25, 0.5, 0.6, 0.02
WORTHWHILE_GAIN = 0.005
_LEAST_AIM = 0.004  # above the margin that is wanted, as a design lands on either side of that
_MOST_REPEATS = 4
_NOISE = 0.01
_NEAR = 2.0  # a margin; the largest that can be asked for

Asking = Generator[list[Point], None, None]


class Search:
    """Whoever drives `descend` must put a trial of each point that it yields into `trials`."""

    def __init__(
        self,
        variables: Sequence[Variable],
        start: Point,
        budget: int,
        gain: float = WORTHWHILE_GAIN,
    ) -> None:
        self.variables, self.budget, self._gain = variables, budget, gain
        self.start = tuple(v.nearest(size) for v, size in zip(variables, start, strict=True))
        self.trials: dict[Point, Trial] = {}
        self.is_spent = False

    def best(self, wanted: Mapping[str, float]) -> Trial:
        """The lightest that has the margins `wanted`; failing that, the nearest to having them."""
        # Shortfalls that differ only by noise count as equal.
        return min(
            self.trials.values(),
            key=lambda t: (np.ceil(t.shortfall(wanted) / _NOISE), t.mass or 0),
        )

    def descend(self, wanted: dict[str, float]) -> Asking:
        """`wanted` may be filled in after the first trials. Call it again when that has risen."""
        if not self.trials:
            yield from self._probe()
            if any(trial.margins for trial in self.trials.values()):
                wanted |= dict.fromkeys(self._unmoved(), 0.0)
        if not (centre := self.best(wanted)).margins:
            return
        reach = np.maximum(_FIRST_REACH, self._least_reach(centre.point))
        last = np.zeros(len(self.start))
        aims, repeats = dict.fromkeys(centre.margins, _LEAST_AIM), 0
        while repeats < _MOST_REPEATS and not self.is_spent:
            floors = {n: level(wanted.get(n, 0.0)) + aims.get(n, 0.0) for n in centre.margins}
            point, mass = self.response(centre).lightest(reach, floors)
            best = self.best(wanted)
            is_no_gain = mass > (1 - self._gain) * (best.mass or math.inf)
            if point == centre.point or (is_no_gain and not best.shortfall(wanted)):
                return
            repeats += point in self.trials
            yield from self._ask([point])
            if (trial := self.trials.get(point)) is None:
                return
            move = shares_of(self.variables, point) - shares_of(self.variables, centre.point)
            if not trial.margins:
                at_fault = [i for i in trial.blamed if move[i]] or np.flatnonzero(move)
                reach[at_fault] = np.abs(move[at_fault]) / 2
                continue
            for name in trial.shortfalls(wanted).keys() & centre.shortfalls(wanted).keys():
                aims[name] = aims.get(name, 0.0) + _LEAST_AIM
            reach = np.where(move * last < 0, 0.6 * np.abs(move), reach)  # it has turned back
            reach = np.where(move != 0, np.maximum(reach, self._least_reach(point)), reach)
            centre, last = trial, np.where(move != 0, move, last)

    def response(self, centre: Trial) -> Response:
        return Response(self.variables, centre, self.trials.values())

    def _unmoved(self) -> Iterator[str]:
        """Checks that pass, and that no size changes. Chasing their margin would only add mass."""
        first, *others = (trial for trial in self.trials.values() if trial.margins)
        for name, margin in first.margins.items() if others else ():
            changes = (level(each.margins.get(name, margin)) - level(margin) for each in others)
            if 0 <= margin < _NEAR and max(map(abs, changes)) < _NOISE:
                yield name

    def _least_reach(self, point: Point) -> Floats:
        return np.array(list(map(_to_neighbours, self.variables, point)))

    def _ask(self, points: Sequence[Point]) -> Asking:
        new = [point for point in dict.fromkeys(points) if point not in self.trials]
        room = self.budget - len(self.trials)
        self.is_spent = len(new) > room
        if new[:room]:
            yield new[:room]

    def _probe(self) -> Asking:
        """The start, with a step of each variable. If it cannot be built, the middle instead."""
        for start in (self.start, tuple(each.value(0.5) for each in self.variables)):
            groups = list(self._independent_groups())
            yield from self._ask([start, *(self._stepped(start, group, 1) for group in groups)])
            if self._is_built(start):
                break
        else:
            return
        lost = [group for group in groups if not self._is_built(self._stepped(start, group, 1))]
        for scale in (0.4, -1):
            singles = [[index] for index in itertools.chain(*lost)]
            yield from self._ask([self._stepped(start, each, scale) for each in singles])
            lost = [e for e in singles if not self._is_built(self._stepped(start, e, scale))]

    def _is_built(self, point: Point) -> bool:
        return point in self.trials and bool(self.trials[point].margins)

    def _independent_groups(self) -> Iterator[list[int]]:
        left = list(range(len(self.variables)))
        while left:
            group: list[int] = []
            for index in left:
                if not any(self.variables[index].changes(self.variables[i].bodies) for i in group):
                    group.append(index)
            left = [index for index in left if index not in group]
            yield group

    def _stepped(self, start: Point, group: Sequence[int], scale: float) -> Point:
        """Down where there is room, and by at least one size of a stock."""
        point = list(start)
        for index in group:
            variable, size = self.variables[index], start[index]
            share = variable.share(size)
            step = -_PROBE if share > _PROBE / 2 else _PROBE if size else _PROBE_FROM_NOTHING
            point[index] = variable.value(min(max(share + scale * step, 0), 1))
            beyond = [each for each in variable.stock if (each - size) * scale * step > 0]
            if point[index] == size and beyond:
                point[index] = min(beyond, key=lambda each: abs(each - size))
        return tuple(point)


def _to_neighbours(variable: Variable, size: float) -> float:
    if not variable.stock:
        return _LEAST_REACH
    place = variable.stock.index(size)
    beside = variable.stock[max(place - 1, 0) : place + 2]
    return max(abs(variable.share(each) - variable.share(size)) for each in beside)
