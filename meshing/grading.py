"""Meshing edges, faces and volumes in turn, each graded away from what was fine before it."""

from collections.abc import Mapping

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.meshing.budget import TRIANGLES_PER_SQUARE
from limbwright.meshing.readout import elements_on, node_positions
from limbwright.meshing.session import gmsh
from limbwright.meshing.settings import MeshSettings, SizeField
from limbwright.meshing.size_callback import SizeCallback
from limbwright.meshing.topology import Region

# As shares of a body's size. Stress gathers in hollows, not on rounded outer edges.
EASY_ON_CONVEX = 1 / 2
EASY_ON_CONCAVE = 1 / 12
SMALLEST = 1 / 20


def size_limits(
    regions: list[Region], sizes: Mapping[str, float], settings: MeshSettings, floor: float
) -> Floats:
    """The table of `SizeCallback`. An entity takes the least of all that it bounds."""
    tags = 1 + max(tag for _, tag in gmsh.model.getEntities())
    limits = np.full((4, tags, 3), max(sizes.values()))
    for region in regions:
        size = sizes[region.name]
        limits[3, region.volumes] = size
        smallest = floor * (settings.min_size or SMALLEST * size)
        for tag, face in region.surfaces.items():
            easy = EASY_ON_CONVEX * size if tag in region.convex else EASY_ON_CONCAVE * size
            largest = min(size, settings.face_sizes.get(face.number, size))
            row = (largest, min(easy, settings.min_size or easy), min(smallest, largest))
            limits[2, tag] = np.minimum(limits[2, tag], row)
    for dim in (2, 1):
        for _, tag in gmsh.model.getEntities(dim):
            below = gmsh.model.getAdjacencies(dim, tag)[1]
            limits[dim - 1, below] = np.minimum(limits[dim - 1, below], limits[dim, tag])
    return limits * settings.scale


def mesh_edges(callback: SizeCallback) -> None:
    """Once to learn where edges are fine, and again so that their neighbours follow."""
    gmsh.model.mesh.generate(1)
    positions = node_positions()
    points, sizes, radii = [], [], []
    for _, tag in gmsh.model.getEntities(1):
        ends = positions[elements_on(1, tag)]
        if count := len(ends):
            largest, easy, smallest = callback.limits[1, tag]
            lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
            # The count was rounded up; and an edge that is merely short needs no fine mesh.
            least = max(smallest, largest / 2 if count == 1 else easy if count == 2 else 0)
            points.append(ends.mean(axis=1))
            sizes.append(np.clip(lengths * count / (count - 0.5), min(least, largest), largest))
            radii.append(lengths / 2)
    if points:
        callback.refine(SizeField(*map(np.concatenate, (points, sizes, radii))))
    gmsh.model.mesh.clear()
    gmsh.model.mesh.generate(1)


def count_triangles(regions: list[Region], callback: SizeCallback) -> float:
    """An estimate that knows of curvature, before any meshing."""
    triangles = 0.0
    turn = gmsh.option.getNumber("Mesh.MeshSizeFromCurvature")
    for region in regions:
        for face, tag in {face: tag for tag, face in region.surfaces.items()}.items():
            largest, easy, smallest = callback.limits[2, tag]
            size = largest
            if turn and face.kind in ("cylinder", "sphere", "torus"):
                uv = np.mean(gmsh.model.getParametrizationBounds(2, tag), axis=0)
                curved = 2 * np.pi / turn / max(gmsh.model.getCurvature(2, tag, uv)[0], 1e-12)
                size = min(largest, max(curved, min(easy, 2.5 * curved), smallest))
            triangles += TRIANGLES_PER_SQUARE * face.area / size**2
    return triangles


def mesh_faces(callback: SizeCallback) -> None:
    gmsh.model.mesh.generate(2)
    positions = node_positions()
    points, sizes = [], []
    for _, tag in gmsh.model.getEntities(2):
        corners = positions[elements_on(2, tag)]
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
        points.append(corners.mean(axis=1))
        sizes.append(1.1 * sides.mean(axis=1))
    size = np.maximum(np.concatenate(sizes), 1e-6)
    callback.refine(SizeField(np.concatenate(points), size, size / 4))
