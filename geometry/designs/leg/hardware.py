"""Bought fasteners, drawn without their threads."""

from dataclasses import replace

import cadquery as cq

from limbwright.core.arrays import Vector
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.finding import one_solid

STEEL = "aisi-4340"
# By thread diameter: the head's diameter, and the widths across the flats of its key and its nut.
_CAP_SCREWS = {5: (8.5, 4, 8), 6: (10, 5, 10), 8: (13, 6, 13)}
LOW_HEAD, LOW_HEAD_HEIGHT = 10.0, 4.0  # of M6
_WASHER_THICKNESS = 1.6
_HEXAGON = 2 / 3**0.5  # across the corners, over across the flats


def cap_screw(
    size: int, seat: Vector, towards: Vector, grip: float, nut: bool = False, washer: float = 0.0
) -> Part:
    """A screw that reaches `grip` from its `seat`, and then through a nut if it has one.

    With the diameter of a `washer`, there is one under the head and one under the nut.
    """
    head, key, flats = _CAP_SCREWS[size]
    spacer = _WASHER_THICKNESS * bool(washer)
    end = grip + (spacer + 0.8 * size) * nut
    top = cq.Workplane(origin=(0, 0, -size - spacer))
    pieces = [post(size, -spacer, end)]
    pieces += [post(washer, z, z + spacer) for z in (-spacer, grip)[: 1 + nut] if washer]
    if nut:
        hexagon = cq.Workplane(origin=(0, 0, grip + spacer)).polygon(6, flats * _HEXAGON)
        pieces.append(one_solid(hexagon.extrude(0.8 * size)))
    recess = one_solid(top.polygon(6, key * _HEXAGON).extrude(size / 2))
    solid = post(head, -size - spacer, -spacer).cut(recess).fuse(*pieces)
    place = cq.Location(cq.Plane(seat, normal=towards))
    extras = " and nut" * nut + f" on Ø{washer:g} washers" * bool(washer)
    order = f"M{size} socket cap screw{extras}, {end + spacer:.0f} mm under the head"
    return Part(one_solid(solid.moved(place)), material=STEEL, role="bought", specification=order)


def tightened(screw: Part, property_class: str, torque: float) -> Part:
    order = f"{screw.specification}, class {property_class}; tighten to {torque / 1000:g} N·m"
    return replace(screw, specification=order)


def low_head_screw(grip: float, washer: float = 0.0) -> Part:
    """An M6 screw that points down from a seat on z = 0, perhaps on a washer of that diameter."""
    spacer = _WASHER_THICKNESS * bool(washer)
    key = cq.Workplane(origin=(0, 0, spacer + 1)).polygon(6, 4 * _HEXAGON).extrude(LOW_HEAD_HEIGHT)
    head = post(LOW_HEAD, spacer, spacer + LOW_HEAD_HEIGHT).cut(one_solid(key))
    solid = head.fuse(post(6, -grip, 0), *([post(washer, 0, spacer)] if washer else []))
    extra = f" and Ø{washer:g} washer" * bool(washer)
    order = f"M6 low-head cap screw{extra}, {grip + spacer:.0f} mm under the head"
    return Part(one_solid(solid), material=STEEL, role="bought", specification=order)
