"""What the knee's two blocks have in common: a slot for the rear link, bores and thrust bosses."""

from collections.abc import Sequence

import cadquery as cq

from limbwright.geometry.designs.leg.knee_layout import FRONT_BOSS, Layout, in_space
from limbwright.geometry.designs.leg.profiles import Round, pin, plate, polygon
from limbwright.geometry.finding import (
    edges_where,
    faces_on_cylinder,
    faces_on_plane,
    fillet,
    one_solid,
)
from limbwright.sizing.linkage import Pair

_CUTTER_CORNER = 2.5


def machined(blank: cq.Shape, slot: cq.Shape, layout: Layout, front: Pair, rear: Pair) -> cq.Solid:
    """The blank with its slot cut, and with bosses and a bore at both pivots."""
    width, boss = layout.block_width, layout.boss_diameter
    inner = pin(rear, boss, layout.slot_width).cut(pin(rear, boss, layout.rear_link_thickness))
    outer = pin(front, boss, width + 2 * FRONT_BOSS)
    bores = (pin(pivot, layout.axle_diameter, 2 * width) for pivot in (front, rear))
    return one_solid(blank.cut(slot).fuse(*inner.Solids(), outer).cut(*bores).clean())


def milled_out(outline: Sequence[Round], width: float, parameter: str) -> cq.Solid:
    """What a corner-radius cutter takes from the middle of a block."""
    cutter = plate(polygon(outline), width)
    rims = edges_where(cutter, lambda point: abs(point.y) > width / 2 - 1e-6)
    return fillet(cutter, rims, _CUTTER_CORNER, parameter)


def pivot_faces(
    solid: cq.Solid, layout: Layout, front: Pair, rear: Pair
) -> dict[str, list[cq.Face]]:
    def both_sides(y: float) -> list[cq.Face]:
        return faces_on_plane(solid, "y", y) + faces_on_plane(solid, "y", -y)

    radius = layout.axle_diameter / 2
    return {
        "front-bore": faces_on_cylinder(solid, in_space(front), "y", radius),
        "rear-bore": faces_on_cylinder(solid, in_space(rear), "y", radius),
        "front-bosses": both_sides(layout.block_width / 2 + FRONT_BOSS),
        "rear-bosses": both_sides(layout.rear_link_thickness / 2),
    }
