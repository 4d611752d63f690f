"""The clutch's extension spring, which stores the ankle's energy."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.layout import WIRE, Dimensions, Layout, lay_out
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.clutch.paths import extension_path, hook_crowns
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.wire import bent_wire
from limbwright.geometry.finding import faces_at

FREE = free.SPRING


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(spring(layout), clutch_notes(layout), "extension spring")


def spring(layout: Layout) -> Part:
    solid = bent_wire(extension_path(layout), layout.wire)
    faces = {
        name: faces_at(solid, (x, y, z + side * layout.wire / 2))
        for name, side, (x, y, z) in zip(
            ("top", "bottom"), (1, -1), hook_crowns(layout), strict=True
        )
    }
    return Part(solid, faces, WIRE)
