"""Which of a design's sizes `optimize` may change, and the stock from which it chooses."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

Stock = tuple[float, ...]


def steps(least: float, most: float, step: float) -> Stock:
    """Machined sizes.

    >>> steps(2, 3, 0.5)
    (2.0, 2.5, 3.0)
    """
    return tuple(np.arange(least, most + step / 2, step, dtype=float).round(3).tolist())


def _within(stock: Stock) -> Callable[[float, float], Stock]:
    return lambda least, most: tuple(float(size) for size in stock if least <= size <= most)


tube_walls = _within((0.8, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6))
plates = _within((1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 16, 18, 20, 22, 25, 30, 35, 40, 50))
bars = _within((2, 2.5, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50))
PLY = 0.125  # mm, cured
# One ply in each of four directions, so that the laminate stays as its layup says.
PLY_GROUP = 4 * PLY


@dataclass(frozen=True)
class FreeSize:
    key: str  # dotted, within model.parameters
    stock: Stock
    bodies: tuple[str, ...] = ()  # whose mass or strength it changes; by default all
    tied: Mapping[str, float] = field(default_factory=dict)  # keys that are these multiples of it

    def within(self, table: str, renamed: Callable[[str], str] = str) -> "FreeSize":
        """As it stands in a leg, whose parameters have it in `table`."""
        tied = {f"{table}.{key}": ratio for key, ratio in self.tied.items()}
        return FreeSize(f"{table}.{self.key}", self.stock, tuple(map(renamed, self.bodies)), tied)


@dataclass(frozen=True)
class Segment:
    """Sizes that are chosen together. With `bodies`, those are cut out and solved alone."""

    sizes: tuple[FreeSize, ...]
    bodies: tuple[str, ...] = ()
    is_posed: bool = False  # it takes the tests that are made in another pose
    # Its design sizes it for the wearer already, so it is searched only if it falls short.
    is_sized: bool = False


@dataclass(frozen=True)
class Sizing:
    segments: tuple[Segment, ...] = ()
    # Parameters that the design chose for itself, and must not choose otherwise at other sizes.
    kept: Mapping[str, Any] = field(default_factory=dict)


def in_table(table: str, sizes: Iterable[FreeSize], *bodies: str) -> tuple[FreeSize, ...]:
    """Those of a part, for an assembly in which it is these `bodies`."""
    return tuple(replace(size.within(table), bodies=bodies) for size in sizes)
