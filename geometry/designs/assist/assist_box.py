"""The extension assist's follower box: a U over the cam, which slides on two rods."""

import cadquery as cq

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.layout import (
    BOSS_WALL,
    BUSH_WALL,
    CABLE,
    CHEEK,
    Dimensions,
    Layout,
    facing_forward,
    lay_out,
)
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.leg.profiles import pin, post
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import (
    faces_on_cylinder,
    one_solid,
)
from limbwright.geometry.outline import rounded_outline

_WEB = 3.0  # on each side of the line through the rods
FREE = free.PIN + free.ROD


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(follower_box(layout, layout.pin_level())), assist_notes(layout))


def follower_box(layout: Layout, level: float) -> Part:
    """With its pin at the height `level`."""
    rods, middle, diameter = (
        layout.housing.rods,
        layout.housing.cam_plane,
        layout.given.pin_diameter,
    )
    (inside, outside), (reach, line) = layout.cheeks, rods[0]
    low, high = level - layout.box_height / 2, level + layout.box_height / 2
    bore = layout.housing.sizes.rod_diameter + 2 * BUSH_WALL
    under, roof = level - diameter / 2 - CHEEK, level + layout.cam.roller_diameter / 2 + 1.5
    side = [
        (middle - outside, under, 0),
        (middle - inside, under, 0),
        (middle - inside, roof, 1),
        (middle + inside, roof, 1),
        (middle + inside, under, 0),
        (line, under, 0),
        (line, high, 0),
        (middle - outside, high, 2),
    ]
    fork = rounded_outline(cq.Workplane("YZ"), side).extrude(6, both=True)
    depth = layout.cable_y - line + 2 * _WEB
    web = cq.Solid.makeBox(2 * reach, depth, high - low, (-reach, line - _WEB, low))
    bosses = [post(bore + 2 * BOSS_WALL, low, high, x, y) for x, y in rods]
    holes = [post(bore, low, high, x, y) for x, y in rods]
    holes.append(post(CABLE + 0.4, low, high, y=layout.cable_y))
    holes.append(pin((0, level), diameter, 2 * outside, middle))
    solid = one_solid(one_solid(fork).fuse(web, *bosses).cut(*holes).clean())
    faces = {
        "pin-holes": faces_on_cylinder(solid, (0, 0, level), "y", diameter / 2),
        "bushes": [f for x, y in rods for f in faces_on_cylinder(solid, (x, y, 0), "z", bore / 2)],
        "cable-hole": faces_on_cylinder(solid, (0, layout.cable_y, 0), "z", CABLE / 2 + 0.2),
    }
    return Part(solid, faces, "aisi-1020")
