"""What the two sockets of a stack share: a laminated cup, glued to a tapped four-hole plate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, Self

import cadquery as cq
import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from limbwright.core.arrays import Floats, as_vector
from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Joint, Notes, Part
from limbwright.geometry.designs.leg import socket_surface as surface
from limbwright.geometry.designs.leg.knee_layout import ALLOY
from limbwright.geometry.designs.leg.profiles import post
from limbwright.geometry.designs.leg.socket_parameters import OVAL_CUP
from limbwright.geometry.designs.limits import at_least
from limbwright.geometry.designs.modular import four_holes
from limbwright.geometry.designs.modular.component import Component, End
from limbwright.geometry.finding import faces_on_plane, one_solid
from limbwright.geometry.free_sizes import PLY_GROUP, FreeSize, steps
from limbwright.geometry.ring_surfaces import capped_solid
from limbwright.geometry.scans.settings import Fitting

WHERE = "model.parameters.socket"
_LAMINATE = "carbon-epoxy-layup"
_NECK = 5.0
# A thick layer of structural polyurethane, of no one product.
_GLUE = {"thickness": 1.5, "shear_modulus": 50.0, "shear_strength": 15.0, "peel_strength": 18.0}
_GLUE |= {"fatigue_ratio": 0.3, "assumed": True}
FREE = (
    FreeSize("wall", steps(1.5, 6, PLY_GROUP), ("socket",)),
    FreeSize("floor_thickness", steps(6, 20, 2 * PLY_GROUP), ("socket",)),
    FreeSize("plate_thickness", steps(6, 14, 1), ("plate",)),
)


class Cup(Fitting):
    top_girth: Length = Field(le=1500, description="Inside girth at the brim, or at the knee")
    distal_girth: Length = Field(le=1500, description="Inside girth above the rounded end")
    depth: Length = Field(le=600, description="From the floor to the brim, or to the knee centre")
    end_depth: Length = Field(ge=20, description="Height of the rounded end")
    ovality: float = Field(1.1, ge=0.7, le=1.4, description="Front-to-back over side-to-side")
    flare: Length = Field(8.0, ge=0, le=25, description="How far the brim turns outward")
    medial_drop: Length = Field(0.0, ge=0, le=80, description="How much lower the inner side is")
    wall: Length = Field(3.0, ge=1.5, le=15, description="Wall thickness")
    floor_thickness: Length = Field(8.0, le=40, description="Of the laminate under the limb's end")
    plate_diameter: Length = Field(76.0, ge=70, le=140, description="Of the metal plate under that")
    plate_thickness: Length = Field(8.0, ge=3, le=40, description="Also the bolts' thread length")

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A report must not list girths that the scan has replaced."""
        unused = () if self.scan is None else OVAL_CUP
        return {key: value for key, value in dump(self).items() if key not in unused}

    @model_validator(mode="after")
    def _check_floor(self) -> Self:
        at_least(self, "floor_thickness", self.wall + 2, "it must stand out of the wall")
        if self.fixing:
            raise ValueError(
                f'fixing = "{self.fixing}": this socket is glued to its plate. Remove it'
            )
        return self


def base_for(distal_girth: float) -> dict[str, float]:
    """A wide end is nearly flat beside its plate, and would shear between its plies there."""
    return {
        "floor_thickness": min(max(round(distal_girth / 43), 8), 16),
        "plate_diameter": min(max(round(distal_girth / 6.4), 76), 120),
    }


def from_girths(inner: Floats, p: Cup) -> Component:
    """`inner` starts with the edge of the flat floor."""
    neck = min(_NECK, p.floor_thickness - p.wall)
    return _on_plate(surface.outer_rings(inner, p.wall, p.plate_diameter / 2, neck), inner, p)


def from_scan(
    p: Cup,
    usual: Mapping[str, Any],
    person: Person,
    amputation: Literal["transtibial", "transfemoral"],
) -> Component:
    """With the wearer's knee, if the limb has one; or else with a hip 1 mm up its axis."""
    from limbwright.geometry.scans import rings
    from limbwright.geometry.scans.limb import load_limb
    from limbwright.geometry.scans.measuring import fit_warnings, record_fit
    from limbwright.geometry.scans.rectifying import rectify
    from limbwright.geometry.scans.shell import build_shell
    from limbwright.geometry.scans.trimming import read_anatomy

    _refuse_contradictions(p, usual, amputation)
    p = p.model_copy(update={"amputation": amputation})
    limb = load_limb(p, person, WHERE)
    anatomy, shape = read_anatomy(limb, p, person, WHERE), rectify(limb, p, person.outward, WHERE)
    base = (p.plate_diameter, p.floor_thickness)
    try:
        shell = build_shell(shape.final, anatomy, p, p.wall, base, person.outward, WHERE)
    except InputError as error:
        raise InputError(str(error).replace(".plate_thickness =", ".floor_thickness =")) from None
    record = record_fit(limb, shape, anatomy, shell, p, person.outward)
    remarks = (*limb.remarks, *anatomy.remarks, *fit_warnings(record, shape, anatomy, p))
    socket = _on_plate(shell.outer, shell.inner, p, Notes(warnings=remarks, scan=record))
    if (level := anatomy.knee_level) is None:
        return replace(socket, hip=as_vector(socket.top.at + shell.from_limb[:3, 2]))
    middle = rings.section(limb.skin, min(level, limb.length)).mean(axis=0)
    return replace(socket, knee=as_vector(shell.place(np.append(middle, level))))


def _refuse_contradictions(p: Cup, usual: Mapping[str, Any], amputation: str) -> None:
    for name in OVAL_CUP:
        if (value := getattr(p, name)) != usual.get(name, Cup.model_fields[name].default):
            raise InputError(
                f"{WHERE}.{name} = {value:g}: it shapes a socket that has no scan. Remove it; "
                "trim, lip, liner and reduction shape this one."
            )
    stated = "transtibial" if p.knee_level else p.amputation
    if stated not in (None, amputation):
        leg = "transtibial" if stated == "transtibial" else "transfemoral-modular"
        raise InputError(
            f"{WHERE}: the limb is {stated}, and this socket is {amputation}. Use design = "
            f'"{leg}", or remove amputation and knee_level.'
        )


def _on_plate(outer: Floats, inner: Floats, p: Cup, notes: Notes | None = None) -> Component:
    """The face `limb` is all that the limb presses on. The top end is the limb's own."""
    brim = np.array([outer[-1], inner[-1]])
    solid = capped_solid([outer, brim, inner[::-1]], through=p.scan is not None)
    faces = sorted(solid.Faces(), key=lambda face: min(vertex.Z for vertex in face.Vertices()))
    underside, floor = (face for face in faces if face.geomType() == "PLANE")
    outside, inside, edge = (face for face in faces if face.geomType() != "PLANE")
    named = {"limb": [inside, floor], "outer": [outside], "brim": [edge], "underside": [underside]}
    bottom = -p.plate_thickness
    holes = [post(four_holes.TAPPED, bottom, 0, x, y) for x, y in four_holes.CENTRES]
    plate = one_solid(cq.Solid.extrudeLinear(underside, cq.Vector(0, 0, bottom)).cut(*holes))
    parts = {
        "socket": Part(solid, named, _LAMINATE),
        "plate": Part(
            plate,
            {"underside": faces_on_plane(plate, "z", bottom)},
            ALLOY,
            callouts=four_holes.CALLOUTS,
        ),
    }
    assembly = Assembly(
        parts,
        (Joint(("socket", "plate"), "adhesive", keys=_GLUE),),
        notes=notes or Notes(),
    )
    top = End("limb", "socket", as_vector(floor.Center().toTuple()))
    return Component(assembly, top, End("four-hole", "plate", (0.0, 0.0, bottom)))
