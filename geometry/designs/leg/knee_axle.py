"""A front axle of the knee: pressed into a block, with a journal and a ring groove at each end."""

import cadquery as cq
from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.units import Length
from limbwright.geometry.design import Notes, Part
from limbwright.geometry.designs.leg.hardware import STEEL
from limbwright.geometry.designs.leg.knee_layout import FRONT_BOSS, SHAFT, Layout, ultimate_forces
from limbwright.geometry.designs.leg.profiles import pin
from limbwright.geometry.finding import faces_at, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps
from limbwright.sizing.linkage import Pair

MATERIAL = "duplex-1-4462"
_GROOVE_WIDTH = 1.3
_GROOVE_DEPTH = 0.8
_END = 1.7  # beyond the groove
BORES = (0.0, *steps(3, 7, 0.5))
FREE = (FreeSize("axle_bore", BORES),)


class Parameters(Layout):
    journal: Length = Field(7.0, ge=3, le=20, description="Length on which each front link turns")


def build(parameters: Parameters, person: Person) -> Part:
    diameter, seat = parameters.axle_diameter, parameters.block_width + 2 * FRONT_BOSS
    journal = seat / 2 + parameters.journal / 2
    groove = _groove_position(parameters)
    pieces = []
    for side in (1, -1):
        pieces += [
            pin((0, 0), diameter, parameters.journal, side * journal),
            pin((0, 0), diameter - 2 * _GROOVE_DEPTH, _GROOVE_WIDTH, side * groove),
            pin((0, 0), diameter, _END, side * (groove + (_GROOVE_WIDTH + _END) / 2)),
        ]
    # Not cleaned, so that the seat and the journals stay separate faces.
    solid = bored(pin((0, 0), diameter, seat).fuse(*pieces), (0, 0), parameters.axle_bore)
    faces = {
        "seat": faces_at(solid, (diameter / 2, 0, 0)),
        "journals": faces_at(solid, (diameter / 2, journal, 0), (diameter / 2, -journal, 0)),
    }
    notes = Notes(vectors=ultimate_forces(parameters, person))
    return Part(solid, faces, MATERIAL, notes=notes, callouts={diameter: SHAFT})


def bored(axle: cq.Shape, centre: Pair, bore: float) -> cq.Solid:
    return one_solid(axle.cut(pin(centre, bore, 200)) if bore else axle)


def retaining_ring(parameters: Parameters, side: int) -> Part:
    """The clip in the groove at the end of the axle where y has the sign of `side`."""
    diameter, middle = parameters.axle_diameter, side * _groove_position(parameters)
    opening = cq.Solid.makeBox(0.6 * diameter, 200, 20, (-0.3 * diameter, -100, -20))
    ring = pin((0, 0), diameter + 5, _GROOVE_WIDTH - 0.2, middle)
    ring = ring.cut(pin((0, 0), diameter - 2 * _GROOVE_DEPTH, 200), opening)
    order = f"retaining ring for a Ø{diameter:g} shaft, groove Ø{diameter - 2 * _GROOVE_DEPTH:g}"
    return Part(one_solid(ring), material=STEEL, role="bought", specification=order)


def _groove_position(parameters: Parameters) -> float:
    return parameters.block_width / 2 + FRONT_BOSS + parameters.journal + _GROOVE_WIDTH / 2
