"""The four-hole pattern: M6 on a 36 mm square."""

import cadquery as cq

from limbwright.geometry.designs.leg.hardware import LOW_HEAD
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.finding import one_solid

SPACING = 36.0
TAPPED, CLEAR = 6.0, 6.6  # as drawn
CALLOUTS: dict[float | str, str] = {TAPPED: "M6-6H"}
CENTRES = tuple((x * SPACING / 2, y * SPACING / 2) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)))
_EDGE = 8.0  # from a hole's axis


def square_plate(bottom: float, top: float, hole: float, bore: float = 0.0) -> cq.Solid:
    """With round corners, the four holes and perhaps a fifth in the middle."""
    side = SPACING + 2 * _EDGE
    plate = cq.Workplane(origin=(0, 0, bottom)).rect(side, side).extrude(top - bottom)
    holes = [post(hole, bottom, top, x, y) for x, y in CENTRES]
    holes += [post(bore, bottom, top).rotate((0, 0, 0), (0, 0, 1), 45)] if bore else []
    return one_solid(one_solid(plate.edges("|Z").fillet(_EDGE)).cut(*holes))


def counterbores(seat: float, top: float) -> list[cq.Solid]:
    """Room for the heads, between two heights."""
    return [post(LOW_HEAD + 0.4, min(seat, top), max(seat, top), x, y) for x, y in CENTRES]
