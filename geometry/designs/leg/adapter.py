"""The socket adapter: a four-bolt flange on a neck that screws onto the knee."""

from typing import Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg.knee_layout import ALLOY, Layout
from limbwright.geometry.designs.leg.knee_upper_block import (
    STUB_DIAMETER,
    STUB_HEIGHT,
    shoulder_height,
)
from limbwright.geometry.designs.leg.profiles import post, turned
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

BOLT = 6
# Anticlockwise from the front left, in half sides of the bolt square.
CORNERS = ((1, 1), (-1, 1), (-1, -1), (1, -1))
_BLEND = 3.5
_EDGE = 7.5  # from a bolt's axis to the flange's edge
FREE = (
    FreeSize("neck_diameter", steps(31, 35, 0.5)),
    FreeSize("flange_thickness", steps(6, 14, 0.5)),  # at least a bolt's diameter of thread
)


class Spool(Schema):
    height: Length = Field(43.0, ge=26, le=200, description="From the knee up to the socket")
    neck_diameter: Length = Field(34.0, ge=31, le=35, description="Outside diameter of the neck")
    flange_thickness: Length = Field(9.0, ge=3, le=20, description="Also the bolts' thread length")

    @model_validator(mode="after")
    def _leave_a_neck(self) -> Self:
        least = self.flange_thickness + _BLEND + STUB_HEIGHT + 1
        if self.height < least:
            raise ValueError(
                f"height = {self.height:g}: it leaves no neck. Make it at least {least:g} mm, or "
                "flange_thickness smaller"
            )
        return self


class Parameters(Spool):
    bolt_spacing: Length = Field(36.0, ge=36, le=80, description="Side of the bolts' square")


def bolt_positions(parameters: Parameters) -> list[tuple[float, float]]:
    half = parameters.bolt_spacing / 2
    return [(x * half, y * half) for x, y in CORNERS]


def build(parameters: Parameters, person: Person) -> Part:
    """Stands on z = 0."""
    top, neck = parameters.height, parameters.neck_diameter / 2
    under, bore = top - parameters.flange_thickness, STUB_DIAMETER / 2
    side = parameters.bolt_spacing + 2 * _EDGE
    spool = turned(
        [
            ((bore, 0), 0),
            ((neck, 0), 0),
            ((neck, under), _BLEND),
            ((side, under), 0),
            ((side, top), 0),
            ((bore, top), 0),
        ]
    )
    plan = cq.Workplane().rect(side, side).extrude(top).edges("|Z").fillet(_EDGE)
    bolts = bolt_positions(parameters)
    holes = [post(BOLT, under - 0.5, top, x, y) for x, y in bolts]
    solid = one_solid(spool.intersect(one_solid(plan)).cut(*holes))
    faces = {
        "top": faces_on_plane(solid, "z", top),
        "bottom": faces_on_plane(solid, "z", 0),
        "blend": [face for face in solid.Faces() if face.geomType() == "TORUS"],
    } | {
        f"hole-{number}": faces_on_cylinder(solid, (x, y, 0), "z", BOLT / 2)
        for number, (x, y) in enumerate(bolts, 1)
    }
    rig = Rig("top", "bottom", (0.0, 0.0, -shoulder_height(Layout())))
    threads = {BOLT: f"M{BOLT}-6H", STUB_DIAMETER: f"M{STUB_DIAMETER:g}×1.5-6H"}
    notes = Notes(rigs={"principal": rig, "torsion": rig})
    return Part(solid, faces, ALLOY, notes=notes, callouts=threads)
