"""The knee's lower block, which houses the damper and clamps the pylon."""

from typing import Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.person import Person
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part
from limbwright.geometry.designs.leg import tube_clamp
from limbwright.geometry.designs.leg.knee_block import machined, milled_out, pivot_faces
from limbwright.geometry.designs.leg.knee_layout import (
    ALLOY,
    DAMPER_PIN,
    PRESSED_BORE,
    RUNNING_BORE,
    Layout,
    in_space,
    ultimate_forces,
)
from limbwright.geometry.designs.leg.profiles import belt, pin, plate, polygon, post, turned
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.designs.sized import naming_parameters
from limbwright.geometry.finding import (
    edges_where,
    faces_on_cylinder,
    faces_on_plane,
    fillet,
)
from limbwright.geometry.free_sizes import FreeSize, steps

DAMPER_ROOM = 17.0  # the least bore in which the damper can swing
_FLOOR = 6.0  # between the slot and the end of the pylon
_STEP, _LEAST_WEB = 4.0, 3.0
FREE = (
    FreeSize("lower_slot", (0.0, *steps(6, 18, 2))),
    FreeSize("lower_holes", (0.0, *steps(8, 20, 2))),
    FreeSize("clamp_wall", (2.5, 3.5, 4.0)),
)


class Housing(Layout):
    clamp_depth: Length = Field(32.0, ge=26, le=60, description="How far the pylon enters")
    clamp_wall: Length = Field(4.0, ge=2.5, le=4, description="Round the pylon")

    @property
    def seat_height(self) -> float:
        """Where the pylon ends."""
        return self.trunnion[1] - DAMPER_PIN - _FLOOR

    @property
    def mouth_height(self) -> float:
        return self.seat_height - self.clamp_depth


class Parameters(Housing):
    tube_diameter: Length = Field(30.0, ge=20, le=40, description="Of the pylon that it clamps")

    @model_validator(mode="after")
    def _hold_the_tube(self) -> Self:
        at_least(
            self, "block_width", self.tube_diameter + 6, "the clamp needs a wall round the pylon"
        )
        return self

    @property
    def least_wall(self) -> float:
        """Of the clamp, whose sides are milled flat."""
        return min(self.clamp_wall, (self.block_width - self.tube_diameter) / 2)


def build(parameters: Parameters, person: Person) -> Part:
    front, rear, lug = parameters.lower_front, parameters.lower_rear, parameters.lug_radius
    seat, mouth, tube = parameters.seat_height, parameters.mouth_height, parameters.tube_diameter
    sleeve = tube / 2 + parameters.clamp_wall
    side = belt(
        [
            (front, lug),
            (((front[0] + rear[0]) / 2, (front[1] + rear[1]) / 2 + lug + 20), -24.0),
            (rear, lug),
            ((-sleeve - 3, mouth), 0),
            ((sleeve + 3, mouth), 0),
        ]
    )
    # Turned first, as a funnel, and then milled to its side view and its width.
    rim = min(front[1], rear[1]) - 3
    flare = abs(complex(front[0] + lug, parameters.block_width / 2)) + 3
    funnel = turned(
        [
            ((0, mouth), 0),
            ((sleeve, mouth), 0),
            ((sleeve, seat - 4), 20),
            ((flare, rim), 0),
            ((flare, 0), 0),
            ((0, 0), 0),
        ]
    )
    blank = plate(side, parameters.block_width).intersect(funnel)
    bores = (
        post(tube, mouth, seat),
        post(DAMPER_ROOM, seat, seat + 2 * _FLOOR),
        pin(parameters.trunnion, DAMPER_PIN, 2 * parameters.block_width),
    )
    solid = machined(blank, _slot(parameters), parameters, front, rear)
    if parameters.lower_slot:
        solid = solid.cut(_front_slot(parameters))
    solid = solid.cut(*bores, *_lightening_holes(parameters))
    solid = tube_clamp.with_clamp(solid, tube, mouth, inward=1)
    grip = faces_on_cylinder(solid, (0, 0, 0), "z", tube / 2) + faces_on_plane(solid, "z", seat)
    faces = pivot_faces(solid, parameters, front, rear) | {
        "bottom": grip,
        "trunnion-holes": faces_on_cylinder(
            solid, in_space(parameters.trunnion), "y", DAMPER_PIN / 2
        ),
        "slit-end": tube_clamp.slit_end(solid, tube, mouth, inward=1),
    }
    notes = Notes(vectors=ultimate_forces(parameters, person))
    fits = tube_clamp.callouts(tube) | {
        parameters.axle_diameter: PRESSED_BORE,
        "trunnion-holes": RUNNING_BORE,
    }
    return Part(solid, faces, ALLOY, notes=notes, callouts=fits)


def _front_slot(parameters: Parameters) -> cq.Solid:
    """Through the wall that joins the cheeks, down to a step above the floor."""
    floor = parameters.seat_height + _FLOOR + _STEP
    corners = [((-8, floor), 4.0), ((70, floor), 4.0), ((70, 0), 4.0), ((-8, 0), 4.0)]
    return milled_out(corners, parameters.lower_slot, "lower_slot")


def _lightening_holes(p: Parameters) -> list[cq.Solid]:
    """One between the lugs, and a smaller one under each."""
    if not p.lower_holes:
        return []
    front, rear, trunnion = (complex(*at) for at in (p.lower_front, p.lower_rear, p.trunnion))
    middle = (front + rear) / 2 - 8.5j
    holes = [(middle, 1.0), (trunnion - 15 + 6j, 0.5), (trunnion + 19 + 5j, 0.4)]
    bores = ((front, p.link_bore), (rear, p.link_bore), (trunnion, DAMPER_PIN))
    room = min(
        (2 * (abs(centre - at) - _LEAST_WEB) - bore) / share
        for centre, share in holes
        for at, bore in bores
    )
    with naming_parameters():
        at_most(p, "lower_holes", room, "the holes would break into a bore")
    return [pin((at.real, at.imag), s * p.lower_holes, 2 * p.block_width) for at, s in holes]


def _slot(parameters: Parameters) -> cq.Solid:
    """Open to the rear and the top, with round corners where the cheeks rise from the floor."""
    floor = parameters.seat_height + _FLOOR
    wall = max(parameters.lower_front[0] - parameters.lug_radius - 2, 12.0)
    outline = polygon([((-60, floor), 0), ((wall, floor), 8), ((wall, 0), 0), ((-60, 0), 0)])
    cutter = plate(outline, parameters.slot_width)
    half = parameters.slot_width / 2
    corners = edges_where(cutter, lambda p: abs(p.y) > half - 1e-6)
    inside = [edge for edge in corners if edge.Center().x > -59 and edge.Center().z < -1]
    return fillet(cutter, inside, 3.0, "rear_link_thickness")
