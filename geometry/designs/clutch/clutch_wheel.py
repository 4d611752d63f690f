"""The clutch's brake wheel, whose two teeth meet the cover's stop."""

import math

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.layout import (
    ALLOY,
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
    faces_on_cylinder,
    fillet,
    one_solid,
)

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(wheel(layout), clutch_notes(layout))


def wheel(layout: Layout) -> Part:
    """It is drawn at the end of its travel, with one tooth on the stop."""
    p, radius = layout.given, layout.wheel_radius
    across = p.wheel_thickness, RUNNING_GAP + p.wheel_thickness / 2

    def tooth(left: float) -> cq.Solid:
        right, tip = left + TOOTH, math.sqrt((radius + TOOTH + 0.5) ** 2 - max(left, 0) * 2 * TOOTH)
        corners = [((left, 0), 0), ((right, 0), 0), ((right, tip), 1), ((left, tip), 0)]
        return plate(polygon(corners), *across)

    teeth = tooth(-TOOTH), tooth(TOOTH).rotate((0, 0, 0), (0, 1, 0), p.travel)
    solid = one_solid(pin((0, 0), 2 * radius, *across).fuse(*teeth).clean())
    roots = edges_where(solid, lambda at: abs(math.hypot(at.x, at.z) - radius) < 1e-4)
    solid = fillet(solid, [edge for edge in roots if edge.geomType() == "LINE"], 1.5, "travel")
    holes = [pin(centre, layout.pin_diameter, *across) for centre in layout.pins]
    solid = one_solid(solid.cut(pin((0, 0), layout.seat, *across), *holes))
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "y", layout.seat / 2),
        "pin-holes": pin_holes(solid, layout),
        "tooth": faces_at(solid, (0, across[1], layout.stop_radius)),
        "roots": faces_at(solid, (0.4, across[1], radius + 0.4)),
    }
    return Part(solid, faces, ALLOY)


def pin_holes(solid: cq.Solid, layout: Layout) -> list[cq.Face]:
    radius = layout.pin_diameter / 2
    return [
        face for x, z in layout.pins for face in faces_on_cylinder(solid, (x, 0, z), "y", radius)
    ]
