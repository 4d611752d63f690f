"""Covers solids with triangles. Runs in the CAD process."""

import math

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from limbwright.core.errors import ComputeError
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.model import Body
from limbwright.geometry.tessellation import Surface

_FINEST_SHARE = 2e-5  # of a body's diagonal: it bounds the triangles of a very large one


def body_surface(body: Body, tolerance: float, angle: float = 0.5) -> Surface:
    """`tolerance` is in mm, whatever the size of a face; `angle` is in radians."""
    if facets := body.facets:
        keys = facets.face[:, None] << 32 | facets.triangles
        keys, corners = np.unique(keys, return_inverse=True)
        return Surface(facets.points[keys & 0xFFFFFFFF], corners, 1 + facets.face)
    solid = solid_of(body)
    tolerance = max(tolerance, _FINEST_SHARE * math.dist(*body.bounds))
    BRepMesh_IncrementalMesh(solid.wrapped, tolerance, False, angle, False)
    points: list[tuple[float, float, float]] = []
    triangles, numbers = [], []
    for number, face in enumerate(solid.Faces(), 1):
        location = TopLoc_Location()
        patch = BRep_Tool.Triangulation_s(face.wrapped, location)
        if patch is None:
            continue  # a sliver; an export's check finds any gap that it leaves
        corners = np.array([patch.Triangle(i + 1).Get() for i in range(patch.NbTriangles())])
        is_reversed = face.wrapped.Orientation() == TopAbs_REVERSED
        triangles.append(corners[:, :: -1 if is_reversed else 1] - 1 + len(points))
        numbers.append(np.full(len(corners), number))
        place = location.Transformation()
        points += [patch.Node(i + 1).Transformed(place).Coord() for i in range(patch.NbNodes())]
    if not triangles:
        raise ComputeError(f'The CAD kernel could not cover "{body.name}" with triangles.')
    return Surface(np.array(points), np.concatenate(triangles), np.concatenate(numbers))
