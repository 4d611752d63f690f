"""The lower half of the extension assist's carcass, drilled for the cable."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.carcass import MATERIAL
from limbwright.geometry.designs.assist.carcass_shapes import carcass_faces, carcass_solid
from limbwright.geometry.designs.assist.layout import Dimensions, Layout, facing_forward, lay_out
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import one_solid

_CABLE_HOLE = 3.0
FREE = free.CARCASS


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(lower_carcass(layout)), assist_notes(layout))


def lower_carcass(layout: Layout) -> Part:
    housing = layout.housing
    hole = post(_CABLE_HOLE, 0, housing.deck_top + 1, y=layout.cable_y)
    solid = one_solid(carcass_solid(housing, "lower").cut(hole))
    return Part(solid, carcass_faces(solid, housing, "lower"), MATERIAL)
