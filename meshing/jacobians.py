"""Whether curved tetrahedra are valid, and how well they are shaped.

The Jacobian determinant of a ten-node tetrahedron is a cubic. It is nowhere less than the least
of its twenty Bézier coefficients, so positive coefficients prove the whole element valid.
"""

import itertools
import math

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.meshing.mesh import TET_EDGES

_CHUNK = 10_000
_POWERS = np.array([p for p in itertools.product(range(4), repeat=4) if sum(p) == 3])


def shape_gradients(barycentric: Floats) -> Floats:
    """(places, 10, 3), by the reference coordinates."""
    gradients = np.zeros((len(barycentric), 10, 4))
    for corner in range(4):
        gradients[:, corner, corner] = 4 * barycentric[:, corner] - 1
    for node, (first, second) in enumerate(TET_EDGES, start=4):
        gradients[:, node, first] = 4 * barycentric[:, second]
        gradients[:, node, second] = 4 * barycentric[:, first]
    return gradients[..., 1:] - gradients[..., :1]


_PLACES = _POWERS / 3
GRADIENTS = shape_gradients(_PLACES)
TO_BEZIER = np.linalg.inv(
    np.prod(_PLACES[:, None] ** _POWERS, axis=2)
    * [6 / math.prod(map(math.factorial, powers)) for powers in _POWERS]
)


def bezier_coefficients(nodes: Floats) -> Floats:
    """(elements, 20) from the positions (elements, 10, 3)."""
    local = (nodes - nodes[:, :1]).transpose(2, 0, 1)
    (a, b, c), (d, e, f), (g, h, i) = (
        [coordinate @ GRADIENTS[..., k].T for k in range(3)]
        for coordinate in np.ascontiguousarray(local)
    )
    return (a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)) @ TO_BEZIER.T


def scaled_jacobians(points: Floats, tets: Integers) -> Floats:
    """A lower bound on each element's least Jacobian over its largest: 1 if straight."""
    scaled = np.empty(len(tets))
    for start in range(0, len(tets), _CHUNK):
        bezier = bezier_coefficients(points[tets[start : start + _CHUNK]])
        largest = np.maximum(np.abs(bezier).max(axis=1), 1e-300)
        scaled[start : start + _CHUNK] = bezier.min(axis=1) / largest
    return scaled


def shape_qualities(points: Floats, tets: Integers) -> Floats:
    """Volume over the cube of the r.m.s. edge: 1 if regular, 0 if flat, negative if inverted."""
    a, b, c = (points[tets[:, corner]] - points[tets[:, 0]] for corner in (1, 2, 3))
    squares = sum(np.einsum("ij,ij->i", edge, edge) for edge in (a, b, c, a - b, b - c, c - a))
    return np.sqrt(2) * np.einsum("ij,ij->i", np.cross(a, b), c) / (squares / 6) ** 1.5
