"""The clutch's plain cover, which anchors the torsion spring."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.cover_plate import cover_faces, cover_plate, drilled
from limbwright.geometry.designs.clutch.layout import ALLOY, Dimensions, Layout, lay_out
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.clutch.paths import torsion_path
from limbwright.geometry.designs.leg.profiles import pin
from limbwright.geometry.designs.sized import alone

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(plain_cover(layout), clutch_notes(layout))


def plain_cover(layout: Layout) -> Part:
    tip, _ = torsion_path(layout)[-1]
    hole = pin((tip.x, tip.z), layout.given.torsion_wire + 0.4, 10 * layout.span)
    solid = drilled(cover_plate(layout, layout.span, 1).cut(hole), layout)
    return Part(solid, cover_faces(solid, layout), ALLOY)
