"""A knee extension assist: once a stride, a motor's cam lifts a follower that pulls a cable."""

from dataclasses import replace

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Check, Part, Rig
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.assist_box import follower_box
from limbwright.geometry.designs.assist.assist_cam import placed_cam, with_cam_notes
from limbwright.geometry.designs.assist.assist_carcass_lower import lower_carcass
from limbwright.geometry.designs.assist.assist_lower_guide import lower_guide
from limbwright.geometry.designs.assist.assist_pin import follower_pin
from limbwright.geometry.designs.assist.assist_rod import rod
from limbwright.geometry.designs.assist.assist_upper_guide import upper_guide
from limbwright.geometry.designs.assist.bought import bought_parts
from limbwright.geometry.designs.assist.carcass import carcass_half
from limbwright.geometry.designs.assist.clamp import clamp_bolt, clamp_joint, tube
from limbwright.geometry.designs.assist.flange import flange_bolts, flange_joint
from limbwright.geometry.designs.assist.layout import (
    KNEE_LEVEL,
    Dimensions,
    Layout,
    facing_forward,
    lay_out,
)
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.leg.profiles import pin

_LEAST_CLEARANCE = 1.0
_HALVES, _GUIDES = ("carcass-lower", "carcass-upper"), ("upper-guide", "lower-guide")
FREE = free.CARCASS + free.CAM + free.PIN + free.ROD + free.GUIDE


class Parameters(Dimensions):
    """The cam follows from the gait, and the carcass from the cam."""


def build(parameters: Parameters, person: Person) -> Assembly:
    layout = lay_out(parameters, person)
    halves = {
        "carcass-lower": lower_carcass(layout),
        "carcass-upper": carcass_half(layout.housing.sizes, "upper"),
    }
    inside = {
        "cam": placed_cam(layout, person),
        "pin": follower_pin(layout),
        "box": follower_box(layout, layout.pin_level()),
        "rod-1": rod(layout, 0),
        "rod-2": rod(layout, 1),
        "upper-guide": upper_guide(layout),
        "lower-guide": lower_guide(layout),
        "tube": tube(layout),
    }
    notes = with_cam_notes(assist_notes(layout), inside["cam"], "cam.")
    centre = (0.0, 0.0, KNEE_LEVEL)
    rig = Rig("carcass-upper.top", "carcass-lower.bottom", centre, leave_out=tuple(inside))
    notes = replace(
        notes,
        rigs={"principal": rig, "torsion": rig},
        checks=(*notes.checks, _clearance(layout, halves)),
    )
    parts = halves | inside | bought_parts(layout)
    return Assembly(
        {name: facing_forward(part) for name, part in parts.items()},
        (flange_joint(_HALVES), *map(clamp_joint, _GUIDES)),
        (*flange_bolts(layout.housing, _HALVES), *(clamp_bolt(layout, body) for body in _GUIDES)),
        notes,
    )


def _clearance(layout: Layout, halves: dict[str, Part]) -> Check:
    """From the carcass to the block that the box sweeps, and to the disc that the cam sweeps."""
    housing, disc, lift = layout.housing, layout.cam, float(layout.motion.lift.max())
    box = follower_box(layout, layout.pin_level(0.0)).solid.BoundingBox()
    block = cq.Solid.makeBox(box.xlen, box.ylen, box.zlen + lift, (box.xmin, box.ymin, box.zmin))
    axis, swept = (0.0, housing.motor_height), disc.base_diameter + 2 * lift
    moving = (block, pin(axis, swept, disc.thickness, housing.cam_plane))
    walls = cq.Compound.makeCompound([half.solid.Shells()[0] for half in halves.values()])
    gap = min(walls.distance(solid.Shells()[0]) for solid in moving)
    name = "clearance of cam and follower through a turn"
    return Check(name, gap, _LEAST_CLEARANCE, gap >= _LEAST_CLEARANCE, "mm")
