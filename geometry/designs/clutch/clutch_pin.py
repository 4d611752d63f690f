"""One of the two pins that join the clutch's brake wheel to its pulley."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.layout import (
    ALLOY,
    PIN_DEPTH,
    RUNNING_GAP,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import faces_at, faces_on_plane

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(joining_pin(layout, layout.pins[0]), clutch_notes(layout))


def joining_pin(layout: Layout, centre: tuple[float, float]) -> Part:
    (x, z), radius, middle = centre, layout.pin_diameter / 2, layout.wheel_face
    end = middle + PIN_DEPTH
    section = [(0, RUNNING_GAP), *((radius, y) for y in (RUNNING_GAP, middle, end)), (0, end)]
    solid = turned_about_y(section, x, z)
    faces = {
        "end": faces_on_plane(solid, "y", end),
        "in-wheel": faces_at(solid, (x + radius, middle - 1, z)),
        "in-pulley": faces_at(solid, (x + radius, middle + 1, z)),
    }
    return Part(solid, faces, ALLOY)
