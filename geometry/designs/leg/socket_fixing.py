"""A laminated socket in a leg: its sizes, and the four bolts that hold it to the plate below."""

from collections.abc import Mapping
from typing import Any

from limbwright.core.person import Person
from limbwright.core.units import convert
from limbwright.geometry.design import Bolt, Joint
from limbwright.geometry.designs.leg import socket as sockets
from limbwright.geometry.designs.leg.duty import load_ratio
from limbwright.geometry.designs.leg.socket_parameters import Sizes, plate_for
from limbwright.geometry.free_sizes import PLY_GROUP, FreeSize, steps

LAMINATE = "carbon-epoxy-layup"
_BOLT_CLASS = "10.9"
TORQUE = 8000.0  # what the laminate bears under a washer
_FRICTION = 0.2
_PLATE, _WIDE_SEAT, _NARROW_SEAT = 80.0, 19.0, 13.0
FREE = (
    FreeSize("wall", steps(1.5, 4, PLY_GROUP)),
    FreeSize("plate_thickness", steps(10, 24, 2 * PLY_GROUP)),
)


def defaults(person: Person) -> dict[str, Any]:
    return sockets.defaults(person) | {
        "wall": 1.6 if load_ratio(person) <= 1 else 2.25,
        "plate_thickness": 17.0 if load_ratio(person) <= 1 else 18.0,
        "plate_diameter": _PLATE,
        "seat_diameter": _WIDE_SEAT,
    }


def widest_seat(given: Mapping[str, Any]) -> float:
    """On the plate and bolt square that the user gives. A narrow one delaminates sooner."""
    try:
        plate = convert(given.get("plate_diameter", _PLATE), "mm")
        spacing = convert(given.get("bolt_spacing", Sizes().bolt_spacing), "mm")
    except ValueError:  # which the field's own check words better
        return _WIDE_SEAT
    return min(max((plate - plate_for(spacing, 0.0)) // 1, _NARROW_SEAT), _WIDE_SEAT)


def joint(plate: str) -> Joint:
    return Joint(("socket", plate), "flange", keys={"friction": _FRICTION})


def washer(cup: sockets.Parameters) -> float:
    return cup.seat_diameter - 1


def bolts(cup: sockets.Parameters, plate: str) -> tuple[Bolt, ...]:
    """Into the tapped faces "hole-1" to "hole-4" of the body `plate`."""
    return tuple(
        Bolt(
            *(f"socket-bolt-{n}", f"socket.seat-{n}", f"{plate}.hole-{n}", "M6", _BOLT_CLASS),
            torque=TORQUE,
            washer=washer(cup),
        )
        for n in range(1, 5)
    )
