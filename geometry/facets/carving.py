"""The part of a meshed body in which a smooth field is positive, as a closed surface.

The cut is found by marching tetrahedra, and so ends exactly on the body's own faces.
"""

from collections.abc import Sequence

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.creases import STEEPEST_FACET
from limbwright.geometry.facets.remeshing import Remesher
from limbwright.geometry.facets.shapes import Cylinder, Plane, Shape
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.surface import SmoothSurface
from limbwright.geometry.facets.three_mf import Triangles
from limbwright.geometry.facets.triangles import (
    angle_between,
    area_vectors,
    compacted,
    edge_keys,
    sides_across,
)

_CLEAR_OF_A_NODE = 0.08  # of an edge; nearer cuts would leave slivers
_TURN = np.radians(14)  # between neighbouring triangles of a free-form face
_CHORD = 0.01  # mm between a cylinder and its triangles


def carve(
    points: Floats,
    tets: Integers,
    triangles: Integers,
    face: Integers,
    values: Floats,
    shapes: Sequence[Shape | None],
) -> Facets:
    """`triangles` are the skin of the linear `tets`. The last of `shapes` is that of the cut."""
    is_in = values > 0
    crossed = tets[is_in[tets].any(axis=1) & ~is_in[tets].all(axis=1)]
    order = np.argsort(~is_in[crossed], axis=1, kind="stable")
    crossed = np.take_along_axis(crossed, order, axis=1)
    is_odd, inside = np.linalg.det(np.eye(4)[order]) < 0, is_in[crossed].sum(axis=1)

    # A corner is given by the two ends of the edge that it cuts, or by one node twice.
    def pieces(cells: Integers, *patterns: str) -> list[Integers]:
        ends = (np.array([list(map(int, pair)) for pair in each.split()]) for each in patterns)
        return [edge_keys(cells[:, each[:, 0]], cells[:, each[:, 1]]) for each in ends]

    found, faces = [], []
    for nodes, patterns in enumerate([["01 02 03"], ["02 03 13", "02 13 12"], ["03 13 23"]], 1):
        for keys in pieces(crossed[inside == nodes], *patterns):
            found.append(np.where(is_odd[inside == nodes, None], keys[:, ::-1], keys))
            faces.append(np.full(len(keys), len(shapes) - 1))
    first = (is_in[triangles] & ~is_in[triangles[:, [2, 0, 1]]]).argmax(axis=1)
    triangles = np.take_along_axis(triangles, (first[:, None] + np.arange(3)) % 3, axis=1)
    inside = is_in[triangles].sum(axis=1)
    for nodes, patterns in enumerate([["00 01 02"], ["00 11 12", "00 12 02"], ["00 11 22"]], 1):
        found += pieces(triangles[inside == nodes], *patterns)
        faces += [face[inside == nodes]] * len(patterns)
    keys, triangles = np.unique(np.vstack(found), return_inverse=True)
    a, b = keys >> 32, keys & 0xFFFFFFFF
    share = values[a] / np.where(a == b, 1, values[a] - values[b])
    share = np.clip(share, _CLEAR_OF_A_NODE, 1 - _CLEAR_OF_A_NODE)[:, None]
    used, face = np.unique(np.concatenate(faces), return_inverse=True)
    own = tuple(shapes[index] for index in used)
    points = _made_true(points[a] + share * (points[b] - points[a]), triangles, face, own)

    other, normals = sides_across(triangles) // 3, area_vectors(points[triangles])
    is_steep = angle_between(normals.repeat(3, axis=0), normals[other]) > STEEPEST_FACET
    is_free = np.array([shape is None for shape in own])[face].repeat(3)
    return Facets(
        points, triangles, face, own, (face.repeat(3) != face[other]) | is_steep & is_free
    )


def smoothed(facets: Facets, name: str, largest: float, smallest: float) -> Triangles:
    """In even triangles, as fine as its curves need, with every vertex on the true surface."""
    radii = np.array([getattr(shape, "radius", np.inf) for shape in facets.shapes])
    on_cylinders = np.minimum(np.sqrt(8 * _CHORD * radii), _TURN * radii)

    def rule(curvature: Floats, is_hollow: Flags, face: Integers) -> Floats:
        sizes = np.clip(_TURN / np.maximum(curvature, 1e-9), smallest, largest)
        return np.minimum(sizes, on_cylinders[face])

    skin = Remesher(SmoothSurface(facets), rule, 0.5)
    skin.run()
    points = _made_true(skin.points, skin.triangles, skin.face, facets.shapes)
    return Triangles(name, *compacted(points, skin.triangles), skin.face)


def _made_true(
    points: Floats, triangles: Integers, face: Integers, shapes: Sequence[Shape | None]
) -> Floats:
    exact = [
        (shape, np.unique(triangles[face == index]))
        for index, shape in enumerate(shapes)
        if isinstance(shape, Plane | Cylinder)
    ]
    points = points.copy()
    for shape, own in exact * 12:  # in turn, so that an edge ends on both of its faces
        points[own] = shape.project(points[own])[0]
    return points
