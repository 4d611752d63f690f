"""A socket on a four-hole plate at z = 0: an oval transfemoral cup, or one made on a scan."""

import math
from typing import Any

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg import socket_surface as surface
from limbwright.geometry.designs.leg.socket_parameters import (
    FLOOR_INSET,
    KNEE_DISTANCE,
    OVAL_CUP,
    Parameters,
    Sizes,
)
from limbwright.geometry.designs.leg.socket_plate import bolt_centres as bolt_centres
from limbwright.geometry.designs.leg.socket_plate import bolt_faces, drill_through, pocket_radius
from limbwright.geometry.designs.load_line import section_loads
from limbwright.geometry.finding import faces_on_plane
from limbwright.geometry.free_sizes import FreeSize, plates, steps
from limbwright.geometry.ring_surfaces import capped_solid

MATERIAL = "hdpe-glass-filled"
_NECK_HEIGHT = 5.0
_REFERENCE_PLATE = (18.0, 177e3)  # a thickness, and the proof moment in N·mm that it suits
FREE = (FreeSize("wall", plates(3, 12)), FreeSize("plate_thickness", steps(12, 32, 1)))


def defaults(person: Person) -> dict[str, Any]:
    depth = person.residual_limb_length * 5 / 6  # the rest is above the groin
    moment = max(moment for _, moment in section_loads(person, "proof", KNEE_DISTANCE))
    thickness, suited = _REFERENCE_PLATE
    return {
        "top_girth": person.upper_thigh_girth,
        "distal_girth": person.mid_thigh_girth,
        "depth": round(depth, 1),
        "end_depth": round(min(person.mid_thigh_girth / 8, 0.4 * depth)),
        "medial_drop": round(0.09 * depth),
        "plate_thickness": round(thickness * math.sqrt(moment / suited)),
    }


def build(parameters: Parameters, person: Person, where: str = "model.parameters") -> Part:
    if parameters.scan is None:
        return socket_around(inner_rings(parameters, person), parameters)
    from limbwright.geometry.designs.leg.socket_fitted import fitted_socket

    usual = Sizes(**defaults(person))
    for name in OVAL_CUP:
        if (value := getattr(parameters, name)) != getattr(usual, name):
            raise InputError(
                f"{where}.{name} = {value:g}: it shapes a socket that has no scan. Remove it; "
                "trim, lip, liner and reduction shape this one."
            )
    return fitted_socket(parameters, person, MATERIAL, where)


def inner_rings(p: Parameters, person: Person) -> Floats:
    """The surface that the limb meets, from the edge of the floor up to the brim."""
    floor = surface.oval(math.pi * (p.plate_diameter - 2 * FLOOR_INSET), 1.0)
    brim = surface.trim_heights(p.plate_thickness + p.depth, p.medial_drop, person.outward)
    return surface.limb_rings(
        surface.level_ring(floor, p.plate_thickness),
        surface.level_ring(
            surface.oval(p.distal_girth, p.ovality), p.plate_thickness + p.end_depth
        ),
        surface.level_ring(surface.oval(p.top_girth, p.ovality), brim),
        p.flare,
    )


def socket_around(inner: Floats, p: Parameters) -> Part:
    """The wall and the plate around any inner surface whose first ring is the flat floor."""
    neck_height = min(_NECK_HEIGHT, p.plate_thickness - p.wall)
    outer = surface.outer_rings(inner, p.wall, p.plate_diameter / 2, neck_height)
    brim = np.array([outer[-1], inner[-1]])
    solid = drill_through(capped_solid([outer, brim, inner[::-1]]), p, p.plate_thickness + 1)
    # The three curved faces differ in how low they reach.
    curved = [face for face in solid.Faces() if face.geomType() == "BSPLINE"]
    outside, inside, edge = sorted(curved, key=lambda face: min(v.Z for v in face.Vertices()))
    faces = {
        "brim": [edge],
        "inner": [inside],
        "outer": [outside],
        "underside": faces_on_plane(solid, "z", 0),
        "floor": faces_on_plane(solid, "z", p.plate_thickness),
        **bolt_faces(solid, p),
    }
    rig = Rig("brim", "underside", (0.0, 0.0, -p.knee_distance))
    notes = Notes(rigs={"principal": rig, "torsion": rig})
    return Part(solid, faces, MATERIAL, notes=notes, corner_radius=pocket_radius(p))
