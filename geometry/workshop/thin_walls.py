"""Walls thinner than a limit, found by rays sent inward from the surface."""

from dataclasses import dataclass

import numpy as np
import trimesh
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import reference, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkStaticCellLocator

from limbwright.core.arrays import Flags, Floats, Integers, Vector, as_vector

_RAYS = 8000
_START = 1e-3  # mm under the surface, so that a ray misses the triangle that it leaves
_FACING = -np.cos(np.radians(30))  # two faces at a greater angle are a corner, not a wall
_ALLOWANCE = 0.05  # mm: how far triangles may lie from the true surface


@dataclass(frozen=True)
class ThinWall:
    thickness: float
    at: Vector
    area: float


def thin_wall(mesh: trimesh.Trimesh, limit: float) -> ThinWall | None:
    """The thinnest place under `limit`, if there is one."""
    starts, depths, areas, _ = _sound(mesh, max(limit - _ALLOWANCE, limit / 2))
    area = float(areas[np.isfinite(depths)].sum())
    if area < limit**2:
        return None
    return ThinWall(float(depths.min()), as_vector(starts[depths.argmin()]), area)


def thin_places(
    points: Floats, triangles: Integers, is_chosen: Flags, limit: float
) -> tuple[Floats, Floats]:
    """Both ends of some lines that cross a wall under `limit`, from the chosen triangles."""
    mesh = trimesh.Trimesh(points, triangles, process=False)
    starts, depths, areas, normals = _sound(mesh, limit, is_chosen)
    is_thin = np.isfinite(depths)
    is_thin &= areas[is_thin].sum() > limit**2 / 4  # less is the tip of an edge
    return starts[is_thin], starts[is_thin] - depths[is_thin, None] * normals[is_thin]


def usual_wall(mesh: trimesh.Trimesh) -> float:
    """The thickness that half of a shell's surface has, or less."""
    _, depths, areas, _ = _sound(mesh, float(mesh.scale))
    return float(np.quantile(depths, 0.5, weights=areas, method="inverted_cdf"))


def _sound(
    mesh: trimesh.Trimesh, reach: float, is_chosen: Flags | bool = True
) -> tuple[Floats, Floats, Floats, Floats]:
    """Places on the surface, the wall at each if it is within `reach`, their areas and normals."""
    random, areas = np.random.default_rng(0), mesh.area_faces * is_chosen
    # Half of the rays go by area and half by triangle, so that a small feature gets some.
    chance = (areas / areas.sum() + (areas > 0) / np.count_nonzero(areas)) / 2
    triangles = random.choice(len(areas), _RAYS, p=chance)
    starts = np.einsum("ij,ijk->ik", random.dirichlet((1, 1, 1), _RAYS), mesh.triangles[triangles])
    normals = np.asarray(mesh.face_normals)
    locator, depths = _locator(mesh), np.full(_RAYS, np.inf)
    share, part, cell, hit, local = reference(0.0), reference(0), reference(0), [0.0] * 3, [0.0] * 3
    for ray, (start, normal) in enumerate(zip(starts, normals[triangles], strict=True)):
        ends = start - _START * normal, start - reach * normal
        is_hit = locator.IntersectWithLine(*ends, 1e-9, share, hit, local, part, cell)
        if is_hit and normals[int(cell)] @ normal < _FACING:
            depths[ray] = np.linalg.norm(start - hit)
    return starts, depths, areas[triangles] / chance[triangles] / _RAYS, normals[triangles]


def _locator(mesh: trimesh.Trimesh) -> vtkStaticCellLocator:
    points, cells, surface = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk(np.array(mesh.vertices), deep=True))
    cells.SetData(
        3, numpy_to_vtkIdTypeArray(np.array(mesh.faces, dtype=np.int64).ravel(), deep=True)
    )
    surface.SetPoints(points)
    surface.SetPolys(cells)
    locator = vtkStaticCellLocator()
    locator.SetDataSet(surface)
    locator.BuildLocator()
    return locator
