"""The hinged support's stop: a bracket on which the upper bar rests."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import STEEL, Dimensions, Layout, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import (
    faces_on_plane,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline

FREE = free.STOP


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(stop(layout), support_notes(layout), "stop welds")


def stop(layout: Layout) -> Part:
    p, (near, far) = layout.given, layout.landing
    root, landing = layout.thickness / 2 + layout.weld, layout.hinge - layout.thickness / 2
    top, bottom = layout.stop_top, layout.stop_top - p.stop_height
    side = [
        (root, bottom),
        (near, bottom),
        (far, bottom + min(far - near, p.stop_height / 2)),
        (far, landing),
        (near, landing),
        (near, top, 0.7 * min(near - root, landing - top)),
        (root, top),
    ]
    solid = one_solid(rounded_outline(cq.Workplane("XZ"), side).extrude(p.bar_width / 2, both=True))
    faces = {
        "root": faces_on_plane(solid, "x", root),
        "landing": faces_on_plane(solid, "z", landing),
    }
    return Part(solid, faces, STEEL, specification=layout.weld_note)
