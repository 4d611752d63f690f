"""A polycentric knee: five links on four axles, with a stop at each end and a damper."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Self

import cadquery as cq
from pydantic import Field, model_validator

from limbwright.core.arrays import Vector
from limbwright.core.errors import Reservation
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Angle, Length
from limbwright.geometry.design import Assembly, Check, Joint, Notes, Part, Rig
from limbwright.geometry.designs.leg import damper as dampers
from limbwright.geometry.designs.leg import (
    knee_axle,
    knee_link,
    knee_lower_block,
    knee_motion,
    knee_rear_link,
    knee_rigs,
    knee_upper_block,
    tube_clamp,
)
from limbwright.geometry.designs.leg.knee_flexion_stop import MOST_FLEXION
from limbwright.geometry.designs.leg.knee_joints import bushes, pivot_joints
from limbwright.geometry.designs.leg.knee_layout import (
    ALLOY,
    FRONT_BOSS,
    SHAFT,
    TRUNNION_DROP,
    Layout,
    in_space,
)
from limbwright.geometry.designs.leg.profiles import location, pin, shift
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.finding import moved
from limbwright.geometry.free_sizes import FreeSize, steps
from limbwright.sizing.linkage import Motion

_SIDES = {"left": 1, "right": -1}
# Parts that pass each other in one plane. The front links run outside them all.
_NEIGHBOURS = (
    ("upper-block", "rear-link"),
    ("upper-block", "lower-block"),
    ("rear-link", "lower-block"),
    ("damper-piston", "rear-link"),
    ("damper-piston", "upper-block"),
    ("damper-piston", "lower-block"),
    ("damper-cylinder", "lower-block"),
    ("damper-cylinder", "rear-link"),
)
_BLOCKS, _LINKS = ("upper-block", "lower-block"), ("front-link-left", "front-link-right")
# No axle moves and neither stop changes, so the knee keeps its motion.
FREE = (
    FreeSize("axle_bore", knee_axle.BORES, ("axle-upper-front", "axle-lower-front")),
    FreeSize("rear_axle_bore", knee_axle.BORES, ("axle-upper-rear", "axle-lower-rear")),
    *(replace(size, bodies=_BLOCKS[:1]) for size in knee_upper_block.FREE),
    *(replace(size, bodies=_BLOCKS[1:]) for size in knee_lower_block.FREE),
    FreeSize("front_link.width", steps(16, 26, 1), _LINKS),
    FreeSize("front_link.waist", steps(6, 16, 1), _LINKS),
)


class FrontLink(Schema):
    width: Length = Field(22.0, ge=12, le=26, description="Outside diameter of the eyes")
    waist: Length = Field(16.0, ge=4, le=26, description="Width half-way between the eyes")
    thickness: Length = Field(7.0, ge=3, le=20, description="Across the leg")

    @model_validator(mode="after")
    def _check_waist(self) -> Self:
        at_least(self, "width", self.waist, "the eyes cannot be narrower than the waist")
        return self


class Mechanism(knee_lower_block.Housing):
    front_link: FrontLink = FrontLink()
    damper: dampers.Cylinder = dampers.Cylinder()
    pin_clearance: Length = Field(0.0, ge=0, le=0.2, description="Radial, of links on their axles")
    flexion: Angle = Field(
        0.0,
        ge=0,
        le=MOST_FLEXION,
        description="The pose, for pictures and export. Leave it 0 to test",
    )

    @model_validator(mode="after")
    def _check_links(self) -> Self:
        at_most(self, "flexion", self.linkage.reach(self.flexion), "the links lock before that")
        at_most(self, "axle_diameter", self.front_link.width - 6, "the front links need a rim")
        return self


class Parameters(Mechanism, knee_lower_block.Parameters):
    pass


def build(parameters: Parameters, person: Person) -> Assembly:
    """The knee centre is the origin."""
    members = straight_members(parameters, person)
    parts = posed(members, parameters, parameters.flexion)
    rig = Rig("upper-block.top", "lower-block.bottom", (0.0, 0.0, 0.0))
    own = notes(members, parameters)
    rigs = own.rigs if parameters.flexion else {"principal": rig, "torsion": rig}
    return Assembly(parts, joints(parameters), notes=replace(own, rigs=rigs))


Members = Mapping[str, Mapping[str, Part]]


def straight_members(p: Parameters, person: Person) -> dict[str, dict[str, Part]]:
    """The parts of the straight knee, by the member of the mechanism with which each moves."""
    shared = p.model_dump(include=set(Layout.model_fields))
    axle = knee_axle.Parameters(**shared, journal=p.front_link.thickness)
    members = {
        "upper": {"upper-block": knee_upper_block.build(p, person)},
        "front": _front_links(p, person),
        "rear": {"rear-link": knee_rear_link.build(p, person)},
        "lower": {"lower-block": knee_lower_block.build(p, person)},
    }
    front_axle = knee_axle.build(axle, person)
    for level, front, rear in (
        ("upper", p.upper_front, p.upper_rear),
        ("lower", p.lower_front, p.lower_rear),
    ):
        place = shift(front[0], 0, front[1])
        members[level][f"axle-{level}-front"] = moved(front_axle, place)
        rear_axle = knee_axle.bored(
            pin(rear, p.axle_diameter, p.block_width), rear, p.rear_axle_bore
        )
        members[level][f"axle-{level}-rear"] = Part(
            rear_axle, material=knee_axle.MATERIAL, callouts={p.axle_diameter: SHAFT}
        )
        for side, sign in _SIDES.items():
            ring = knee_axle.retaining_ring(axle, sign)
            members[level][f"ring-{level}-{side}"] = moved(ring, place)
        members[level] |= bushes(p, level, p.front_link.thickness)
    members["lower"]["knee-clamp-screw"] = tube_clamp.clamp_screw(
        p.tube_diameter, p.mouth_height, 1
    )
    unit = dampers.build(dampers.Parameters(**p.damper.model_dump(), span=p.block_width), person)
    upright = ((0.0, 0.0), (0.0, TRUNNION_DROP))
    places = {
        "cylinder": Motion.between(upright, (p.trunnion, p.crank_pin)),
        "piston": Motion.between(upright[::-1], (p.crank_pin, p.trunnion)),
    }
    for name, motion in places.items():
        part = replace(moved(unit.parts[name], location(motion)), role="unloaded")
        members[name] = {f"damper-{name}": part}
    return members


def _front_links(p: Parameters, person: Person) -> dict[str, Part]:
    length = p.linkage.front_length
    sizes = p.front_link.model_dump() | {"length": length, "bore": p.link_bore}
    link = knee_link.build(knee_link.Parameters.parse(sizes, "model.parameters.front_link"), person)
    lean = Motion.between(((0.0, 0.0), (0.0, length)), (p.lower_front, p.upper_front))
    beside = p.block_width / 2 + FRONT_BOSS + p.front_link.thickness / 2
    return {
        f"front-link-{side}": replace(
            moved(link, shift(y=sign * beside) * location(lean)),
            material=ALLOY,
            callouts=p.link_fit,
        )
        for side, sign in _SIDES.items()
    }


def posed(members: Members, parameters: Parameters, flexion: float) -> dict[str, Part]:
    motions = knee_motion.member_motions(parameters, flexion)
    return {
        name: moved(part, location(motions[member])) if flexion else part
        for member, parts in members.items()
        for name, part in parts.items()
    }


def turned_axes(members: Members, parameters: Parameters) -> dict[str, tuple[Vector, ...]]:
    """Where the pose has turned each body's x, y and z, and so its fibres or printed layers."""
    axes: dict[str, tuple[Vector, ...]] = {}
    for member, motion in knee_motion.member_motions(parameters, parameters.flexion).items():
        forward, up = (in_space(Motion(motion.angle).apply(each)) for each in ((1, 0), (0, 1)))
        for name, part in members[member].items():
            if parameters.flexion and motion.angle and part.role == "structural":
                axes[name] = (forward, (0.0, 1.0, 0.0), up)
    return axes


def joints(parameters: Parameters) -> tuple[Joint, ...]:
    is_bent = parameters.flexion == knee_upper_block.flexion_stop(parameters).flexion
    pad = "rear-link.flexion-stop" if is_bent else "rear-link.stop"
    stop = Joint(("upper-block", "rear-link"), "contact", pad)
    return (*pivot_joints(parameters, parameters.pin_clearance), stop)


def notes(members: Members, parameters: Parameters) -> Notes:
    def neighbours(flexion: float) -> Iterator[tuple[cq.Shape, cq.Shape]]:
        parts = posed(members, parameters, flexion)
        return ((parts[first].solid, parts[second].solid) for first, second in _NEIGHBOURS)

    linkage, stop = parameters.linkage, knee_upper_block.flexion_stop(parameters).flexion
    flexion = knee_motion.clear_flexion(stop or linkage.reach(parameters.flexion_stop), neighbours)
    swing = int(linkage.reach(max(flexion, knee_motion.REQUIRED_FLEXION)))
    stroke = max(knee_motion.damper_stroke(parameters, angle) for angle in range(swing + 1))
    available = parameters.damper.stroke
    forward, up = linkage.instant_centre
    figures = {
        "instant_centre_forward_mm": forward,
        "instant_centre_up_mm": up,
        "knee_flexion_deg": flexion,
        **({"flexion_stop_deg": stop} if stop else {}),
        "damper_stroke_at_40_deg_mm": knee_motion.damper_stroke(parameters, linkage.reach(40)),
    }
    is_bent, is_met = parameters.flexion == stop, flexion == stop
    return Notes(
        rigs={knee_rigs.TEST: knee_rigs.bent_rig(linkage, parameters.flexion)} if is_bent else {},
        poses={knee_rigs.TEST: {"flexion": stop}} if is_met and not is_bent else {},
        bought_tests=() if is_met else (knee_rigs.TEST,),
        mesh_shares=knee_rigs.MESH_SHARES if is_bent else {},
        axes=turned_axes(members, parameters),
        figures=figures,
        warnings=(
            *_stop_warnings(parameters, stop),
            *knee_rigs.early_contact(figures, flexion, "knee"),
        ),
        checks=(
            *knee_motion.stability_checks(linkage),
            knee_motion.flexion_check("knee flexion without collision", flexion),
            Check("damper stroke", stroke, available, stroke <= available, "mm"),
            *tube_clamp.tightening_checks(ALLOY),
            tube_clamp.band_check("knee", ALLOY, parameters.tube_diameter, parameters.least_wall),
        ),
        charts=(knee_motion.centre_chart(linkage, swing),),
    )


def _stop_warnings(p: Parameters, stop: float | None) -> Iterator[str]:
    if stop is None:
        text = "Not checked: the flexion stop, as the knee's links lock before it closes."
        yield Reservation(f"{text} Move the axles back.", "not-checked", "flexion_stop")
    elif p.flexion > stop:
        yield f"flexion = {p.flexion:g} is past the stop at {stop:g}°, so the knee's parts overlap."
    elif stop != p.flexion_stop:
        yield (
            f"The knee stops at {stop:g}°: with its axles in these places, the stop cannot be "
            f"drawn for flexion_stop = {p.flexion_stop:g}."
        )
