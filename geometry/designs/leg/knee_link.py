"""A side link of a polycentric knee: two eyes and a waist, from the origin up along z."""

import math
from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import REFERENCE_MASS, Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import HandValue, Notes, Part
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.designs.load_line import section_loads
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

MATERIAL = "duplex-1-4462"
_LENGTH_OVER_KNEE_HEIGHT = 69.46 / 481.0
_PIVOT_SPACING = 30.0  # between the front and rear links, which share the knee's moment
FREE = (
    FreeSize("thickness", steps(3, 12, 0.5)),
    FreeSize("waist", steps(5, 14, 1)),
    FreeSize("width", steps(15, 26, 1)),
)


class Parameters(Schema):
    length: Length = Field(69.46, le=1000, description="Between the centres of the bores")
    width: Length = Field(20.0, le=300, description="Outside diameter of the eyes")
    waist: Length = Field(15.0, ge=1, description="Width half-way between the eyes")
    neck_radius: Length | None = Field(
        None, ge=1, description="Between the eyes and the waist; a large one makes a single arc"
    )
    thickness: Length = Field(5.5, ge=0.5, le=100, description="Thickness, along y")
    bore: Length = Field(8.5, ge=1, description="Diameter of both bores")

    @model_validator(mode="after")
    def _check_outline(self) -> Self:
        at_most(self, "bore", self.width - 1, "it must leave a rim inside width")
        at_most(self, "waist", self.width, "the waist cannot be wider than the eyes' width")
        at_least(self, "length", 1.5 * self.width, "the eyes need room for a waist between them")
        return self


def defaults(person: Person) -> dict[str, Any]:
    length = person.knee_height * _LENGTH_OVER_KNEE_HEIGHT
    # Sideways bending governs, and it grows with weight and length.
    bending = (person.mass / REFERENCE_MASS) * (length / 69.46)
    thickness = max(math.ceil(15 * bending**0.5) / 2, 4.0)
    # A slim waist saves mass, and moves the highest stress from the bores' edges to a neck.
    return {"length": round(length, 2), "thickness": thickness, "waist": 8.0, "neck_radius": 12.0}


def build(parameters: Parameters, person: Person) -> Part:
    p = parameters
    bores = cq.Workplane("XZ").pushPoints([(0, 0), (0, p.length)]).circle(p.bore / 2)
    blank = _outline(p).extrude(p.thickness).translate((0, p.thickness / 2, 0))
    solid = one_solid(blank.cut(bores.extrude(p.thickness, both=True)))
    faces = {
        "lower-bore": faces_on_cylinder(solid, (0, 0, 0), "y", p.bore / 2),
        "upper-bore": faces_on_cylinder(solid, (0, 0, p.length), "y", p.bore / 2),
        "left-side": faces_on_plane(solid, "y", p.thickness / 2),
        "right-side": faces_on_plane(solid, "y", -p.thickness / 2),
    }
    return Part(solid, faces, MATERIAL, notes=_loads(p, person))


def _outline(p: Parameters) -> cq.Workplane:
    eye, waist, half = p.width / 2, p.waist / 2, p.length / 2
    plane = cq.Workplane("XZ")
    if eye - waist < 0.005:
        return plane.center(0, half).slot2D(p.length + p.width, p.width, 90)
    one_arc = (half**2 + waist**2 - eye**2) / (2 * (eye - waist))
    radius = min(p.neck_radius or one_arc, one_arc)
    # A neck is an arc that is tangent to an eye, at (x, z), and to the waist, at z = `neck`.
    neck = math.sqrt((eye + radius) ** 2 - (waist + radius) ** 2)
    x, z = eye * (waist + radius) / (eye + radius), eye * neck / (eye + radius)
    plane = plane.moveTo(x, z)
    for side, start in ((1, 0.0), (-1, p.length)):  # the second side is the first, turned round
        end = start + side * p.length
        if half - neck < 0.25:
            plane = plane.threePointArc((side * waist, half), (side * x, end - side * z))
        else:
            plane = plane.radiusArc((side * waist, start + side * neck), radius)
            plane = plane.lineTo(side * waist, end - side * neck)
            plane = plane.radiusArc((side * x, end - side * z), radius)
        plane = plane.threePointArc((0, end + side * eye), (-side * x, end - side * z))
    return plane.close()


def _loads(p: Parameters, person: Person) -> Notes:
    """Forces on the lower bore. Links come in pairs, one on each side of the knee."""
    angle = math.radians(person.q_angle)
    vectors = {
        "stance-along": (0.0, 0.0, person.weight * math.cos(angle)),
        "stance-across": (0.0, person.outward * person.weight * math.sin(angle), 0.0),
    }
    proof, cyclic = (
        max(axial + moment / _PIVOT_SPACING for axial, moment in section_loads(person, force, 0))
        / 2
        for force in ("proof", "cyclic_max")
    )
    vectors |= {"proof-push": (0.0, 0.0, proof), "cyclic-push": (0.0, 0.0, cyclic)}
    in_waist = HandValue(
        "Axial stress in the waist",
        "push",
        "von_mises",
        proof / (p.waist * p.thickness),
        (0.0, 0.0, p.length / 2),
    )
    return Notes(vectors=vectors, hand_values=(in_waist,))
