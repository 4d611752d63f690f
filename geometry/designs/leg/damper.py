"""The knee's pneumatic damper: a cylinder on trunnions, and a piston whose rod ends in a fork."""

import math

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Force, Length
from limbwright.geometry.design import Assembly, HandValue, Notes, Part
from limbwright.geometry.designs.leg.knee_axle import MATERIAL as STEEL
from limbwright.geometry.designs.leg.knee_layout import (
    ALLOY,
    CRANK_THICKNESS,
    DAMPER_PIN,
    TRUNNION_DROP,
)
from limbwright.geometry.designs.leg.profiles import belt, pin, plate, post, turned
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane, one_solid

_ROD = 4.0
_FORK_RADIUS = 4.5
_FORK_DEPTH = 7.5  # from its pin to its root
_FORK_WIDTH = CRANK_THICKNESS + 5
_GLAND = 5.0  # the cylinder's top, above its trunnions
_PISTON = 4.0
_CAP = 3.0
_SPARE_STROKE = 2.0


class Cylinder(Schema):
    piston_diameter: Length = Field(10.0, ge=7, le=12, description="Bore of the cylinder")
    wall: Length = Field(1.5, ge=0.5, le=2, description="Of the cylinder")
    stroke: Length = Field(17.0, ge=5, le=19, description="How far the piston can go in")


class Parameters(Cylinder):
    span: Length = Field(36.0, ge=30, le=80, description="Between the trunnions' ends")
    force: Force = Field(476.6, gt=0, description="The largest push on the rod")

    @property
    def pressure(self) -> float:
        return self.force / (math.pi / 4 * self.piston_diameter**2)


def build(parameters: Parameters, person: Person) -> Assembly:
    """Stands along z with its trunnions at the origin."""
    bore = parameters.piston_diameter / 2
    outer = bore + parameters.wall
    floor = -_CAP - _PISTON - parameters.stroke - _SPARE_STROKE
    barrel = turned(
        [
            ((0, floor - _CAP), 0),
            ((outer, floor - _CAP), 1.5),
            ((outer, _GLAND), 0),
            ((0, _GLAND), 0),
        ]
    )
    chamber = turned([((0, floor), 0), ((bore, floor), 1.5), ((bore, -_CAP), 0), ((0, -_CAP), 0)])
    cylinder = barrel.fuse(pin((0, 0), DAMPER_PIN, parameters.span))
    cylinder = one_solid(cylinder.cut(chamber, post(_ROD + 0.1, -_CAP, _GLAND)))
    wall = faces_on_cylinder(cylinder, (0, 0, 0), "z", bore)
    corner = [
        face for face in cylinder.Faces() if face.geomType() == "TORUS" and face.Center().z > floor
    ]
    faces = {
        "trunnions": faces_on_cylinder(cylinder, (0, 0, 0), "y", DAMPER_PIN / 2),
        "chamber": wall + corner + faces_on_plane(cylinder, "z", floor),
    }
    # Lamé's thick cylinder with closed ends, at its bore.
    stress = math.sqrt(3) * parameters.pressure * outer**2 / (outer**2 - bore**2)
    notes = Notes(
        vectors={"rod-push": (0.0, 0.0, -parameters.force)},
        figures={"pressure_mpa": parameters.pressure},
        hand_values=(HandValue("Lamé", "pressure", "von_mises", stress, (bore, 0.0, floor / 2)),),
    )
    parts = {"cylinder": Part(cylinder, faces, ALLOY), "piston": _piston(parameters)}
    return Assembly(parts, notes=notes)


def _piston(parameters: Parameters) -> Part:
    eye = (0.0, TRUNNION_DROP)
    root = eye[1] - _FORK_DEPTH
    side = belt([(eye, _FORK_RADIUS), ((-3.0, root - 2), 0), ((3.0, root - 2), 0)])
    gap = belt([(eye, _FORK_DEPTH), ((0.0, eye[1] + 1), _FORK_DEPTH)])
    fork = plate(side, _FORK_WIDTH).cut(plate(gap, CRANK_THICKNESS + 0.4))
    head = post(parameters.piston_diameter - 0.1, -_CAP - _PISTON - 0.2, -_CAP - 0.2)
    rod = post(_ROD, -_CAP - 1, root - 1)
    solid = fork.fuse(rod, head, pin(eye, DAMPER_PIN - 0.1, _FORK_WIDTH + 1))
    return Part(one_solid(solid), material=STEEL, role="unloaded")
