"""The extension assist's upper cable guide: a split clamp that holds the pulley."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist.carcass import MATERIAL
from limbwright.geometry.designs.assist.clamp import across, clamp_with_arm
from limbwright.geometry.designs.assist.layout import (
    PULLEY_BORE,
    PULLEY_LEVEL,
    PULLEY_WIDTH,
    Dimensions,
    Layout,
    facing_forward,
    lay_out,
)
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import (
    faces_on_cylinder,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(upper_guide(layout)), assist_notes(layout))


def upper_guide(layout: Layout) -> Part:
    axle, half, root = layout.pulley_y, PULLEY_WIDTH / 2 + 0.5, layout.clamp_radius + 2
    corners = [(-half, root, 3), (half, root, 3), (half, 2 * axle), (-half, 2 * axle)]
    slot = one_solid(rounded_outline(cq.Workplane(), corners).extrude(3 * PULLEY_LEVEL))
    blank = clamp_with_arm(layout, PULLEY_LEVEL, axle + 6)
    solid = one_solid(blank.cut(slot, across(axle, PULLEY_LEVEL, PULLEY_BORE)))
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "z", layout.housing.sizes.stub_bore / 2),
        "axle-holes": faces_on_cylinder(solid, (0, axle, PULLEY_LEVEL), "x", PULLEY_BORE / 2),
    }
    return Part(solid, faces, MATERIAL)
