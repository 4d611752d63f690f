"""A below-knee socket, from girths or from a scan."""

import math
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from limbwright.core.arrays import Floats
from limbwright.core.person import Person
from limbwright.geometry.designs.leg import socket_surface as surface
from limbwright.geometry.designs.leg.socket_parameters import FLOOR_INSET
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.designs.modular import sockets
from limbwright.geometry.designs.modular.component import Component

# The trim line above the knee centre: low behind, to let the knee bend, and high over the condyles.
_ANTERIOR, _SIDES, _POSTERIOR = 5.0, 35.0, -20.0
_LIMB_SHARE = 0.28  # of the knee's height, where the limb's length is not given
_LEAST_SPREAD = 6.0  # from the floor's edge out to the wall
FREE = sockets.FREE


class Parameters(sockets.Cup):
    @model_validator(mode="after")
    def _check_cup(self) -> Self:
        if self.scan is not None:
            return self
        narrowest = float(abs(surface.oval(1.0, self.ovality)).max(axis=0).min())
        least = (self.plate_diameter / 2 - FLOOR_INSET + _LEAST_SPREAD) / narrowest
        at_least(self, "distal_girth", least, "the cup must be wider than plate_diameter")
        rim = self.medial_drop - _POSTERIOR + self.flare * surface.FLARE_HEIGHT
        at_least(self, "depth", self.end_depth + rim + 10, "it must hold end_depth and the brim")
        if self.flare:
            at_least(self, "flare", self.wall / 2, "the wall cannot follow so tight a turn")
        cone = 2 * math.pi * (self.depth + _POSTERIOR - self.end_depth)
        at_most(self, "top_girth", self.distal_girth + 0.35 * cone, "the wall would lean too far")
        least = self.distal_girth - 0.1 * cone
        at_least(self, "top_girth", least, "a limb of distal_girth could not pass the brim")
        return self


def defaults(person: Person) -> dict[str, Any]:
    is_estimated = "residual_limb_length" in person.estimated
    depth = round(_LIMB_SHARE * person.knee_height) if is_estimated else person.residual_limb_length
    top = round(0.97 * person.calf_girth)
    distal = max(round(top - min(0.16 * top, 0.45 * depth)), 275)
    return {
        **sockets.base_for(distal),
        "top_girth": top,
        "distal_girth": distal,
        "depth": depth,
        "end_depth": round(min(max(0.26 * depth, 20), 40)),
        "ovality": 0.96,
        "flare": 4.0,
    }


def component(parameters: Parameters, person: Person) -> Component:
    if parameters.scan is not None:
        return sockets.from_scan(parameters, defaults(person), person, "transtibial")
    socket = sockets.from_girths(_inner_rings(parameters, person), parameters)
    return replace(socket, knee=(0.0, 0.0, parameters.floor_thickness + parameters.depth))


def _inner_rings(p: Parameters, person: Person) -> Floats:
    around = np.linspace(0, math.tau, surface.SPOKES, endpoint=False)
    ends = (_ANTERIOR + _POSTERIOR + (_ANTERIOR - _POSTERIOR) * np.cos(around)) / 2
    rise = ends * np.cos(around) ** 2 + _SIDES * np.sin(around) ** 2
    knee = p.floor_thickness + p.depth
    brim = rise + surface.trim_heights(knee, p.medial_drop, person.outward)
    floor = surface.oval(math.pi * (p.plate_diameter - 2 * FLOOR_INSET), 1.0)
    distal = surface.level_ring(
        surface.oval(p.distal_girth, p.ovality), p.floor_thickness + p.end_depth
    )
    at_knee = surface.level_ring(surface.oval(p.top_girth, p.ovality), knee)
    along = (brim - distal[:, 2]) / (knee - distal[:, 2])
    top = distal + along[:, None] * (at_knee - distal)
    return surface.limb_rings(surface.level_ring(floor, p.floor_thickness), distal, top, p.flare)
