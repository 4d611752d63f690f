"""The clutch's torsion spring, which rewinds the cord."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.layout import WIRE, Dimensions, Layout, lay_out
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.clutch.paths import torsion_path
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.designs.wire import bent_wire
from limbwright.geometry.finding import faces_at

FREE = free.REWIND


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(torsion_spring(layout), clutch_notes(layout), "torsion spring")


def torsion_spring(layout: Layout) -> Part:
    path, wire = torsion_path(layout), layout.given.torsion_wire
    solid = bent_wire(path, wire)
    faces = {
        name: faces_at(solid, (tip.x + wire / 2, tip.y + inward, tip.z))
        for name, tip, inward in (("pulley-leg", path[0][0], 1), ("cover-leg", path[-1][0], -1))
    }
    return Part(solid, faces, WIRE)
