"""The direction through a part's thickness, found from its mesh, for plies that follow it."""

import numpy as np
from scipy.spatial import KDTree

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.surface import sum_at, surface_points, unit
from limbwright.meshing.mesh import Mesh

_REACH = 2.0  # mean walls: far enough for the broad faces to outweigh an edge or a hole
_VOTERS = 1500
_LIES_ALONG = np.cos(np.radians(45))
_NEIGHBOURS = 6


class LaminateSurface:
    """The broad faces of one body, without the edges and holes that are cut through it."""

    def __init__(self, mesh: Mesh, body: int) -> None:
        triangles = np.flatnonzero(mesh.triangle_body == body)
        points = surface_points(mesh, triangles, order=2)
        volume = np.einsum("ij,ij", points.position - points.centroid, points.area_vector) / 3
        self.wall = float(2 * volume / points.area.sum())
        face = mesh.triangle_face[points.triangle]
        broad = _broad_faces(points.position, points.normal, points.area, face, self.wall)
        is_broad = np.isin(mesh.triangle_face[triangles], broad)
        self.cut_nodes: Integers = np.unique(mesh.triangles[triangles[~is_broad]])
        triangles = triangles[is_broad]

        # The nodes make the normal exact on the surface, and the points between them smooth.
        nodes, index = np.unique(mesh.triangles[triangles], return_inverse=True)
        at_nodes = sum_at(
            index.ravel(), mesh.triangle_normals[triangles].reshape(-1, 3), len(nodes)
        )
        is_sound = np.linalg.norm(at_nodes, axis=1) > 1e-6
        between = surface_points(mesh, triangles, order=4)
        self._points = np.vstack([mesh.points[nodes[is_sound]], between.position])
        self._normals = np.vstack([unit(at_nodes[is_sound]), between.normal])
        self._near = KDTree(self._points)
        self._facing = KDTree(np.hstack([self._points, self.wall * self._normals]))

    def normals_at(self, places: Floats) -> Floats:
        """Unit vectors of either sign. In a tapering wall they fan from face to face."""
        return self.normals_and_walls(places)[0]

    def normals_and_walls(self, places: Floats) -> tuple[Floats, Floats]:
        """With the thickness at each place."""
        near, depth = self._blend(places, *self._near.query(places, _NEIGHBOURS))
        opposite = np.hstack([places, -self.wall * near])
        far, height = self._blend(places, *self._facing.query(opposite, _NEIGHBOURS))
        is_opposite = (near * far).sum(axis=1) < -_LIES_ALONG
        share = (is_opposite * depth / np.maximum(depth + height, 1e-12))[:, None]
        walls = np.where(is_opposite, np.maximum(depth + height, 0.1 * self.wall), self.wall)
        return unit((1 - share) * near - share * far), walls

    def _blend(self, places: Floats, gaps: Floats, samples: Integers) -> tuple[Floats, Floats]:
        """The normal among these samples, and how deep each place lies under them."""
        normals = self._normals[samples]
        is_alike = (normals * normals[:, :1]).sum(axis=2) > _LIES_ALONG
        weights = is_alike / (gaps**2 + 1e-12)
        normal = unit((weights[..., None] * normals).sum(axis=1))
        return normal, np.abs(((places - self._points[samples[:, 0]]) * normal).sum(axis=1))


def _broad_faces(
    positions: Floats, normals: Floats, areas: Floats, faces: Integers, wall: float
) -> Integers:
    """Those that mostly face the way that most of the surface around them does."""
    tree, products = KDTree(positions), areas[:, None] * _outer(normals)
    numbers = np.unique(faces)
    each = max(_VOTERS // len(numbers), 8)
    votes = []
    for number in numbers:
        own = np.flatnonzero(faces == number)
        total = np.cumsum(areas[own])
        voters = own[np.searchsorted(total, (np.arange(each) + 0.5) / each * total[-1])]
        around = tree.query_ball_point(positions[voters], _REACH * wall)
        tensors = np.array([products[near].sum(axis=0) for near in around]).reshape(-1, 3, 3)
        usual = np.linalg.eigh(tensors)[1][..., -1]
        votes.append(np.mean(np.abs((usual * normals[voters]).sum(axis=1)) > _LIES_ALONG))
    return numbers[np.array(votes) >= min(0.6, max(votes))]


def _outer(vectors: Floats) -> Floats:
    return (vectors[:, :, None] * vectors[:, None]).reshape(-1, 9)
