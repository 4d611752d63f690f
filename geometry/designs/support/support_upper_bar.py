"""The hinged support's upper bar, whose tongue turns on the pin."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import pin, post
from limbwright.geometry.designs.patches import marked
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import STEEL, Dimensions, Layout, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import (
    faces_at,
    faces_on_cylinder,
    faces_on_plane,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline
from limbwright.sizing.bolts import INCH

FREE = free.BARS


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(upper_bar(layout), support_notes(layout))


def upper_bar(layout: Layout) -> Part:
    p, half, z = layout.given, layout.thickness / 2, layout.hinge
    end, wide, narrow = p.upper_length, p.bar_width / 2, p.bar_width / 4
    side = [(x, z + y, fillet) for x, y, fillet in layout.eye()]
    side += [(end, z - half, 0), (end, z + half, 0)]
    blank = rounded_outline(cq.Workplane("XZ"), side).extrude(wide, both=True)
    shoulder, rounding = layout.shoulder
    edge = [
        (-shoulder, narrow, 0),
        (shoulder, narrow, rounding),
        (shoulder, wide, 0),
        (end, wide, 0),
    ]
    plan = [*edge, *((x, -y, radius) for x, y, radius in reversed(edge))]
    tongued = blank.intersect(rounded_outline(cq.Workplane(), plan).extrude(2 * z))
    harness = [post(INCH / 4, 0, 2 * z, end - 1.5 * INCH, y) for y in (narrow, -narrow)]
    solid = one_solid(tongued).cut(pin((0, z), layout.pin_diameter, p.bar_width), *harness)
    near, far = layout.landing
    rest = (layout.stop_arm, 0, z - half)
    solid = marked(one_solid(solid), cq.Face.makePlane(p.bar_width, far - near, rest))
    faces = {
        "end": faces_on_plane(solid, "x", end),
        "bore": faces_on_cylinder(solid, (0, 0, z), "y", layout.pin_diameter / 2),
        "landing": faces_at(solid, rest),
    }
    return Part(solid, faces, STEEL)
