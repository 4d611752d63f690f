"""The ankle: a carbon strip bent to a J, from the height adjuster down onto the foot."""

import math
from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg.duty import cyclic_ratio, load_ratio, to_half_mm
from limbwright.geometry.designs.leg.profiles import plate, polygon, post
from limbwright.geometry.designs.patches import with_discs
from limbwright.geometry.finding import faces_on_plane, one_solid
from limbwright.geometry.free_sizes import PLY_GROUP, FreeSize, steps

LAMINATE = "carbon-epoxy-leaf"
BOLT = 8
LEAST_GRIP, GRIP = 32.0, 56.0  # the length that lies against the height adjuster
SEAT = 64.0  # the length that lies on the foot
FOOT_HEIGHT = 22.0  # about, for a part that is run alone
WASHER = 22.0
_END_DISTANCE = 18.0  # of the upper bolts, from the end of the grip
LOWER_BOLT_AHEAD = 25.0  # of the start of the seat
_NOSE = 26.0  # a long taper, because a blunt end peels the plies apart
_NOSE_TIP = 1.5
_THICKNESS = 19.0  # at level P5, for the shear between the plies
_WIDTH, _FOOT_LENGTH = 56.0, 228.5  # what that level needs on such a foot
FREE = (FreeSize("thickness", steps(10, 25, PLY_GROUP)),)


class Parameters(Schema):
    height: Length = Field(96.0, ge=50, le=250, description="From the foot up to the adjuster")
    width: Length = Field(_WIDTH, ge=30, le=90, description="Across the leg")
    thickness: Length = Field(_THICKNESS, ge=4, le=25, description="Of the laminate")
    bend_radius: Length = Field(17.0, ge=8, le=60, description="Inside the bend")

    @model_validator(mode="after")
    def _leave_a_straight_top(self) -> Self:
        least = LEAST_GRIP + 2 + self.bend_radius + self.thickness
        if self.height < least:
            raise ValueError(
                f"height = {self.height:g}: it leaves no straight end for the height adjuster. "
                f"Make it at least {least:g} mm, or bend_radius or thickness smaller"
            )
        return self

    @property
    def grip(self) -> float:
        return min(GRIP, self.height - 2 - self.bend_radius - self.thickness)

    @property
    def seat_start(self) -> float:
        """How far ahead of the pylon's axis the strip meets the foot."""
        return self.thickness / 2 + self.bend_radius


def defaults(person: Person) -> dict[str, Any]:
    thickness = to_half_mm(_THICKNESS * math.sqrt(load_ratio(person)))
    bend_radius = min(max(math.floor(person.ankle_height - 35 - thickness), 16), 25)
    height = GRIP + 3 + thickness + bend_radius
    # Its glue carries the cyclic force on a lever that grows with the foot.
    moment = cyclic_ratio(person) * person.foot_length / _FOOT_LENGTH
    width = min(round(_WIDTH * max(moment, 1) ** 0.85), 90)
    return {"height": height, "width": width, "thickness": thickness, "bend_radius": bend_radius}


def bolt_spread(width: float) -> tuple[float, float]:
    """Where each pair of bolts lies across a strip."""
    return (width / 4, -width / 4)


def upper_bolts(width: float, grip: float) -> list[tuple[float, float]]:
    """Each one's y, and its drop below the top. Late stance peels the grip from its lower end."""
    return [(y, grip - _END_DISTANCE) for y in bolt_spread(width)]


def build(parameters: Parameters, person: Person) -> Part:
    """Its seat lies on z = 0, and its upper end on the z axis."""
    thickness, top, inner = parameters.thickness, parameters.height, parameters.bend_radius
    half, tip = thickness / 2, parameters.seat_start + SEAT
    side = polygon(
        [
            ((-half, 0), inner + thickness),
            ((tip, 0), 0),
            ((tip, _NOSE_TIP), 0),
            ((tip - _NOSE, thickness), 0),
            ((half, thickness), inner),
            ((half, top), 0),
            ((-half, top), 0),
        ]
    )
    lower = [
        (parameters.seat_start + LOWER_BOLT_AHEAD, y, thickness)
        for y in bolt_spread(parameters.width)
    ]
    upper = [(half, y, top - drop) for y, drop in upper_bolts(parameters.width, parameters.grip)]
    holes = [post(BOLT, 0, thickness, x, y) for x, y, _ in lower]
    holes += [upper_bolt_hole(y, z) for _, y, z in upper]
    solid = one_solid(plate(side, parameters.width).cut(*holes))
    seats = {f"upper-washer-{n}": (at, (1, 0, 0)) for n, at in enumerate(upper, 1)}
    seats |= {f"lower-washer-{n}": (at, (0, 0, 1)) for n, at in enumerate(lower, 1)}
    solid, faces = with_discs(solid, seats, washer(parameters.width))
    faces |= {
        "top": faces_on_plane(solid, "z", top),
        "back": faces_on_plane(solid, "x", -half),
        "seat": faces_on_plane(solid, "z", 0),
    }
    rig = Rig("top", "seat", (0.0, 0.0, person.knee_height - FOOT_HEIGHT))
    return Part(solid, faces, LAMINATE, notes=Notes(rigs={"principal": rig, "torsion": rig}))


def washer(width: float) -> float:
    """The diameter of those that fit side by side on a strip."""
    return min(WASHER, width / 2 - 2)


def upper_bolt_hole(y: float, z: float) -> cq.Solid:
    return cq.Solid.makeCylinder(BOLT / 2, 55, cq.Vector(-40, y, z), cq.Vector(1, 0, 0))
