"""gmsh's linear mesh as arrays, raised to second order on the CAD faces.

Only the surface is raised by gmsh. Inner edges are straight, and numpy halves them many times
faster. That also keeps gmsh's own order of the ten nodes out of our arrays.
"""

from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.meshing.generate import AttemptFailedError
from limbwright.meshing.mesh import TET_EDGES
from limbwright.meshing.session import gmsh
from limbwright.meshing.topology import Region

_LINEAR_TYPES = {1: 1, 2: 2, 3: 4}  # gmsh's line, triangle and tetrahedron
_TRIANGLE6 = 9


@dataclass(frozen=True, eq=False)
class Patch:
    """The triangles of one surface. Their sense and that of the normals are gmsh's."""

    triangles: Integers  # (triangles, 6)
    normals: Floats  # (triangles, 6, 3)
    is_flat: bool = False


@dataclass(frozen=True, eq=False)
class JoinedMesh:
    """Bodies that still share the nodes where they touch. Some points are unused."""

    points: Floats
    tets: Integers  # (elements, 10), body by body
    tet_body: Integers
    patches: dict[int, Patch]


def node_positions() -> Floats:
    """Indexed by gmsh's tags."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    positions = np.zeros((int(tags.max(initial=0)) + 1, 3))
    positions[tags] = coordinates.reshape(-1, 3)
    return positions


def elements_on(dim: int, tag: int) -> Integers:
    nodes = gmsh.model.mesh.getElementsByType(_LINEAR_TYPES[dim], tag)[1]
    return np.asarray(nodes, dtype=np.int64).reshape(-1, dim + 1)


def read_second_order(regions: list[Region]) -> JoinedMesh:
    blocks = [np.vstack([elements_on(3, tag) for tag in region.volumes]) for region in regions]
    for region, block in zip(regions, blocks, strict=True):
        if not len(block):
            raise AttemptFailedError(f'"{region.name}" got no elements.')
    corners, linear_points = np.vstack(blocks), node_positions()
    gmsh.model.mesh.clear(gmsh.model.getEntities(3))
    gmsh.model.mesh.setOrder(2)
    surface_points = node_positions()
    patches = {tag: _read_patch(tag) for region in regions for tag in region.surfaces}

    # The tags of new nodes may be those that the cleared inner nodes had.
    first_new = len(linear_points)
    for patch in patches.values():
        patch.triangles[:, 3:] += first_new
    triangles = np.vstack([patch.triangles for patch in patches.values()])
    edges, tet_edges = np.unique(_edge_keys(corners, TET_EDGES, first_new), return_inverse=True)
    middles = (linear_points[edges // first_new] + linear_points[edges % first_new]) / 2
    sides = _edge_keys(triangles, ((0, 1), (1, 2), (2, 0)), first_new)
    on_surface = np.minimum(np.searchsorted(edges, sides), len(edges) - 1)
    curved = surface_points[triangles[:, 3:] - first_new]
    middles[on_surface] = curved
    if np.any(edges[on_surface] != sides) or np.abs(middles[on_surface] - curved).max() > 1e-6:
        raise AttemptFailedError("the triangles of a narrow face collapsed.")
    start = 0
    for patch in patches.values():
        patch.triangles[:, 3:] = first_new + on_surface[start : start + len(patch.triangles)]
        start += len(patch.triangles)
    return JoinedMesh(
        points=np.vstack([linear_points, middles]),
        tets=np.hstack([corners, first_new + tet_edges.reshape(-1, 6)]),
        tet_body=np.repeat(np.arange(len(blocks)), [len(block) for block in blocks]),
        patches=patches,
    )


def _edge_keys(cells: Integers, edges: tuple[tuple[int, int], ...], nodes: int) -> Integers:
    first, second = (cells[:, list(end)] for end in zip(*edges, strict=True))
    return np.minimum(first, second) * nodes + np.maximum(first, second)


def _read_patch(surface: int) -> Patch:
    nodes = gmsh.model.mesh.getElementsByType(_TRIANGLE6, surface)[1]
    triangles = np.asarray(nodes, dtype=np.int64).reshape(-1, 6)
    if not len(triangles):
        return Patch(triangles, np.zeros((0, 6, 3)))
    if gmsh.model.getType(2, surface) == "Plane":
        normal = gmsh.model.getNormal(surface, [0, 0])
        return Patch(triangles, np.broadcast_to(normal, (len(triangles), 6, 3)), is_flat=True)
    tags, _, uv = gmsh.model.mesh.getNodes(2, surface, includeBoundary=True)
    tags = tags.astype(np.int64)
    normals = gmsh.model.getNormal(surface, uv).reshape(-1, 3)
    order = np.argsort(tags)
    rows = order[np.minimum(np.searchsorted(tags, triangles, sorter=order), len(tags) - 1)]
    return Patch(triangles, normals[rows] * (tags[rows] == triangles)[..., None])
