"""How design variables become a density that a way of making can give.

Each process works along the grid's last axis. `density` also returns the function that takes
slopes by the density back to slopes by the variables. `closed` adds what a shape lacks to be made.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from limbwright.core.arrays import Flags, Floats
from limbwright.studies.inputs.lighten_table import LightenTable

Back = Callable[[Floats], Floats]
_BENEATH = ((0, 0), (1, 0), (-1, 0), (1, 1), (-1, 1))  # a shift, and its axis


class Process:
    """Any shape: each cell of the body is a variable."""

    def __init__(self, is_body: Flags) -> None:
        self.is_body = is_body
        self.count = int(is_body.sum())

    def density(self, variables: Floats, sharpness: float) -> tuple[Floats, Back]:
        field = np.zeros(self.is_body.shape)
        field[self.is_body] = variables
        return field, lambda slopes: slopes[self.is_body]

    def closed(self, field: Floats) -> Floats:
        return field


class Extruded(Process):
    """Each column is a variable."""

    def __init__(self, is_body: Flags) -> None:
        self.is_body, self._columns = is_body, is_body.any(axis=2)
        self.count = int(self._columns.sum())

    def density(self, variables: Floats, sharpness: float) -> tuple[Floats, Back]:
        field = np.zeros(self.is_body.shape)
        field[self._columns] = variables[:, None]
        return field, lambda slopes: slopes[self._columns].sum(axis=1)

    def closed(self, field: Floats) -> Floats:
        return np.broadcast_to(field.max(axis=2, keepdims=True), field.shape).copy()


class Milled(Process):
    """The variables are the heights of the floor that a tool leaves, from one side or both."""

    def __init__(self, is_body: Flags, sides: int) -> None:
        self.is_body, self._columns, self._sides = is_body, is_body.any(axis=2), sides
        self.count = sides * int(self._columns.sum())
        own, levels = is_body[self._columns], np.arange(is_body.shape[2])
        low, high = own.argmax(axis=1)[:, None], levels[-1] - own[:, ::-1].argmax(axis=1)[:, None]
        height = (levels - low + 0.5) / (high - low + 1)
        self._heights = np.array([height, 1 - height][:sides])

    def density(self, variables: Floats, sharpness: float) -> tuple[Floats, Back]:
        width = 0.5 / sharpness  # a soft floor lets the first steps feel the whole depth
        floors = variables.reshape(self._sides, -1, 1) * (1 + 8 * width) - 4 * width
        left = expit((floors - self._heights) / width)
        field = np.zeros(self.is_body.shape)
        field[self._columns] = solid = left.prod(axis=0)

        def back(slopes: Floats) -> Floats:
            by_floor = (slopes[self._columns] * solid * (1 - left)).sum(axis=2)
            return np.asarray(by_floor.ravel() * (1 + 8 * width) / width)

        return field, back

    def closed(self, field: Floats) -> Floats:
        under = np.maximum.accumulate(field[..., ::-1], axis=2)[..., ::-1]
        return (
            under if self._sides == 1 else np.minimum(under, np.maximum.accumulate(field, axis=2))
        )


class Printed(Process):
    """Each cell rests on one of the five beneath it, so nothing overhangs by more than 45°.

    This is Langelaar's filter. The body's own underside counts as supported.
    """

    _POWER, _ROUNDING = 20.0, 1e-2
    _ROOT = _POWER - np.log2(len(_BENEATH))

    def __init__(self, is_body: Flags, is_kept: Flags) -> None:
        super().__init__(is_body)
        self._is_base, self._is_kept = is_body & ~np.roll(is_body, 1, axis=2), is_kept

    def density(self, variables: Floats, sharpness: float) -> tuple[Floats, Back]:
        (wanted, pick), layers = super().density(variables, sharpness), len(self.is_body[0, 0])
        field, by_wanted, by_beneath = (np.zeros(wanted.shape) for _ in range(3))
        for k in range(1, layers):
            total = _spread(field[..., k - 1] ** self._POWER) + 1e-200
            support = np.where(self._is_base[..., k], 1, total ** (1 / self._ROOT))
            gap = wanted[..., k] - support
            root = np.hypot(gap, self._ROUNDING)
            is_open = self.is_body[..., k] & ~self._is_kept[..., k]
            least = (wanted[..., k] + support - root + self._ROUNDING) / 2
            field[..., k] = np.where(is_open, least, self._is_kept[..., k] & self.is_body[..., k])
            by_wanted[..., k] = is_open * (1 - gap / root) / 2
            rests = is_open & ~self._is_base[..., k]
            by_beneath[..., k] = rests * (1 + gap / root) / 2 * support / total / self._ROOT

        def back(slopes: Floats) -> Floats:
            slopes = slopes.copy()
            for k in range(layers - 1, 0, -1):
                growth = self._POWER * field[..., k - 1] ** (self._POWER - 1)
                slopes[..., k - 1] += growth * _spread(slopes[..., k] * by_beneath[..., k])
            return pick(slopes * by_wanted)

        return field, back


def _spread(layer: Floats) -> Floats:
    return np.asarray(np.sum([np.roll(layer, *each) for each in _BENEATH], axis=0))


def process_of(table: LightenTable, is_body: Flags, is_kept: Flags) -> Process:
    if table.extrude:
        return Extruded(is_body)
    if table.mill:
        return Milled(is_body, len(table.mill))
    return Printed(is_body, is_kept) if table.print else Process(is_body)
