"""How designs pick their faces and edges by geometry, and round them. Runs in the CAD process."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import cadquery as cq
from OCP.BRepAdaptor import BRepAdaptor_Surface

from limbwright.core.errors import ComputeError, InputError
from limbwright.geometry.design import Notes, Part

Axis = Literal["x", "y", "z"]
TOLERANCE = 1e-4  # mm


def one_solid(shape: cq.Shape | cq.Workplane) -> cq.Solid:
    """The only solid in the result of a modelling step."""
    solids = shape.solids().vals() if isinstance(shape, cq.Workplane) else shape.Solids()
    if len(solids) != 1:
        raise ComputeError(f"The CAD kernel made {len(solids)} solids where one was expected.")
    return solids[0]


def faces_on_plane(solid: cq.Shape, axis: Axis, at: float) -> list[cq.Face]:
    """The flat faces that lie in the plane `axis` = `at`."""
    index = "xyz".index(axis)
    return [
        face
        for face in solid.Faces()
        if face.geomType() == "PLANE"
        and abs(face.normalAt().toTuple()[index]) > 1 - 1e-9
        and abs(face.Center().toTuple()[index] - at) < TOLERANCE
    ]


def faces_on_cylinder(
    solid: cq.Shape, through: Sequence[float], axis: Axis | Sequence[float], radius: float
) -> list[cq.Face]:
    """The faces of the bore or pin of `radius` whose axis passes `through` a point."""
    steps = [float(axis == name) for name in "xyz"] if isinstance(axis, str) else axis
    direction = cq.Vector(*steps).normalized()
    found = []
    for face in solid.Faces():
        if face.geomType() == "CYLINDER":
            cylinder = BRepAdaptor_Surface(face.wrapped).Cylinder()
            errors = (
                abs(cylinder.Radius() - radius),
                cq.Vector(cylinder.Axis().Direction()).cross(direction).Length,
                (cq.Vector(cylinder.Location()) - cq.Vector(*through)).cross(direction).Length,
            )
            if max(errors) < TOLERANCE:
                found.append(face)
    return found


def faces_at(solid: cq.Shape, *points: Sequence[float]) -> list[cq.Face]:
    """The face nearest to each point."""
    faces = solid.Faces()
    vertices = (cq.Vertex.makeVertex(*point) for point in points)
    return list(dict.fromkeys(min(faces, key=vertex.distance) for vertex in vertices))


def faces_where(solid: cq.Shape, test: Callable[[cq.Vector], bool]) -> list[cq.Face]:
    """The faces all of whose edges pass `test`, at their ends and middles."""
    return [face for face in solid.Faces() if all(_passes(edge, test) for edge in face.Edges())]


def edges_where(solid: cq.Shape, test: Callable[[cq.Vector], bool]) -> list[cq.Edge]:
    """The edges that pass `test` at their ends and at points between."""
    return [edge for edge in solid.Edges() if _passes(edge, test)]


def _passes(edge: cq.Edge, test: Callable[[cq.Vector], bool]) -> bool:
    first, last = edge.bounds()
    steps = (first + share * (last - first) for share in (0, 0.25, 0.5, 0.75, 1))
    return all(test(edge.positionAt(step, "parameter")) for step in steps)


def fillet(solid: cq.Shape, edges: Iterable[cq.Edge], radius: float, parameter: str) -> cq.Solid:
    """Round `edges`. If the kernel cannot, the error names `parameter`, which set the radius."""
    chosen = list(edges)
    if not chosen:
        raise ComputeError(f"No edge was found for the fillet that {parameter} sets.")
    try:
        rounded = one_solid(one_solid(solid).fillet(radius, chosen))
    except Exception:  # OpenCASCADE's failures share no base class in Python
        rounded = None
    if rounded is None or not rounded.isValid():
        raise InputError(
            f"model.parameters.{parameter} = {radius:g}: a fillet of this radius does not fit "
            "between the faces beside it. Make it smaller."
        )
    return rounded


def moved(part: Part, location: cq.Location) -> Part:
    """The part in another place, with its named faces. Its notes stay behind."""
    solid = part.solid.moved(location)
    twin = dict(zip(part.solid.Faces(), solid.Faces(), strict=True))
    faces = {name: [twin[face] for face in members] for name, members in part.faces.items()}
    return replace(part, solid=solid, faces=faces, notes=Notes())
