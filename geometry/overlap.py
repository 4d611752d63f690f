"""Bodies that take up the same space."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Vector, format_vector
from limbwright.geometry.kernel import in_kernel
from limbwright.geometry.model import Body, Model

# Less than these is the rounding of faces that only touch.
_LEAST_DEPTH = 1e-4  # mm
_LEAST_VOLUME = 1e-3  # mm³


@dataclass(frozen=True)
class Overlap:
    bodies: tuple[str, str]
    volume: float
    at: Vector

    def __str__(self) -> str:
        first, second = self.bodies
        place = format_vector(self.at)
        return f'"{first}" and "{second}" overlap by {self.volume:.4g} mm³ around {place}'


def overlaps(model: Model, among: Collection[str] | None = None) -> list[Overlap]:
    """Each pair of bodies that share volume, largest first. Touching is not overlapping."""
    bodies = [body for body in model.bodies if among is None or body.name in among]
    pairs = [
        (i, j)
        for i, j in itertools.combinations(range(len(bodies)), 2)
        if _boxes_overlap(bodies[i], bodies[j])
    ]
    if not pairs:
        return []
    shared = in_kernel("querying:shared_volumes", bodies, pairs, doing="looking for overlaps")
    found = [
        Overlap((bodies[i].name, bodies[j].name), volume, centre)
        for (i, j), (volume, centre) in zip(pairs, shared, strict=True)
        if volume > _LEAST_VOLUME
    ]
    return sorted(found, key=lambda overlap: -overlap.volume)


def _boxes_overlap(first: Body, second: Body) -> bool:
    low = np.maximum(first.bounds[0], second.bounds[0])
    high = np.minimum(first.bounds[1], second.bounds[1])
    return bool((high - low).min() > _LEAST_DEPTH)
