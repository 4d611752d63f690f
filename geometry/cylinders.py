"""The cylindrical surfaces of a solid, whose pieces are put together. Runs in the CAD process."""

import math
from collections.abc import Sequence
from typing import cast

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface

from limbwright.core.arrays import Floats, as_vector
from limbwright.geometry.face_groups import Cylinder
from limbwright.geometry.facets import shapes
from limbwright.geometry.facets.bodies import angle_covered
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.model import Body

_SAME = 1e-3  # mm: STEP files round their coordinates


def find_cylinders(body: Body, indices: Sequence[int]) -> list[Cylinder]:
    """Of the body's faces at `indices`. Many programs draw a hole as two halves."""
    if body.facets:
        return [_faceted(body.facets, index) for index in indices]
    faces = solid_of(body).Faces()
    pieces = {index: _cylinder(faces[index], index) for index in indices}
    joined = {index: {index} for index in indices}
    owners: dict[cq.Edge, int] = {}
    for index, piece in pieces.items():
        for edge in faces[index].Edges():
            other = owners.setdefault(edge, index)
            if other != index and _is_seam(edge, piece, pieces[other]):
                both = joined[index] | joined[other]
                joined |= dict.fromkeys(both, both)
    return [
        pieces[group[0]]._replace(indices=group, angle=sum(pieces[i].angle for i in group))
        for group in sorted({tuple(sorted(group)) for group in joined.values()})
    ]


def _cylinder(face: cq.Face, index: int) -> Cylinder:
    surface = BRepAdaptor_Surface(face.wrapped)
    cylinder = surface.Cylinder()
    return Cylinder(
        (index,),
        as_vector(cylinder.Location().Coord()),
        as_vector(cylinder.Axis().Direction().Coord()),
        cylinder.Radius(),
        math.degrees(surface.LastUParameter() - surface.FirstUParameter()),
    )


def _faceted(facets: Facets, index: int) -> Cylinder:
    shape = cast(shapes.Cylinder, facets.shapes[index])
    origin, axis = as_vector(shape.origin), as_vector(shape.axis)
    return Cylinder((index,), origin, axis, shape.radius, angle_covered(facets, index))


def _is_seam(edge: cq.Edge, first: Cylinder, second: Cylinder) -> bool:
    """An edge along one surface. One that runs round it was put there to divide it."""

    def across(vector: Floats) -> float:
        return float(np.linalg.norm(np.cross(vector, first.axis)))

    chord = np.array((edge.endPoint() - edge.startPoint()).toTuple())
    return bool(
        abs(first.radius - second.radius) < _SAME
        and across(np.array(second.axis)) < 1e-5
        and across(np.subtract(first.origin, second.origin)) < _SAME
        and across(chord) < _SAME < np.linalg.norm(chord)
    )
