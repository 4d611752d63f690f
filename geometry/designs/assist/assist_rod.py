"""One of the two rods on which the extension assist's follower slides."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.carcass_layout import ROD_SEAT_DEPTH
from limbwright.geometry.designs.assist.layout import Dimensions, Layout, facing_forward, lay_out
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import (
    faces_at,
)

FREE = free.ROD


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(rod(layout, 0)), assist_notes(layout))


def rod(layout: Layout, index: int) -> Part:
    """It is marked where the follower's box stands at full lift."""
    (x, y), radius = layout.housing.rods[index], layout.housing.sizes.rod_diameter / 2
    foot, slide, half = layout.housing.deck_top + 2, layout.top_pin_level, layout.box_height / 2
    levels = (foot, foot + ROD_SEAT_DEPTH, slide - half, slide + half)
    top = levels[-1] + 1
    section = [(0, foot), *((radius, z) for z in levels), (radius - 0.5, top), (0, top)]
    solid = turned_about_y(section).rotate((0, 0, 0), (1, 0, 0), 90).translate(cq.Vector(x, y, 0))
    faces = {
        "seat": faces_at(solid, (x + radius, y, foot + 1)),
        "slide": faces_at(solid, (x + radius, y, slide)),
    }
    return Part(solid, faces, "aisi-1040")
