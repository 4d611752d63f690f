"""What the two cable guides share: a split ring that a screw pinches on the tube."""

import math

import cadquery as cq

from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist.layout import Layout
from limbwright.geometry.designs.leg.hardware import cap_screw
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.finding import edges_where, fillet, one_solid
from limbwright.geometry.outline import rounded_outline

HALF_WIDTH = 7.5  # of the ears at the back, and of the arm at the front
_SCREW, _SLIT = 5, 2.0


def clamp_with_arm(layout: Layout, level: float, reach: float) -> cq.Solid:
    """Its middle lies at `level`, and its arm ends at y = `reach`."""
    radius, half = layout.clamp_radius, layout.given.guide_height / 2
    low, high, back = level - half, level + half, _screw_y(layout) - 5.5
    corners = [(back, low, 3), (reach, low, 3), (reach, high, 3), (back, high, 3)]
    beam = rounded_outline(cq.Workplane("YZ"), corners).extrude(HALF_WIDTH, both=True)
    solid = one_solid(beam.union(post(2 * radius, low, high)))
    roots = edges_where(
        solid,
        lambda at: abs(abs(at.x) - HALF_WIDTH) + abs(math.hypot(at.x, at.y) - radius) < 1e-4,
    )
    solid = fillet(solid, roots, 2.0, "guide_wall")
    bore = post(layout.housing.sizes.stub_bore, low, high)
    slit = cq.Solid.makeBox(_SLIT, -back, 2 * half, (-_SLIT / 2, back, low))
    return one_solid(solid.cut(bore, slit, across(_screw_y(layout), level, _SCREW + 0.3)))


def clamp_screw(layout: Layout, level: float) -> Part:
    seat = (HALF_WIDTH, _screw_y(layout), level)
    return cap_screw(_SCREW, seat, (-1, 0, 0), 2 * HALF_WIDTH, nut=True)


def across(y: float, z: float, diameter: float, length: float = 2 * HALF_WIDTH) -> cq.Solid:
    return cq.Solid.makeCylinder(diameter / 2, length, (-length / 2, y, z), (1, 0, 0))


def _screw_y(layout: Layout) -> float:
    return -layout.clamp_radius - 6
