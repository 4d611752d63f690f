"""The foot: an arched carbon keel, thickest under the ankle and tapering to heel and toe."""

import math
from typing import Any, Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.arrays import Vector
from limbwright.core.iso10328 import standard
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg import ankle
from limbwright.geometry.designs.leg.duty import to_half_mm
from limbwright.geometry.designs.leg.profiles import plate, polygon, post
from limbwright.geometry.designs.load_line import design_level
from limbwright.geometry.designs.patches import with_discs
from limbwright.geometry.finding import faces_at, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import PLY_GROUP, FreeSize, steps

# Ahead of the pylon's axis, as shares of the foot's length.
_HEEL = (-0.25, -0.12)
_BALL = (0.50, 0.62)
_TOE = 0.75
_ARCH = 11.0  # the nuts clear the floor when the keel bends
_ARCH_SPAN = 49.0  # ahead of the start of the seat
_TIP = 4.0  # thickness at heel and toe
_TOE_SPRING = 6.0
_BENDING_STRESS = 76.0  # MPa at the proof force: low, for the shear between plies at the bolts
FREE = (FreeSize("thickness", steps(6, 25, PLY_GROUP)),)


class Keel(Schema):
    length: Length = Field(228.5, ge=170, le=400, description="From heel to toe")
    width: Length = Field(66.0, ge=30, le=120, description="Across the leg")
    thickness: Length = Field(13.5, ge=6, le=25, description="Under the ankle")

    @property
    def height(self) -> float:
        return _ARCH + self.thickness


class Parameters(Keel):
    seat_start: Length = Field(27.0, ge=10, description="Ahead of the pylon: the ankle's seat")
    ankle_width: Length = Field(56.0, ge=30, description="Of the ankle that is bolted to it")

    @model_validator(mode="after")
    def _hold_the_ankle(self) -> Self:
        least = math.ceil((self.seat_start + ankle.SEAT + 8) / _BALL[0])
        if self.length < least:
            raise ValueError(
                f"length = {self.length:g}: the ankle's seat would reach the ball of the foot. "
                f"Make it at least {least} mm, or the ankle's bend_radius smaller"
            )
        if self.width < self.ankle_width:
            raise ValueError(
                f"width = {self.width:g}: the ankle would overhang. Make it at least "
                f"{self.ankle_width:g} mm, or the ankle narrower"
            )
        return self


def defaults(person: Person) -> dict[str, Any]:
    """Thick enough for the heel, which is the longer lever."""
    strip = ankle.Parameters(**ankle.defaults(person))
    width = max(to_half_mm(0.72 * person.foot_width), strip.width + 4)
    lever = strip.seat_start - sum(_HEEL) / 2 * person.foot_length
    upward = math.cos(math.radians(standard().foot.heel_angle))
    moment = design_level(person).condition_1.proof * upward * lever
    return {
        "length": person.foot_length,
        "width": width,
        "thickness": to_half_mm(math.sqrt(6 * moment / (width * _BENDING_STRESS))),
        "seat_start": strip.seat_start,
        "ankle_width": strip.width,
    }


def pad_centres(keel: Keel) -> dict[str, Vector]:
    """Where the floor pushes in the heel and forefoot tests."""
    pads = {"heel": _HEEL, "forefoot": _BALL}
    return {test: (sum(ends) / 2 * keel.length, 0.0, 0.0) for test, ends in pads.items()}


def build(parameters: Parameters, person: Person) -> Part:
    """Stands on z = 0, with the pylon's axis at the origin."""
    length, top = parameters.length, parameters.height
    heel, heel_end, ball, ball_end, toe = (share * length for share in (*_HEEL, *_BALL, _TOE))
    start, end = parameters.seat_start, parameters.seat_start + ankle.SEAT
    side = polygon(
        [
            ((heel, 0), 0),
            ((heel_end, 0), 0),
            ((start - 5, _ARCH), 100),
            ((start + _ARCH_SPAN, _ARCH), 40),
            ((ball, 0), 0),
            ((ball_end, 0), 0),
            ((toe, _TOE_SPRING), 0),
            ((toe, _TOE_SPRING + _TIP), 0),
            ((ball_end - 4, _TIP + 1), 70),
            ((end, top), 0),
            ((start, top), 0),
            ((heel + 0.06 * length, _TIP + 0.5), 80),
            ((heel, _TIP), 0),
        ]
    )
    plan = cq.Workplane(origin=((heel + toe) / 2, 0, 0)).rect(length, parameters.width)
    rounded = plan.extrude(top).edges("|Z").fillet(min(0.36 * parameters.width, 0.105 * length))
    bolts = [(start + ankle.LOWER_BOLT_AHEAD, y) for y in ankle.bolt_spread(parameters.ankle_width)]
    holes = [post(ankle.BOLT, 0, top, x, y) for x, y in bolts]
    solid = one_solid(plate(side, 2 * parameters.width).intersect(one_solid(rounded)).cut(*holes))
    seats = {f"washer-{n}": ((x, y, _ARCH), (0, 0, -1)) for n, (x, y) in enumerate(bolts, 1)}
    solid, faces = with_discs(solid, seats, ankle.washer(parameters.ankle_width))
    pads = pad_centres(parameters)
    faces |= {
        "seat": faces_on_plane(solid, "z", top),
        **{test: faces_at(solid, centre) for test, centre in pads.items()},
        "sole": faces_on_plane(solid, "z", 0),
    }
    rigs = {test: Rig("seat", test, centre) for test, centre in pads.items()}
    return Part(solid, faces, ankle.LAMINATE, notes=Notes(rigs=rigs))
