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
from limbwright.geometry.free_sizes import FreeSize, tube_walls

_ROD = 4.0
_FORK_RADIUS = 4.5
_FORK_DEPTH = 7.5  # from its pin to its root
_FORK_WIDTH = CRANK_THICKNESS + 5
_GLAND = 5.0  # the cylinder's top, above its trunnions
_PISTON = 4.0
_CAP = 3.0
_SPARE_STROKE = 2.0
_BLEND = 1.0  # at the roots of the trunnions, and under the gland
FREE = (FreeSize("wall", tube_walls(0.8, 2)),)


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
    chamber = turned(
        [((0, floor), 0), ((bore, floor), 1.5), ((bore, -_CAP), _BLEND), ((0, -_CAP), 0)]
    )
    cylinder = one_solid(barrel.fuse(pin((0, 0), DAMPER_PIN, parameters.span)))
    roots = [edge for edge in cylinder.Edges() if edge.geomType() == "BSPLINE"]
    cylinder = cylinder.fillet(_BLEND, roots)
    cylinder = one_solid(cylinder.cut(chamber, post(_ROD + 0.1, -_CAP, _GLAND)))
    wall = faces_on_cylinder(cylinder, (0, 0, 0), "z", bore)
    blends = [face for face in cylinder.Faces() if face.geomType() == "TORUS"]
    corner = [face for face in blends if floor < face.Center().z < floor / 2]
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
    rim, crown = parameters.piston_diameter / 2 - 0.05, -_CAP - 0.2
    skirt = crown - _PISTON
    head = turned([((0, skirt), 0), ((rim, skirt), 0), ((rim, crown), _BLEND), ((0, crown), 0)])
    rod = post(_ROD, -_CAP - 1, root - 1)
    solid = fork.fuse(rod, head, pin(eye, DAMPER_PIN - 0.1, _FORK_WIDTH + 1))
    return Part(one_solid(solid), material=STEEL, role="unloaded")
