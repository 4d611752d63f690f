"""The upper half of the extension assist's carcass, with room for the follower."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.carcass import carcass_half
from limbwright.geometry.designs.assist.layout import Dimensions, facing_forward, lay_out
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.sized import alone

FREE = free.CARCASS


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(carcass_half(layout.housing.sizes, "upper")), assist_notes(layout))
