"""A closed surface of triangles, with its faces and its sharp edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.shapes import Shape
from limbwright.geometry.facets.triangles import (
    area_vectors,
    dot,
    groups_of,
    length,
    members_of,
    next_side,
    side_vectors,
    sides_across,
    summed,
    unit,
)

_FARTHEST_LEAN = np.cos(np.radians(35))  # of a corner's normal from its triangle's


@dataclass(frozen=True, eq=False, repr=False)
class Facets:
    points: Floats
    triangles: Integers  # anticlockwise from outside
    face: Integers  # (triangles,) from 0
    shapes: tuple[Shape | None, ...]  # by face; None where it is free-form
    is_sharp: Flags  # (3 × triangles,) by side: a real corner, and no mere edge of a facet

    @cached_property
    def corners(self) -> Floats:
        return self.points[self.triangles]

    @cached_property
    def across(self) -> Integers:
        return sides_across(self.triangles)

    @cached_property
    def members(self) -> list[Integers]:
        """The triangles of each face."""
        return members_of(self.face)

    @cached_property
    def normals(self) -> Floats:
        """(triangles, 3, 3): those of the surface that the facets stand for, at their corners."""
        corners, count = self.corners, self.triangles.size
        exact = np.zeros_like(corners)
        for shape, own in zip(self.shapes, self.members, strict=True):
            if shape:
                exact[own] = shape.project(corners[own])[1]
        smooth = np.flatnonzero(~self.is_sharp)
        fan = groups_of(smooth, next_side(self.across[smooth]), count)
        # Max's weights, which are exact on a sphere.
        vectors, squares = area_vectors(corners), length(side_vectors(corners)) ** 2
        weighted = vectors[:, None] / (squares * squares[:, [2, 0, 1]])[..., None]
        guessed, known = (summed(fan, v.reshape(-1, 3), count)[fan] for v in (weighted, exact))
        normals = unit(np.where(known.any(axis=1, keepdims=True), known, guessed)).reshape(-1, 3, 3)
        flat = unit(vectors)[:, None]
        normals = np.where((dot(normals, flat) > _FARTHEST_LEAN)[..., None], normals, flat)
        return np.where(exact.any(axis=2, keepdims=True), exact, normals)
