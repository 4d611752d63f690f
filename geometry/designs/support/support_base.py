"""The hinged support's base plate, with the dressed welds that carry the lower bar."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.patches import marked
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import (
    ANCHOR_GRADE,
    ANCHOR_HEAD,
    STEEL,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import (
    faces_at,
    faces_on_cylinder,
    faces_on_plane,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline

FREE = free.BASE


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(base(layout), support_notes(layout), "base welds", "anchor", "floor")


def base(layout: Layout) -> Part:
    p, half, top = layout.given, layout.thickness / 2, layout.given.base_thickness
    heel = layout.toe - p.base_length
    side = [
        (heel, 0),
        (layout.toe, 0),
        (layout.toe, top),
        (half, top, layout.weld),
        (half, layout.foot),
        (-half, layout.foot),
        (-half, top, layout.weld),
        (heel, top),
    ]
    blank = rounded_outline(cq.Workplane("XZ"), side).extrude(p.bar_width / 2, both=True)
    x, diameter = layout.anchor_x, layout.anchor_diameter
    solid = one_solid(blank.cut(post(1.1 * diameter, 0, top, x)))
    washer = cq.Wire.makeCircle(1.1 * diameter, (x, 0, top), (0, 0, 1))
    solid = marked(solid, cq.Face.makeFromWires(washer))
    faces = {
        "underside": faces_on_plane(solid, "z", 0),
        "upstand": faces_on_plane(solid, "z", layout.foot),
        "toe": faces_on_plane(solid, "x", layout.toe),
        "anchor-seat": faces_at(solid, (x + 0.8 * diameter, 0, top)),
        "welds": [
            face
            for centre in (half + layout.weld, -half - layout.weld)
            for face in faces_on_cylinder(solid, (centre, 0, top + layout.weld), "y", layout.weld)
        ],
    }
    return Part(solid, faces, STEEL, specification=layout.weld_note)


def anchor(layout: Layout) -> Part:
    """A stud that is cast into the floor with a plate on its end, and its nut and washer."""
    x, diameter, top = layout.anchor_x, layout.anchor_diameter, layout.given.base_thickness
    seat, depth = top + diameter / 4, layout.anchor_depth
    nut = cq.Workplane(origin=(x, 0, seat)).polygon(6, 1.85 * diameter).extrude(0.85 * diameter)
    stud, washer = post(diameter, -depth, seat + diameter, x), post(2.2 * diameter, top, seat, x)
    plate = post(ANCHOR_HEAD * diameter, -depth - diameter, -depth, x)
    order = (
        f"{layout.anchor().size} stud of {ANCHOR_GRADE} with nut and washer, cast in "
        f"{depth:.0f} mm deep with a Ø{ANCHOR_HEAD * diameter:.0f} plate"
    )
    solid = one_solid(one_solid(nut).fuse(washer, stud, plate))
    return Part(solid, material="aisi-4340", role="bought", specification=order)
