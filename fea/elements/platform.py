"""A rigid plane that is pressed on some faces with a given force, and on which they roll.

The plane is frictionless, keeps its tilt, and is faced with an even bed of springs. Its position
is no unknown of the solve: for any shape, it lies where the bed carries the force.
"""

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats, as_vector, format_vector
from limbwright.core.errors import InputError
from limbwright.fea.elements.surface import selected_triangles, surface_points
from limbwright.fea.model.load_path import Tread
from limbwright.fea.model.loads import Platform
from limbwright.meshing.mesh import Mesh

# Twelve points a triangle, so that a band of contact narrower than an element still rolls evenly.
_ORDER = 6
_FACING = 0.1  # the cosine of the steepest surface that can be said to face the plane


class PlatformContact:
    """Displacements are (nodes, 3), and a `factor` is on the load's force."""

    def __init__(self, mesh: Mesh, load: Platform) -> None:
        points = surface_points(mesh, selected_triangles(mesh, load.faces, load.label), _ORDER)
        self.force = float(np.linalg.norm(load.force))
        self.normal = np.array(load.force, dtype=float) / (self.force or 1.0)
        if not (points.normal @ self.normal).min() < -_FACING:
            raise InputError(
                f"{load.label}: none of these faces looks at the platform, which presses along "
                f"{format_vector(self.normal, 2)}. Choose the sole, or check which way is up."
            )
        self._points, self._nodes = mesh.points, np.unique(points.nodes)
        self._springs = load.bed_modulus * points.area
        self._shapes = sparse.csr_array(
            (points.shapes.ravel(), points.nodes.ravel(), 6 * np.arange(len(points.area) + 1)),
            shape=(len(points.area), len(mesh.points)),
        )

    def forces(self, displacement: Floats, factor: float) -> tuple[Floats, Floats]:
        """On the nodes; and their change with the factor."""
        pushes, closed = self._pressed(self._heights(displacement), factor)
        rate = self.force * closed / closed.sum()
        return self._to_nodes(pushes), self._to_nodes(rate)

    def stiffness(self, displacement: Floats, factor: float) -> "BedStiffness":
        closed = self._pressed(self._heights(displacement), factor)[1]
        touching = np.flatnonzero(closed)
        return BedStiffness(self._shapes[touching], closed[touching], self.normal)

    def along(self, displacement: Floats, change: Floats, factor: float) -> "BedLine":
        return BedLine(
            self, self._heights(displacement), self._shapes @ (change @ self.normal), factor
        )

    def level(self, displacement: Floats) -> float:
        """How far along its normal the plane would lie, if it just touched."""
        return float(((self._points + displacement)[self._nodes] @ self.normal).min())

    def travel(self, displacement: Floats) -> float:
        return self.level(displacement) - self.level(0 * displacement)

    def tread(self, displacement: Floats, factor: float) -> Tread:
        pushes, closed = self._pressed(self._heights(displacement), factor)
        weights = pushes if pushes.any() else closed
        centre = weights @ (self._shapes @ (self._points + displacement)) / weights.sum()
        return Tread(self.travel(displacement), as_vector(centre))

    def _heights(self, displacement: Floats) -> Floats:
        return self._shapes @ ((self._points + displacement) @ self.normal)

    def _pressed(self, heights: Floats, factor: float) -> tuple[Floats, Floats]:
        """Each point's push, and its spring's stiffness if that is closed."""
        rises, force = heights - heights.min(), max(factor, 0.0) * self.force
        # The plane lies where the closed springs carry the force. Each guess is too deep, or right.
        near = np.arange(len(rises))
        while True:
            springs = self._springs[near]
            depth = (force + springs @ rises[near]) / springs.sum()
            if (is_closed := rises[near] <= depth).all():
                break
            near = near[is_closed]
        overlap = depth - rises
        closed = self._springs * (overlap >= 0)
        return closed * overlap, closed

    def _to_nodes(self, pushes: Floats) -> Floats:
        return np.outer(self._shapes.T @ pushes, self.normal)


class BedStiffness:
    """The closed springs resist all but their mean motion, which the plane follows."""

    def __init__(self, shapes: sparse.csr_array, springs: Floats, normal: Floats) -> None:
        self._nodes = np.unique(shapes.indices)
        self._shapes, self._springs, self._normal = shapes[:, self._nodes], springs, normal
        self._transposed = self._shapes.T

    def add_product(self, x: Floats, y: Floats) -> None:
        rises = self._shapes @ (x[self._nodes] @ self._normal)
        y[self._nodes] += np.outer(self._transposed @ _resisted(self._springs, rises), self._normal)


class BedLine:
    """Along a step: what the bed adds to the energy's slope, beyond what its tangent foresaw."""

    def __init__(self, bed: PlatformContact, heights: Floats, rises: Floats, factor: float) -> None:
        self._work = lambda length: bed._pressed(heights + length * rises, factor)[0] @ rises
        pushes, closed = bed._pressed(heights, factor)
        self._start, self._foreseen = pushes @ rises, _resisted(closed, rises) @ rises

    def __call__(self, length: float) -> float:
        return float(self._start - self._work(length) - length * self._foreseen)


def _resisted(springs: Floats, rises: Floats) -> Floats:
    return springs * (rises - springs @ rises / springs.sum())
