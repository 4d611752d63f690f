"""Turns CadQuery shapes into a Model of plain data, and back. Runs in the CAD process."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import cadquery as cq
import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.GProp import GProp_GProps
from OCP.TopTools import TopTools_FormatVersion

from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.core.errors import ComputeError, InputError
from limbwright.core.reuse import reused
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.face_point import inner_point
from limbwright.geometry.model import Body, Face, Model

_KINDS = {"plane", "cylinder", "cone", "sphere", "torus"}
# OpenCASCADE's default rule is exact enough for analytic faces, but not for splines.
_INTEGRATION_TOLERANCE = 1e-6


def measure(
    built: Part | Assembly, name: str = "part", parameters: Mapping[str, Any] | None = None
) -> Model:
    """The model of a part, whose body is then called `name`, or of an assembly."""
    parts = built.parts if isinstance(built, Assembly) else {name: built}
    bodies: list[Body] = []
    faces: list[Face] = []
    named: dict[str, tuple[int, ...]] = {}
    for body, part in parts.items():
        solid = _only_solid(part.solid, body)
        numbers = {face: number for number, face in enumerate(solid.Faces(), len(faces) + 1)}
        brep = brep_of(solid)
        found, volume = reused(("measures", body, brep), partial(_measures, solid, body))
        own = [replace(face, number=face.number + len(faces)) for face in found]
        faces += own
        bodies.append(_measure_body(solid, own, body, part, brep, volume))
        for label, members in part.faces.items():
            key = f"{body}.{label}" if isinstance(built, Assembly) else label
            if not members or not all(face in numbers for face in members):
                raise ComputeError(
                    f'The name "{key}" does not stand for faces of the finished solid. '
                    "Pick named faces after the last cut, fillet or move."
                )
            named[key] = tuple(sorted({numbers[face] for face in members}))
    for key, labels in built.faces.items() if isinstance(built, Assembly) else ():
        named[key] = tuple(sorted(number for label in labels for number in named[label]))
    model = Model(
        tuple(bodies), tuple(faces), named, notes=built.notes, parameters=parameters or {}
    )
    if isinstance(built, Assembly):
        return replace(model, joints=tuple(built.joints), bolts=tuple(built.bolts))
    return model


def solid_of(body: Body) -> cq.Solid:
    """The body's solid, whose faces come in the order of their numbers."""
    if body.facets:
        raise InputError(
            f'"{body.name}" is made of triangles, and this needs its exact solid. Give it as STEP.'
        )
    return cq.Shape.importBrep(io.BytesIO(body.brep))


def measure_moved(body: Body, motion: Floats) -> Model:
    """`motion` is rigid: (3, 4), a turn and then a shift."""
    place = cq.Plane(tuple(motion[:, 3]), tuple(motion[:, 0]), tuple(motion[:, 2]))
    return measure(Part(solid_of(body).transformShape(place.rG)), body.name)


def brep_of(solid: cq.Solid) -> bytes:
    stream = io.BytesIO()
    # Without triangles, and in the oldest format: gmsh reads it with another OpenCASCADE.
    version = TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1
    BRepTools.Write_s(solid.wrapped, stream, False, False, version)
    return stream.getvalue()


def volume_of(shape: cq.Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(_integrable(shape), properties, _INTEGRATION_TOLERANCE)
    return float(properties.Mass())


def _integrable(shape: cq.Shape) -> Any:
    """The integrator misses the knots of an extruded or revolved spline, and errs by percents."""
    is_swept = any(face.geomType() in ("EXTRUSION", "REVOLUTION") for face in shape.Faces())
    return (shape.toNURBS() if is_swept else shape).wrapped


def _only_solid(shape: cq.Shape, name: str) -> cq.Solid:
    solids = shape.Solids()
    if len(solids) != 1:
        raise ComputeError(f'"{name}" came out as {len(solids)} solids, and a part must be one.')
    return solids[0]


def _measures(solid: cq.Solid, name: str) -> tuple[list[Face], float]:
    """Its faces, numbered from 1, and its volume."""
    if not solid.isValid():
        raise ComputeError(
            f'The CAD kernel made an invalid solid of "{name}". Change its dimensions slightly.'
        )
    faces = [_measure_face(face, number, name) for number, face in enumerate(solid.Faces(), 1)]
    return faces, volume_of(solid)


def _measure_body(
    solid: cq.Solid, faces: list[Face], name: str, part: Part, brep: bytes, volume: float
) -> Body:
    corners = np.array([face.bounds for face in faces]).reshape(-1, 3)
    return Body(
        name=name,
        brep=brep,
        volume=volume,
        area=sum(face.area for face in faces),
        bounds=(as_vector(corners.min(axis=0)), as_vector(corners.max(axis=0))),
        material=part.material,
        role=part.role,
        callouts=tuple(_callouts(solid, faces, part)),
        corner_radius=part.corner_radius,
        specification=part.specification,
    )


def _callouts(solid: cq.Solid, faces: list[Face], part: Part) -> Iterator[tuple[Vector, str]]:
    """One that is given by name comes before one that is given by diameter."""
    named = {face: text for key, text in part.callouts.items() for face in part.faces.get(key, ())}
    sized = {round(key, 3): text for key, text in part.callouts.items() if not isinstance(key, str)}
    for face, measured in zip(solid.Faces(), faces, strict=True):
        if part.callouts and measured.kind == "cylinder":
            diameter = 2 * BRepAdaptor_Surface(face.wrapped).Cylinder().Radius()
            if text := named.get(face) or sized.get(round(diameter, 3)):
                yield measured.point, text


def _measure_face(face: cq.Face, number: int, body: str) -> Face:
    kind = face.geomType().lower()
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(_integrable(face), properties, _INTEGRATION_TOLERANCE)
    point, normal = inner_point(face)
    return Face(
        number=number,
        body=body,
        kind=kind if kind in _KINDS else "freeform",
        area=properties.Mass(),
        point=point,
        normal=normal,
        centre=as_vector(properties.CentreOfMass().Coord()),
        bounds=_bounds(face),
    )


def _bounds(face: cq.Face) -> tuple[Vector, Vector]:
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(face.wrapped, box, False, False)
    box.SetGap(0.0)
    return as_vector(box.CornerMin().Coord()), as_vector(box.CornerMax().Coord())
