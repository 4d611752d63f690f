"""The hinged support's headed pin."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import GAP, PIN_STEEL, Dimensions, Layout, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.finding import faces_at, faces_on_plane

FREE = free.PIN


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(hinge_pin(layout), support_notes(layout))


def hinge_pin(layout: Layout) -> Part:
    radius, quarter, z = layout.pin_diameter / 2, layout.given.bar_width / 4, layout.hinge
    seat, tip = 2 * quarter, -2 * quarter - GAP
    head = 1.4 * radius
    section = [
        (0, tip),
        (0.75 * radius, tip),
        *((radius, y) for y in (-seat, -quarter, quarter, seat)),
        (head, seat),
        (head, seat + GAP),
        (0, seat + GAP),
    ]
    solid = turned_about_y(section, z=z)
    faces = {
        "head": faces_on_plane(solid, "y", seat + GAP),
        "head-seat": faces_on_plane(solid, "y", seat),
        "middle": faces_at(solid, (radius, 0, z)),
        "ends": faces_at(solid, (radius, 1.5 * quarter, z), (radius, -1.5 * quarter, z)),
    }
    return Part(solid, faces, PIN_STEEL)
