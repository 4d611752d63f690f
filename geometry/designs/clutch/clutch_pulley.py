"""The clutch's hollow pulley, which winds the cord and holds the torsion spring."""

import math

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.clutch_wheel import pin_holes
from limbwright.geometry.designs.clutch.layout import (
    ALLOY,
    CORD,
    FILLET,
    PIN_DEPTH,
    WEB,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.clutch.paths import torsion_path
from limbwright.geometry.designs.leg.profiles import pin
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import (
    faces_on_cylinder,
    one_solid,
)

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(pulley(layout), clutch_notes(layout))


def pulley(layout: Layout) -> Part:
    p, near, floor = layout.given, layout.wheel_face, layout.floor
    path = torsion_path(layout)
    tip, mouth = path[0][0], path[-4][0].y - p.torsion_wire  # the outer leg passes over the rim
    bore, groove, rim = layout.seat / 2, p.pulley_radius - CORD / 2, p.pulley_radius + CORD
    hollow = math.hypot(tip.x, tip.z) + p.torsion_wire / 2 + 0.8
    section = [
        (bore, near),
        (rim, near),
        (rim, near + WEB / 2 - CORD),
        (groove, near + WEB / 2 - CORD),
        (groove, near + WEB / 2 + CORD),
        (rim, near + WEB / 2 + CORD),
        (rim, floor),
        (hollow + 2, floor),
        (hollow + 2, mouth),
        (hollow, mouth),
        (hollow, floor),
        (bore + FILLET, floor),
        (bore, floor - FILLET),
    ]
    holes = [
        pin(centre, layout.pin_diameter, PIN_DEPTH, near + PIN_DEPTH / 2) for centre in layout.pins
    ]
    holes.append(pin((tip.x, tip.z), p.torsion_wire + 0.4, 2 * WEB, near + 1))
    solid = one_solid(turned_about_y(section).cut(*holes))
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "y", bore),
        "pin-holes": pin_holes(solid, layout),
        "groove": faces_on_cylinder(solid, (0, 0, 0), "y", groove),
    }
    return Part(solid, faces, ALLOY)
