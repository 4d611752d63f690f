"""The knee's upper block. Its chin meets the rear link in extension, and its roof in flexion."""

import cmath
import math

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Notes, Part
from limbwright.geometry.designs.leg.knee_block import machined, milled_out, pivot_faces
from limbwright.geometry.designs.leg.knee_flexion_stop import FlexionStop
from limbwright.geometry.designs.leg.knee_layout import (
    ALLOY,
    PRESSED_BORE,
    STOP_DROP,
    STOP_HEIGHT,
    STOP_PROUD,
    Layout,
    in_space,
    ultimate_forces,
)
from limbwright.geometry.designs.leg.profiles import belt, plate, polygon, post
from limbwright.geometry.finding import faces_at, faces_on_cylinder, faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps
from limbwright.sizing.linkage import Pair

STUB_DIAMETER = 28.0  # over which the adapter screws
STUB_THREAD = "M28×1.5"
STUB_HEIGHT = 12.0
STUB_KEYS = {"pitch": 1.5, "torque": 130_000.0}  # of its joint, tightened onto the shoulder
_STUB_BORE, _BORE_DEPTH = 20.0, 4.0
_WEB, _DECK = 5.0, 3.0
_PLATFORM = 19.5  # ahead of the stub's axis
FREE = (FreeSize("upper_slot", (0.0, *steps(6, 22, 2))),)


class Parameters(Layout):
    pass


def shoulder_height(layout: Layout) -> float:
    return max(layout.upper_front[1] + layout.lug_radius + 3.5, 15.0)


def flexion_stop(layout: Layout) -> FlexionStop:
    return FlexionStop.of(layout, shoulder_height(layout))


def build(parameters: Layout, person: Person) -> Part:
    front, rear, lug = parameters.upper_front, parameters.upper_rear, parameters.lug_radius
    top, stop = shoulder_height(parameters), flexion_stop(parameters)
    wall = parameters.rear_link_width / 2 + STOP_PROUD
    beside = parameters.beside_rear_link
    chin = beside(wall + 1.0, STOP_DROP + STOP_HEIGHT / 2 - 3.0)
    side = belt(
        [
            (front, lug),
            ((_PLATFORM, top), 0),
            (_rear_corner(parameters, stop.on_roof(stop.roof_length), top), 0),
            (rear, lug),
            (chin, 8.0),
        ]
    )
    stub = post(STUB_DIAMETER, top, top + STUB_HEIGHT)
    blank = plate(side, parameters.block_width).fuse(stub)
    blank = blank.cut(post(_STUB_BORE, top - _BORE_DEPTH, top + STUB_HEIGHT))
    roof_end = stop.on_roof(stop.roof_length + 1)
    slot = polygon(
        [
            (beside(wall, 60), 0),
            (beside(wall, -wall / math.tan(math.radians(stop.fold / 2))), wall),
            (roof_end, 0),
            ((-80, roof_end[1]), 0),
            (beside(-40, 60), 0),
        ]
    )
    solid = machined(blank, plate(slot, parameters.slot_width), parameters, front, rear)
    if parameters.upper_slot:
        solid = one_solid(solid.cut(_front_slot(parameters, top)))
    shoulder = faces_on_plane(solid, "z", top)
    thread = faces_on_cylinder(solid, (0, 0, 0), "z", STUB_DIAMETER / 2)
    faces = pivot_faces(solid, parameters, front, rear) | {
        "top": shoulder + thread,
        "stop": faces_at(solid, in_space(parameters.stop)),
        "flexion-stop": faces_at(solid, in_space(stop.on_roof(sum(stop.pad) / 2))),
    }
    notes = Notes(vectors=ultimate_forces(parameters, person))
    fits = {STUB_DIAMETER: STUB_THREAD + "-6g", parameters.axle_diameter: PRESSED_BORE}
    return Part(solid, faces, ALLOY, notes=notes, callouts=fits)


def _front_slot(layout: Layout, top: float) -> cq.Solid:
    """It leaves a web behind, which carries both stops, and a deck under the stub's bore."""
    back = layout.rear_link_width / 2 + STOP_PROUD + _WEB
    web, deck = layout.beside_rear_link(back, 0)[0], top - _BORE_DEPTH - _DECK
    foot = layout.beside_rear_link(back, 60)
    corners = [(foot, 4.0), ((60, foot[1]), 4.0), ((60, deck), 4.0), ((web, deck), 6.0)]
    return milled_out(corners, layout.upper_slot, "upper_slot")


def _rear_corner(layout: Layout, edge: Pair, top: float) -> Pair:
    """The block's back runs from the rear lug through the roof's `edge`, up to the shoulder."""
    reach = complex(*edge) - complex(*layout.upper_rear)
    slope = cmath.phase(reach) - math.asin(layout.lug_radius / abs(reach))
    return (edge[0] + (top - edge[1]) / math.tan(slope), top)
