"""A whole transfemoral prosthesis, from the socket to the foot, stacked to the wearer's height."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import cadquery as cq
from pydantic import ValidationError

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.core.schema import Schema, fold_key
from limbwright.geometry.design import Assembly, Joint, Part, Rig
from limbwright.geometry.designs.leg import adapter as adapters
from limbwright.geometry.designs.leg import (
    keel_unit,
    knee_motion,
    knee_rigs,
    shank,
    socket_fixing,
    spring_unit,
)
from limbwright.geometry.designs.leg import knee as knees
from limbwright.geometry.designs.leg import socket as sockets
from limbwright.geometry.designs.leg.hardware import low_head_screw
from limbwright.geometry.designs.leg.knee_upper_block import STUB_KEYS, shoulder_height
from limbwright.geometry.designs.leg.profiles import shift
from limbwright.geometry.finding import moved
from limbwright.geometry.free_sizes import Segment, Sizing, in_table

_LOW_ANKLE = {"height": 71.0, "bend_radius": 16.0}
_SHORT_TRAVEL = {"travel": 16.0, "extension": 8.0}
# What could meet as the knee bends, beyond the pairs within the knee itself.
_NEIGHBOURS = (
    *itertools.product(("socket", "adapter"), ("lower-block", "pylon", "cover")),
    ("adapter", "rear-link"),
    ("damper-cylinder", "pylon"),
)


class Parameters(shank.Shank):
    socket: sockets.Parameters
    adapter: adapters.Spool = adapters.Spool()
    knee: knees.Mechanism = knees.Mechanism()


class _OnSpring(spring_unit.SpringShank, Parameters):
    pass


class _OnKeel(keel_unit.KeelShank, Parameters):
    pass


def schema_for(given: Mapping[str, Any], person: Person) -> tuple[type[Schema], dict[str, Any]]:
    tables = {name: _table(given, name) for name in spring_unit.TABLES}
    is_keel = _has_keel(given)
    cup = socket_fixing.defaults(person)
    cup["seat_diameter"] = socket_fixing.widest_seat(_table(given, "socket"))
    # A wider socket must stand higher above the knee, to pass the shank in full flexion.
    neck = max(round(person.mid_thigh_girth / 12), 36)
    usual = shank.defaults(person) | {"socket": cup, "adapter": {"height": neck}}
    usual |= (keel_unit if is_keel else spring_unit).defaults(person, tables)
    return _OnKeel if is_keel else _OnSpring, usual


def lower_choice(given: Mapping[str, Any]) -> dict[str, Any] | None:
    """Under a low knee: less travel; then the keel foot, which is lower; then a shorter ankle."""
    sleeve, strip = _table(given, "height_adjuster"), _table(given, "ankle")
    if _has_keel(given):
        return None if "height" in strip else _with(given, "ankle", _LOW_ANKLE | strip)
    if not sleeve.keys() & _SHORT_TRAVEL.keys():
        return _with(given, "height_adjuster", sleeve | _SHORT_TRAVEL)
    if _foot_type(given) or _table(given, "foot_mount"):
        return None
    return _with(given, "foot_type", "keel")


def _has_keel(given: Mapping[str, Any]) -> bool:
    """As the user says; or else if they give sizes that a keel can take, and a spring cannot."""
    if stated := _foot_type(given):
        return stated == "keel"
    return not _table(given, "foot_mount") and any(
        _takes(keel_unit.TABLES[name], sizes) and not _takes(table, sizes)
        for name, table in spring_unit.TABLES.items()
        if (sizes := _table(given, name))
    )


def _takes(table: type[Schema], sizes: Mapping[str, Any]) -> bool:
    """Whether each size is within its own range. How they suit each other is checked later."""
    try:
        table.model_validate(sizes)
    except ValidationError as error:
        return not any(problem["loc"] for problem in error.errors())
    return True


def _foot_type(given: Mapping[str, Any]) -> str:
    return next((fold_key(str(v)) for k, v in given.items() if fold_key(k) == "foot_type"), "")


def _with(given: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    return {key: given[key] for key in given if fold_key(key) != name} | {name: value}


def _table(given: Mapping[str, Any], name: str) -> dict[str, Any]:
    tables = (each for key, each in given.items() if fold_key(key) == name)
    return {fold_key(k): v for each in tables if isinstance(each, Mapping) for k, v in each.items()}


def build(parameters: Parameters, person: Person) -> Assembly:
    """Stands on z = 0, with the pylon on the z axis and the knee centre at the knee height."""
    knee = knees.Parameters.parse(
        parameters.knee.model_dump() | {"tube_diameter": parameters.pylon.outer_diameter},
        "model.parameters.knee",
    )
    below = shank.above_the_foot(parameters, knee, person)
    unit = parameters.foot_unit(person)
    below, foot = below | dict(unit.assembly.parts), unit.assembly
    members = knees.straight_members(knee, person)
    notes = knees.notes(members, knee)
    cup = _socket(parameters.socket, person)
    members["upper"] = _thigh(cup, parameters, person) | members["upper"]
    raised = shift(z=person.knee_height)
    posed = knees.posed(members, knee, knee.flexion)
    parts = {name: moved(part, raised) for name, part in posed.items()} | below

    def neighbours(flexion: float) -> Iterator[tuple[cq.Shape, cq.Shape]]:
        bent = knees.posed(members, knee, flexion)
        solids = {name: part.solid.moved(raised) for name, part in bent.items()}
        solids |= {name: part.solid for name, part in below.items()}
        return ((solids[first], solids[second]) for first, second in _NEIGHBOURS)

    flexion = knee_motion.clear_flexion(notes.figures["knee_flexion_deg"], neighbours)
    bent = knee_rigs.in_leg(notes, "knee", parts, (0.0, 0.0, person.knee_height))
    early = knee_rigs.early_contact(notes.figures, flexion, "leg")
    notes = replace(
        notes,
        rigs=bent.rigs if knee.flexion else _rigs(parts, unit, parameters, person),
        poses=bent.poses,
        figures={**notes.figures, "pylon_length_mm": shank.pylon_length(parameters, knee, person)},
        checks=(
            *notes.checks,
            *foot.notes.checks,
            knee_motion.flexion_check("leg flexion without collision", flexion),
        ),
        warnings=(*notes.warnings, *early, *cup.notes.warnings, *foot.notes.warnings),
        mesh_shares={**notes.mesh_shares, **foot.notes.mesh_shares},
        axes=knees.turned_axes(members, knee),
        scan=cup.notes.scan,
        sizing=_sizing(parameters, unit),
    )
    joints = (
        *knees.joints(knee),
        *shank.JOINTS,
        *foot.joints,
        Joint(("adapter", "upper-block"), "thread", keys=STUB_KEYS),
        socket_fixing.joint("adapter"),
    )
    bolts = (*socket_fixing.bolts(parameters.socket, "adapter"), *foot.bolts)
    return Assembly(parts, joints, bolts, notes)


def _sizing(parameters: Parameters, unit: shank.FootUnit) -> Sizing:
    knee = tuple(size.within("knee") for size in knees.FREE)
    thigh = in_table("socket", socket_fixing.FREE, "socket")
    thigh += in_table("adapter", adapters.FREE, "adapter")
    segments = Segment(knee, knee_rigs.BODIES, is_posed=True), Segment(thigh, ("socket", "adapter"))
    chosen = parameters.model_dump()
    kept = {"foot_type": chosen["foot_type"]}
    kept |= {
        f"ankle.{key}": chosen["ankle"][key] for key in _LOW_ANKLE if kept["foot_type"] == "keel"
    }
    return Sizing((*segments, *unit.segments), kept)


def _socket(cup: sockets.Parameters, person: Person) -> Part:
    where = "model.parameters.socket"
    if cup.scan is None:
        return sockets.build(cup, person, where)
    if cup.amputation == "transtibial" or cup.knee_level:
        raise InputError(
            f"{where}: a transtibial limb needs no prosthetic knee, and this leg has one. Use "
            'design = "socket", or remove amputation and knee_level.'
        )
    if cup.fixing == "inserts":
        raise InputError(
            f'{where}.fixing = "inserts": the leg\'s adapter is bolted from inside the socket. '
            "Remove it."
        )
    fitted = cup.model_copy(update={"amputation": "transfemoral", "fixing": "bolts"})
    return sockets.build(fitted, person, where)


def _thigh(socket: Part, parameters: Parameters, person: Person) -> dict[str, Part]:
    """The socket, the adapter and their bolts, above a knee centre at the origin."""
    cup, shoulder = parameters.socket, shoulder_height(parameters.knee)
    sizes = parameters.adapter.model_dump() | {"bolt_spacing": cup.bolt_spacing}
    spool = adapters.Parameters.parse(sizes, "model.parameters.socket")
    underside = shoulder + spool.height
    parts = {
        "socket": replace(moved(socket, shift(z=underside)), material=socket_fixing.LAMINATE),
        "adapter": moved(adapters.build(spool, person), shift(z=shoulder)),
    }
    under_head = cup.plate_thickness - cup.seat_depth
    for number, (x, y) in enumerate(sockets.bolt_centres(cup), 1):
        seat, grip = (x, y, underside + under_head), under_head + spool.flange_thickness
        screw = low_head_screw(grip, socket_fixing.washer(cup))
        parts[f"socket-screw-{number}"] = moved(screw, shift(*seat))
    return parts


def _rigs(
    parts: dict[str, Part], unit: shank.FootUnit, parameters: Parameters, person: Person
) -> dict[str, Rig]:
    def all_but(*kept: str) -> tuple[str, ...]:
        return tuple(n for n, part in parts.items() if part.role == "structural" and n not in kept)

    knee = (0.0, 0.0, person.knee_height)
    on_lever = Rig("socket.brim", unit.lever_face, knee, unit.springs)
    rigs = dict.fromkeys(("principal", "torsion", "mid-stance"), on_lever)
    rigs["service"] = Rig("socket.brim", "foot.sole", knee)
    for test, rig in unit.assembly.notes.rigs.items():
        rigs[test] = replace(rig, leave_out=all_but(*unit.tested))
    if parameters.socket.scan is not None:
        below = all_but("socket", "adapter")
        rigs["limb"] = Rig("adapter.bottom", "socket.inner", knee, below, through_limb=True)
    return rigs
