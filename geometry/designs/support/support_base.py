"""The hinged support's base plate, with the dressed welds that carry the lower bar."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.patches import marked
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support.layout import STEEL, Dimensions, Layout, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import (
    faces_at,
    faces_on_cylinder,
    faces_on_plane,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(base(layout), support_notes(layout))


def base(layout: Layout) -> Part:
    p, half, top = layout.given, layout.thickness / 2, layout.given.base_thickness
    heel = layout.toe - p.base_length
    side = [
        (heel, 0),
        (layout.toe, 0),
        (layout.toe, top),
        (half, top, p.weld),
        (half, layout.foot),
        (-half, layout.foot),
        (-half, top, p.weld),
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
            for centre in (half + p.weld, -half - p.weld)
            for face in faces_on_cylinder(solid, (centre, 0, top + p.weld), "y", p.weld)
        ],
    }
    return Part(solid, faces, STEEL)


def anchor(layout: Layout) -> Part:
    """A hexagon bolt on its washer, reaching five diameters into the floor."""
    x, diameter, top = layout.anchor_x, layout.anchor_diameter, layout.given.base_thickness
    seat = top + diameter / 4
    head = cq.Workplane(origin=(x, 0, seat)).polygon(6, 1.85 * diameter).extrude(0.65 * diameter)
    shank, washer = post(diameter, -5 * diameter, seat, x), post(2.2 * diameter, top, seat, x)
    return Part(one_solid(head.union(washer).union(shank)), material="aisi-4340", role="bought")
