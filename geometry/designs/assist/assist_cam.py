"""The extension assist's cam, in its place on the motor's shaft."""

from dataclasses import replace

import cadquery as cq

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.design import Notes, Part
from limbwright.geometry.designs.assist import cam, free
from limbwright.geometry.designs.assist.layout import (
    Dimensions,
    Layout,
    facing_forward,
    forward_vector,
    lay_out,
)
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.finding import moved

FREE = free.CAM


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    part = placed_cam(layout, person)
    return replace(facing_forward(part), notes=with_cam_notes(assist_notes(layout), part))


def placed_cam(layout: Layout, person: Person) -> Part:
    try:
        part = cam.build(layout.cam, person)
    except InputError as error:
        raise InputError(str(error).replace("model.parameters.", "model.parameters.cam.")) from None
    housing, axis, turn = layout.housing, cq.Vector(0, 1, 0), -layout.given.cam_angle
    origin = cq.Vector(0, housing.cam_plane - layout.cam.thickness / 2, housing.motor_height)
    place = cq.Location(origin, axis, turn)
    force = cq.Vector(*part.notes.vectors["follower-force"]).wrapped
    turned = force.Transformed(place.wrapped.Transformation()).Coord()
    notes = replace(part.notes, vectors={"follower-force": forward_vector(*turned)})
    return replace(moved(part, place), notes=notes)


def with_cam_notes(notes: Notes, part: Part, prefix: str = "") -> Notes:
    """`prefix` starts the names of the cam's faces."""
    own = part.notes
    figures = {key: value for key, value in own.figures.items() if key != "torque_nmm"}
    return replace(
        notes,
        vectors={**notes.vectors, **own.vectors},
        figures={**figures, **notes.figures},
        checks=(*own.checks, *notes.checks),
        charts=(*own.charts, *notes.charts),
        rollers=tuple(replace(roller, on=prefix + roller.on) for roller in own.rollers),
    )
