"""An above-knee socket, from girths or from a scan."""

from dataclasses import replace
from typing import Any

import numpy as np

from limbwright.core.arrays import as_vector
from limbwright.core.person import Person
from limbwright.geometry.designs.leg import socket as oval_sockets
from limbwright.geometry.designs.leg.socket_parameters import OVAL_CUP
from limbwright.geometry.designs.modular import sockets
from limbwright.geometry.designs.modular.component import Component

_COVERED = 5 / 6  # of the limb's length from the trochanter: the rest is above the groin
FREE = sockets.FREE


class Parameters(sockets.Cup):
    pass


def defaults(person: Person) -> dict[str, Any]:
    cup = {key: value for key, value in oval_sockets.defaults(person).items() if key in OVAL_CUP}
    return cup | sockets.base_for(cup["distal_girth"])


def component(parameters: Parameters, person: Person) -> Component:
    if parameters.scan is None:
        sizes = parameters.model_dump(include={*OVAL_CUP, "wall", "plate_diameter"})
        # It has no bolts, so their seats are made too small to limit anything.
        sizes |= {
            "plate_thickness": parameters.floor_thickness,
            "seat_depth": 1,
            "seat_diameter": 9,
        }
        cup = oval_sockets.Parameters.parse(sizes, sockets.WHERE)
        socket = sockets.from_girths(oval_sockets.inner_rings(cup, person), parameters)
        axis, depth = np.array([0.0, 0.0, 1.0]), parameters.depth
    else:
        socket = sockets.from_scan(parameters, defaults(person), person, "transfemoral")
        assert socket.hip and socket.assembly.notes.scan
        axis = np.subtract(socket.hip, socket.top.at)
        depth = max(socket.assembly.notes.scan.summary["trim"].values())
    is_given = "residual_limb_length" not in person.estimated
    length = person.residual_limb_length if is_given else depth / _COVERED
    return replace(socket, hip=as_vector(socket.top.at + length * axis))
