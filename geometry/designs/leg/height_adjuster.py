"""The height adjuster: a clamped sleeve in which the pylon slides, on a bracket for the ankle."""

from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg import ankle, tube_clamp
from limbwright.geometry.designs.leg.knee_layout import ALLOY
from limbwright.geometry.designs.leg.profiles import pin, plate, polygon, turned
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

_BLEND = 4.0
_TANG_TIP = 7.0
_RELIEF = 3.0  # radius of the groove that clears the ankle's edge, in place of a sharp corner
# Less would leave a clinic too little to adjust. It is drawn half-way out.
TRAVEL = FreeSize("travel", (16.0, 20.0, 30.0, 40.0, 50.0), tied={"extension": 0.5})
FREE = (
    FreeSize("wall", steps(2.5, 6, 0.5)),
    FreeSize("base", steps(4, 16, 1)),
    FreeSize("tang", steps(8, 20, 1)),
)


class Travel(Schema):
    travel: Length = Field(50.0, ge=0, le=120, description="The range of adjustment")
    extension: Length = Field(25.0, ge=0, description="How much of the travel is used")
    least_grip: Length = Field(30.0, ge=26, le=80, description="On the pylon, at full extension")
    wall: Length = Field(3.5, ge=2.5, le=6, description="Of the sleeve")
    base: Length = Field(9.0, ge=4, le=25, description="Thickness between the sleeve and the ankle")

    @model_validator(mode="after")
    def _stay_within_travel(self) -> Self:
        if self.extension > self.travel:
            raise ValueError(
                f"extension = {self.extension:g}: keep it within travel, {self.travel:g} mm"
            )
        return self

    @property
    def height(self) -> float:
        """From the top of the ankle to the sleeve's mouth."""
        return self.base + self.travel + self.least_grip


class Sleeve(Travel):
    tang: Length = Field(13.0, ge=8, le=20, description="Thickness behind the ankle, at the root")


class Parameters(Sleeve):
    tube_diameter: Length = Field(30.0, ge=20, le=40, description="Of the pylon that it clamps")
    ankle_width: Length = Field(56.0, ge=30, le=90, description="Of the ankle's strip")
    ankle_thickness: Length = Field(20.0, ge=4, le=25, description="Of the ankle's strip")
    ankle_grip: Length = Field(ankle.GRIP, ge=32, le=80, description="Along the ankle's strip")

    def tang_back(self, drop: float) -> float:
        """Where a bolt that is so far down leaves the tang, along x."""
        share = drop / self.ankle_grip
        return -self.ankle_thickness / 2 - self.tang + share * (self.tang - _TANG_TIP)


def defaults(person: Person) -> dict[str, Any]:
    strip = ankle.defaults(person)
    return {"ankle_thickness": strip["thickness"], "ankle_width": strip["width"]}


def build(parameters: Parameters, person: Person) -> Part:
    """Rests on the top of the ankle at z = 0."""
    base, top, bore = parameters.base, parameters.height, parameters.tube_diameter / 2
    outer, face = bore + parameters.wall, -parameters.ankle_thickness / 2
    grip = parameters.ankle_grip
    bolts = ankle.upper_bolts(parameters.ankle_width, grip)
    reach = outer + _BLEND + 1.5
    back = max(reach, parameters.tang - face + 2)
    width = max(parameters.ankle_width, 2 * reach)
    sleeve = turned(
        [
            ((0, -grip), 0),
            ((2 * width, -grip), 0),
            ((2 * width, base), 0),
            ((outer, base), _BLEND),
            ((outer, top), 0),
            ((bore, top), 0),
            ((bore, base), 2.5),
            ((0, base), 0),
        ]
    )
    side = polygon(
        [
            ((face - _TANG_TIP, -grip), 0),
            ((face, -grip), 0),
            ((face, 0), 0),
            ((reach, 0), 0),
            ((reach, top), 0),
            ((-back, top), 0),
            ((-back, base / 2), 0),
            ((face - parameters.tang, 0), 8),
        ]
    )
    plan = cq.Workplane(origin=((reach - back) / 2, 0, -grip)).rect(reach + back, width)
    plan = plan.extrude(top + grip).edges("|Z and >X").fillet(reach + face - 2)
    holes = [ankle.upper_bolt_hole(y, -drop) for y, drop in bolts]
    relief = min(_RELIEF, base / 3)
    holes.append(pin((face + relief, 0), 2 * relief, 2 * width))
    blank = sleeve.intersect(plate(side, width)).intersect(one_solid(plan)).cut(*holes)
    solid = tube_clamp.with_clamp(blank, parameters.tube_diameter, top, inward=-1)
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "z", bore),
        "mouth": faces_on_plane(solid, "z", top),
        "slit-end": tube_clamp.slit_end(solid, parameters.tube_diameter, top, inward=-1),
        "seat": faces_on_plane(solid, "z", 0) + faces_on_plane(solid, "x", face),
    } | {
        f"hole-{number}": faces_on_cylinder(solid, (0, y, -drop), "x", ankle.BOLT / 2)
        for number, (y, drop) in enumerate(bolts, 1)
    }
    knee = person.knee_height - ankle.FOOT_HEIGHT - person.ankle_height
    rig = Rig("mouth", "seat", (0.0, 0.0, knee))
    notes = Notes(rigs={"principal": rig, "torsion": rig})
    fits = tube_clamp.callouts(parameters.tube_diameter) | {ankle.BOLT: f"M{ankle.BOLT}-6H"}
    return Part(solid, faces, ALLOY, notes=notes, callouts=fits)
