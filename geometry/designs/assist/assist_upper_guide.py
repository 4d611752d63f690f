"""The extension assist's upper cable guide: a split clamp that holds the pulley."""

from dataclasses import replace

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.clamp import across, clamp_with_arm, guide, guide_alone
from limbwright.geometry.designs.assist.layout import (
    PULLEY_BORE,
    PULLEY_LEVEL,
    PULLEY_WIDTH,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.finding import (
    faces_on_cylinder,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline

FREE = free.GUIDE


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Assembly:
    layout = lay_out(parameters, person)
    return guide_alone(layout, "assist-upper-guide", upper_guide(layout))


def upper_guide(layout: Layout) -> Part:
    axle, half, root = layout.pulley_y, PULLEY_WIDTH / 2 + 0.5, layout.clamp_radius + 2
    corners = [(-half, root, 3), (half, root, 3), (half, 2 * axle), (-half, 2 * axle)]
    slot = one_solid(rounded_outline(cq.Workplane(), corners).extrude(3 * PULLEY_LEVEL))
    blank = clamp_with_arm(layout, PULLEY_LEVEL, axle + 6)
    solid = one_solid(blank.cut(slot, across(axle, PULLEY_LEVEL, PULLEY_BORE)))
    part = guide(layout, PULLEY_LEVEL, solid)
    holes = faces_on_cylinder(part.solid, (0, axle, PULLEY_LEVEL), "x", PULLEY_BORE / 2)
    return replace(part, faces={**part.faces, "axle-holes": holes})
