"""Volumes, areas and sizes of a mesh, by other means than the mesher's own."""

import numpy as np
from skfem import Basis, ElementTetP2, MeshTet2


def _area_vectors(mesh):
    """At the middles of the sides, which is a rule of degree two: (triangles, 3, 3)."""
    a, b, c, ab, bc, ca = mesh.points[mesh.triangles].transpose(1, 0, 2)
    tangents = [
        (b - a, 2 * (bc + ca - ab) - a - c),
        (a + b + 2 * (bc - ab - ca), a + c + 2 * (bc - ab - ca)),
        (2 * (ab + bc - ca) - a - b, c - a),
    ]
    return np.stack([np.cross(*pair) for pair in tangents], axis=1) / 6


def face_areas(mesh):
    """Indexed by face number."""
    return np.bincount(mesh.triangle_face, np.linalg.norm(_area_vectors(mesh), axis=2).sum(axis=1))


def enclosed_volumes(mesh):
    """Of each body, by the divergence theorem: it needs a closed, outward surface."""
    places = mesh.points[mesh.triangles[:, 3:]] - mesh.points.mean(axis=0)
    return np.bincount(mesh.triangle_body, (places * _area_vectors(mesh)).sum(axis=(1, 2))) / 3


def signed_jacobians(mesh):
    """By scikit-fem, at 15 points in each element."""
    curved = MeshTet2(mesh.points.T.copy(), mesh.tets.T.copy())
    basis = Basis(curved, ElementTetP2(), intorder=6)
    return basis.mapping.detDF(basis.X)


def side_lengths(mesh, triangles=slice(None)):
    corners = mesh.points[mesh.triangles[triangles, :3]]
    return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).mean(axis=1)
