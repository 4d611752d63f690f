"""The protective cover: a thin calf-shaped shell that hangs from a hub on the pylon."""

from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg import tube_clamp
from limbwright.geometry.designs.leg.duty import to_half_mm
from limbwright.geometry.designs.leg.profiles import post, turned
from limbwright.geometry.designs.limits import at_most
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

MATERIAL = "pa12-printed"
_HUB_LENGTH = 24.0
_HUB_WALL = 2.5
_KEY_HOLE = 7.0
_LID = 2.5
_BLEND = 2.5
_CLEARANCE = 4.5  # round the lugs of the height adjuster
# From the ankle up: the share of the length, and how much of the calf's bulge is there.
_CALF = ((0.0, 0.0), (0.3, 0.2), (0.72, 1.0), (1.0, 0.45))
FREE = (FreeSize("wall", steps(0.8, 3, 0.2)),)


class Shell(Schema):
    calf_width: Length = Field(84.0, ge=50, le=200, description="At its widest")
    wall: Length = Field(1.2, ge=0.8, le=5, description="Thickness of the shell")


class Parameters(Shell):
    length: Length = Field(230.0, ge=60, le=700, description="Along the pylon")
    tube_diameter: Length = Field(30.0, ge=20, le=40, description="Of the pylon that it grips")
    key_hole_height: Length = Field(
        67.0, ge=5, description="Of the hole through which a key reaches the height adjuster"
    )

    @model_validator(mode="after")
    def _keep_the_hole_in_the_shell(self) -> Self:
        at_most(self, "key_hole_height", self.length - _HUB_LENGTH, "it must lie below the hub")
        return self


def defaults(person: Person) -> dict[str, Any]:
    return {"calf_width": to_half_mm(0.9 * person.knee_width)}


def build(parameters: Parameters, person: Person) -> Part:
    """Its open end lies on z = 0."""
    top, tube = parameters.length, parameters.tube_diameter
    cavity = _loft(parameters, parameters.wall).cut(post(1000, top - _LID, top + 1))
    cavity = one_solid(cq.Workplane(obj=one_solid(cavity)).edges(">Z").fillet(_BLEND))
    boss, end, ceiling = tube / 2 + _HUB_WALL, top - _HUB_LENGTH, top - _LID
    section = [(0, end), (boss, end), (boss, ceiling), (boss + 2 * _BLEND, ceiling), (0, top)]
    hub = turned([(corner, _BLEND if corner == (boss, ceiling) else 0) for corner in section])
    screw = (0, tube_clamp.screw_axis(tube, 0.0, -1)[0], parameters.key_hole_height)
    key_hole = cq.Solid.makeCylinder(_KEY_HOLE / 2, parameters.calf_width, screw, (1, 0, 0))
    shell = _loft(parameters, 0.0).cut(cavity.cut(hub))
    solid = one_solid(shell.cut(post(tube, 0, top), key_hole))
    outside = max(solid.Faces(), key=lambda face: face.Area())
    faces = {
        "hub": faces_on_cylinder(solid, (0, 0, 0), "z", tube / 2),
        "outside": [outside],
        "rim": faces_on_plane(solid, "z", 0),
    }
    return Part(solid, faces, MATERIAL)


def _loft(parameters: Parameters, inset: float) -> cq.Solid:
    """The shin stays nearly straight, and the calf swells to the rear."""
    least = parameters.tube_diameter / 2 + tube_clamp.LUG_REACH + _CLEARANCE + parameters.wall
    swell = max(parameters.calf_width / 2 - least, 0.0)
    sections = []
    for share, bulge in _CALF:
        centre = cq.Vector(-0.7 * bulge * swell, 0, share * parameters.length)
        sections.append(cq.Wire.makeCircle(least + bulge * swell - inset, centre, (0, 0, 1)))
    return cq.Solid.makeLoft(sections)
