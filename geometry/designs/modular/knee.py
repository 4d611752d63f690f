"""The polycentric knee, with a pyramid screwed onto its top and a tube clamp below."""

from dataclasses import replace

import cadquery as cq

from limbwright.core.person import Person
from limbwright.core.pyramid import DOME_BASE, DOME_BASE_RADIUS
from limbwright.geometry.design import Assembly, Joint, Part
from limbwright.geometry.designs.leg import knee as knees
from limbwright.geometry.designs.leg.knee import Parameters
from limbwright.geometry.designs.leg.knee_upper_block import (
    STUB_DIAMETER,
    STUB_HEIGHT,
    STUB_KEYS,
    STUB_THREAD,
    shoulder_height,
)
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.designs.modular.pyramid_shape import MATERIAL, male_pyramid, pyramid_faces
from limbwright.geometry.designs.modular.receiver_shape import CORNER_RADIUS
from limbwright.geometry.finding import one_solid

_ROOM = 1.0  # over the stub, so that the cap tightens on its shoulder
FREE = knees.FREE


def component(parameters: Parameters, person: Person) -> Component:
    members = knees.straight_members(parameters, person)
    shoulder = shoulder_height(parameters)
    centre = (0.0, 0.0, shoulder + STUB_HEIGHT + _ROOM + 1 - DOME_BASE)
    members["upper"] = {"pyramid": _cap(shoulder, centre[2])} | members["upper"]
    parts = knees.posed(members, parameters, parameters.flexion)
    joints = (
        *knees.joints(parameters),
        Joint(("pyramid", "upper-block"), "thread", keys=STUB_KEYS),
    )
    notes = knees.notes(members, parameters)
    # The leg checks stability for itself, at its alignment.
    checks = tuple(check for check in notes.checks if not check.name.startswith("stability"))
    seat = (0.0, 0.0, parameters.seat_height)
    return Component(
        Assembly(parts, joints, notes=replace(notes, checks=checks)),
        End("pyramid", "pyramid", centre),
        End("clamp", "lower-block", seat, parameters.tube_diameter, parameters.clamp_depth),
        knee=ORIGIN,
        linkage=parameters.linkage,
    )


def _cap(shoulder: float, centre: float) -> Part:
    skirt = post(2 * DOME_BASE_RADIUS, shoulder, centre + DOME_BASE)
    skirt = skirt.rotate((0, 0, 0), (0, 0, 1), 45)  # its seam meets the dome's
    bore: cq.Solid = post(STUB_DIAMETER, shoulder, shoulder + STUB_HEIGHT + _ROOM)
    solid = one_solid(skirt.fuse(male_pyramid((0, 0, centre))).cut(bore).clean())
    faces, thread = pyramid_faces(solid, (0, 0, centre)), {STUB_DIAMETER: f"{STUB_THREAD}-6H"}
    return Part(solid, faces, MATERIAL, callouts=thread, corner_radius=CORNER_RADIUS)
