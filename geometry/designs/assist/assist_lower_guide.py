"""The extension assist's lower cable guide: a split clamp with the eye that holds the cable."""

from dataclasses import replace

from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.clamp import clamp_with_arm, guide, guide_alone
from limbwright.geometry.designs.assist.layout import (
    CABLE,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.finding import faces_on_cylinder, one_solid

FREE = free.GUIDE


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Assembly:
    layout = lay_out(parameters, person)
    return guide_alone(layout, "assist-lower-guide", lower_guide(layout))


def lower_guide(layout: Layout) -> Part:
    level, eye, hole = layout.lower_guide_level, layout.eye_y, CABLE + 0.8
    blank = clamp_with_arm(layout, level, eye + 5)
    part = guide(layout, level, one_solid(blank.cut(post(hole, 2 * level, 0, y=eye))))
    eyes = faces_on_cylinder(part.solid, (0, eye, 0), "z", hole / 2)
    return replace(part, faces={**part.faces, "eye": eyes})
