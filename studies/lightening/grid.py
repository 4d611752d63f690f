"""A regular grid about a body, on which its density is laid out."""

import itertools
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse

from limbwright.core.arrays import Floats, Vector
from limbwright.core.directions import axes_about
from limbwright.geometry.facets.triangles import dot, length, unit

_MARGIN = 4  # cells


class Grid:
    """Its last axis runs along `direction`. A plane of symmetry halves its axis `mirror`."""

    def __init__(
        self, points: Floats, cell: float, direction: Vector | None, plane: tuple[int, float] | None
    ) -> None:
        self.cell, self.axes = cell, axes_about(np.array(direction)) if direction else np.eye(3)
        self.mirror: int | None = None
        if plane and direction and abs(direction[plane[0]]) < 0.5:
            normal = np.eye(3)[plane[0]]
            self.axes = np.array([normal, np.cross(direction, normal), direction])
        local = points @ self.axes.T
        middle = (local.min(axis=0) + local.max(axis=0)) / 2
        if plane:
            self.mirror = int(np.abs(self.axes[:, plane[0]]).argmax())
            middle[self.mirror] = plane[1] * self.axes[self.mirror, plane[0]]
        half = np.ceil(np.abs(local - middle).max(axis=0) / cell).astype(int) + _MARGIN
        self.shape, self._origin = tuple((2 * half + 1).tolist()), middle - cell * half

    def indices(self, points: Floats) -> Floats:
        return (points @ self.axes.T - self._origin) / self.cell

    def places(self, indices: Floats) -> Floats:
        return np.asarray((self._origin + self.cell * indices) @ self.axes)

    @cached_property
    def points(self) -> Floats:
        return self.places(np.moveaxis(np.indices(self.shape, dtype=float), 0, -1))

    def mirrored(self, field: Floats) -> Floats:
        return field if self.mirror is None else np.flip(field, self.mirror)

    def means_over(self, points: Floats) -> sparse.csr_array:
        """From the grid's values to their mean over each row of `points` (rows, any, 3)."""
        at = self.indices(points)
        low, rows = np.floor(at).astype(int), np.indices(at.shape[:2])[0].ravel()
        matrix = sparse.csr_array((len(points), int(np.prod(self.shape))))
        for step in itertools.product((0, 1), repeat=3):
            weights = (1 - np.abs(at - low - step)).prod(axis=-1).ravel() / at.shape[1]
            columns = np.ravel_multi_index(tuple((low + step).reshape(-1, 3).T), self.shape)
            matrix += sparse.csr_array((weights, (rows, columns)), shape=matrix.shape)
        return matrix


class LevelSet:
    """The smooth surface on which a grid's values are zero. Material lies where they are above."""

    def __init__(self, grid: Grid, values: Floats) -> None:
        self.grid, self._values = grid, values
        self._slopes = np.gradient(ndimage.gaussian_filter(values, 0.4), grid.cell)

    def at(self, points: Floats) -> Floats:
        """A cubic B-spline, whose curvature has no steps."""
        where = np.moveaxis(self.grid.indices(points), -1, 0)
        return np.asarray(
            ndimage.map_coordinates(self._values, where, mode="nearest", prefilter=False)
        )

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        places, slopes = points.reshape(-1, 3).copy(), np.zeros((points.size // 3, 3))
        moving = np.arange(len(places))
        for _ in range(4):
            where = self.grid.indices(places[moving]).T
            local = [
                ndimage.map_coordinates(s, where, order=1, mode="nearest") for s in self._slopes
            ]
            slopes[moving] = slope = np.column_stack(local) @ self.grid.axes
            steps = self.at(places[moving]) / np.sqrt(np.maximum(dot(slope, slope), 1e-12))
            steps = np.clip(steps, -self.grid.cell / 2, self.grid.cell / 2)[:, None] * unit(slope)
            places[moving] -= steps
            moving = moving[length(steps) > 0.02 * self.grid.cell]
        return places.reshape(points.shape), -unit(slopes).reshape(points.shape)
