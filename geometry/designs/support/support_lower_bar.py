"""The hinged support's lower bar, with its fork and the dressed welds that carry the stop."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import pin
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import GAP, STEEL, Dimensions, Layout, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import (
    faces_on_cylinder,
    faces_on_plane,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline

FREE = free.BARS


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(lower_bar(layout), support_notes(layout))


def lower_bar(layout: Layout) -> Part:
    p, half, z = layout.given, layout.thickness / 2, layout.hinge
    top, bottom = layout.stop_top, layout.stop_top - p.stop_height
    side = [
        (-half, layout.foot),
        (half, layout.foot),
        (half, bottom, layout.weld),
        (half + layout.weld, bottom),
        (half + layout.weld, top),
        (half, top, layout.weld),
        *((across, z - along, fillet) for along, across, fillet in layout.eye()),
    ]
    blank = rounded_outline(cq.Workplane("XZ"), side).extrude(p.bar_width / 2, both=True)
    floor, narrow = z - layout.eye_radius - GAP, p.bar_width / 4
    corners = [(-narrow, floor, GAP), (narrow, floor, GAP), (narrow, 2 * z), (-narrow, 2 * z)]
    slot = rounded_outline(cq.Workplane("YZ"), corners).extrude(2 * layout.eye_radius, both=True)
    solid = one_solid(blank.cut(slot).cut(pin((0, z), layout.pin_diameter, p.bar_width)))
    faces = {
        "foot": faces_on_plane(solid, "z", layout.foot),
        "bores": faces_on_cylinder(solid, (0, 0, z), "y", layout.pin_diameter / 2),
        "stop-seat": faces_on_plane(solid, "x", half + layout.weld),
        "welds": [
            face
            for level in (top + layout.weld, bottom - layout.weld)
            for face in faces_on_cylinder(solid, (half + layout.weld, 0, level), "y", layout.weld)
        ],
    }
    return Part(solid, faces, STEEL)
