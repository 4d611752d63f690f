"""The clutch's cover with the brake's stop and the three posts."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.cover_plate import cover_faces, cover_plate, drilled
from limbwright.geometry.designs.clutch.layout import (
    ALLOY,
    POST,
    RUNNING_GAP,
    TOOTH,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.leg.profiles import pin, plate, polygon
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import (
    edges_where,
    faces_at,
    fillet,
    one_solid,
)

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(brake_cover(layout), clutch_notes(layout))


def brake_cover(layout: Layout) -> Part:
    low, high = layout.wheel_radius + 2, layout.wheel_radius + TOOTH + 1
    corners = [(0, low), (TOOTH, low), (TOOTH, high), (0, high)]
    outline = polygon([(corner, 1.0) for corner in corners])
    stop = plate(outline, layout.wheel_face, layout.wheel_face / 2)
    posts = [pin(centre, POST, layout.span, layout.span / 2) for centre in layout.posts]
    solid = one_solid(cover_plate(layout, 0, -1).fuse(stop, *posts).clean())
    middle = cq.Vector(TOOTH / 2, 0, (low + high) / 2)
    root = edges_where(solid, lambda at: abs(at.y) < 1e-4 and (at - middle).Length < 0.7 * TOOTH)
    solid = drilled(fillet(solid, root, 0.8 * RUNNING_GAP, "wheel_thickness"), layout)
    stop_face = faces_at(solid, (0, layout.wheel_face - 1, middle.z))
    return Part(solid, cover_faces(solid, layout) | {"stop": stop_face}, ALLOY)
