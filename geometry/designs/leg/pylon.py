"""The shank: a plain tube that stands on z = 0."""

from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.sn_curve import fatigue_curve
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.load_line import design_level, tube_stress
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, tube_walls

MATERIAL = "al-7075-t6"
_KNEE_DISTANCE = 110.0
_ANKLE_ADAPTER_HEIGHT = 50.0
# Trade clamps take 30 mm, or 34 mm for heavy duty.
_STOCK_TUBES = ((30.0, 1.5), (30.0, 2.0), (30.0, 2.5), (34.0, 2.5), (34.0, 3.0), (34.0, 4.0))
_MARGIN = 2.0  # on the beam's stress: a clamp raises it
FREE = (FreeSize("outer_diameter", (22.0, 25.0, 30.0, 34.0)), FreeSize("wall", tube_walls(1, 6)))


class Parameters(Schema):
    outer_diameter: Length = Field(30.0, ge=2, le=200, description="Outside diameter of the tube")
    wall: Length = Field(2.0, ge=0.1, description="Wall thickness")
    length: Length = Field(250.0, ge=5, le=2000, description="Length of the tube")
    knee_distance: Length = Field(
        _KNEE_DISTANCE, ge=0, le=500, description="From the top of the tube up to the knee centre"
    )

    @model_validator(mode="after")
    def _leave_a_bore(self) -> Self:
        if self.outer_diameter - 2 * self.wall < 0.1:
            raise ValueError(
                f"wall = {self.wall:g}: it leaves no bore. Keep it under half of outer_diameter, "
                f"{self.outer_diameter / 2:g} mm"
            )
        return self


def defaults(person: Person) -> dict[str, Any]:
    gap = person.knee_height - person.ankle_height - _KNEE_DISTANCE - _ANKLE_ADAPTER_HEIGHT
    length = max(5.0 * round(gap / 5), 40.0)
    outer_diameter, wall = stock_tube(person, _KNEE_DISTANCE, _KNEE_DISTANCE + length)
    return {"outer_diameter": outer_diameter, "wall": wall, "length": length}


def stock_tube(person: Person, *ends: float) -> tuple[float, float]:
    """The first stock diameter and wall that last, with `ends` so many mm below the knee."""
    alloy = material(MATERIAL)
    curve = fatigue_curve(alloy)
    assert curve is not None
    level = design_level(person)
    # Goodman's rule for a stress that rises from nothing to its peak.
    allowed = 2 / (1 / curve.strength(level.cycles) + 1 / alloy.ultimate_strength) / _MARGIN
    for outer, wall in _STOCK_TUBES:
        peaks = (tube_stress(person, "cyclic_max", -end, outer, outer - 2 * wall) for end in ends)
        if max(peaks) <= allowed:
            break
    return outer, wall


def build(parameters: Parameters, person: Person) -> Part:
    outer = parameters.outer_diameter / 2
    inner = outer - parameters.wall
    solid = one_solid(cq.Workplane().circle(outer).circle(inner).extrude(parameters.length))
    faces = {
        "top": faces_on_plane(solid, "z", parameters.length),
        "bottom": faces_on_plane(solid, "z", 0),
        "outside": faces_on_cylinder(solid, (0, 0, 0), "z", outer),
        "bore": faces_on_cylinder(solid, (0, 0, 0), "z", inner),
    }
    rig = Rig("top", "bottom", (0.0, 0.0, parameters.length + parameters.knee_distance))
    return Part(solid, faces, MATERIAL, notes=Notes(rigs={"principal": rig, "torsion": rig}))
