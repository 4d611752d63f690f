"""The extension assist's lower cable guide: a split clamp with the eye that holds the cable."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist.carcass import MATERIAL
from limbwright.geometry.designs.assist.clamp import clamp_with_arm
from limbwright.geometry.designs.assist.layout import (
    CABLE,
    Dimensions,
    Layout,
    facing_forward,
    lay_out,
)
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import faces_on_cylinder, one_solid


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(lower_guide(layout)), assist_notes(layout))


def lower_guide(layout: Layout) -> Part:
    level, eye, hole = layout.lower_guide_level, layout.eye_y, CABLE + 0.8
    blank = clamp_with_arm(layout, level, eye + 5)
    solid = one_solid(blank.cut(post(hole, 2 * level, 0, y=eye)))
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "z", layout.housing.sizes.stub_bore / 2),
        "eye": faces_on_cylinder(solid, (0, eye, 0), "z", hole / 2),
    }
    return Part(solid, faces, MATERIAL)
