"""The extension assist's disc cam, from a lift table or a standard law, turning about y."""

import math
from typing import Any, Literal, Self

import cadquery as cq
import numpy as np
from pydantic import Field, model_validator

from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.core.errors import InputError
from limbwright.core.person import POPULATION, REFERENCE_MASS, Person
from limbwright.core.schema import Schema
from limbwright.core.units import Angle, Force, Length
from limbwright.geometry.design import Chart, Check, Notes, Part, Roller
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.finding import (
    edges_where,
    faces_at,
    faces_on_cylinder,
    faces_on_plane,
    fillet,
    one_solid,
)
from limbwright.geometry.free_sizes import FreeSize, plates, steps
from limbwright.sizing.cam import STEPS_PER_DEGREE, CamMotion, table_fault

MATERIAL = "aisi-1040"
# Cam angle and cable travel, as the knee goes from 45° to straight and back in one stride.
GAIT_TABLE = (
    (0, 0.0), (15, 1.9), (30, 4.0), (50, 6.3), (65, 8.8), (80, 11.6), (95, 14.8), (110, 17.7),
    (130, 21.0), (145, 25.5), (180, 25.5), (200, 21.0), (220, 17.7), (240, 14.8), (260, 11.6),
    (280, 8.8), (300, 6.3), (320, 4.0), (340, 1.9), (360, 0.0),
)  # fmt: skip
_GAIT_LIFT = 25.5
_BASE_DIAMETER = 25.0
_ROLLER_DIAMETER = 8.0
_PRESSURE_ANGLE = 30.0
_LEAST_NOSE_RADIUS = 0.5
_CONTACT_WIDTH = 3.0  # of the strip of track over which the roller's force is spread
_BEARING_SHARE = 0.85  # of the track's width: the rollers' edges are rounded
FREE = (FreeSize("thickness", plates(3, 10)), FreeSize("hub_diameter", steps(11, 20, 1)))


class Parameters(Schema):
    law: Literal["table", "cycloidal", "harmonic", "3-4-5"] = Field(
        "table", description="Where the follower's motion comes from"
    )
    table: tuple[tuple[Angle, Length], ...] | None = Field(
        None, description="Your own rows of angle and lift, in place of the gait table"
    )
    lift: Length | None = Field(
        None, ge=1, le=200, description="Full travel; by default your table's, or the knee's need"
    )
    smoothing: Angle = Field(5.0, ge=1, le=30, description="How widely a table's corners are eased")
    rise: Angle = Field(144.0, ge=10, le=340, description="A law's turn from no lift to full lift")
    dwell: Angle = Field(36.0, ge=0, description="A law's turn at full lift")
    base_diameter: Length = Field(_BASE_DIAMETER, le=400, description="Diameter at no lift")
    roller_diameter: Length = Field(_ROLLER_DIAMETER, ge=1, le=100, description="Of the follower")
    max_pressure_angle: Angle = Field(_PRESSURE_ANGLE, ge=5, le=60, description="The check's limit")
    thickness: Length = Field(5.0, ge=1, le=50, description="Thickness of the disc")
    bore: Length = Field(6.0, ge=2, description="Diameter of the motor's shaft, which has a flat")
    hub_diameter: Length = Field(14.0, description="Outside diameter of the hub")
    hub_length: Length = Field(6.0, le=50, description="How far the hub stands out, towards −y")
    hub_fillet: Length = Field(2.0, ge=0.2, description="Radius between the hub and the disc")
    follower_force: Force = Field(40.0, gt=0, description="The roller's force on the track")

    @model_validator(mode="after")
    def _check_motion(self) -> Self:
        at_most(self, "dwell", 350 - self.rise, "with rise, it must leave 10° for the return")
        if self.table is not None:
            if self.law != "table":
                raise ValueError(f'law = "{self.law}": it would ignore table. Leave out one')
            if fault := table_fault(self.table):
                raise ValueError(f"table = {len(self.table)} rows: {fault}")
        return self

    @model_validator(mode="after")
    def _check_hub(self) -> Self:
        at_least(self, "hub_diameter", self.bore + 2, "it must leave a wall round the bore")
        at_most(self, "hub_fillet", self.hub_length - 0.5, "it must fit on hub_length")
        least = self.hub_diameter + 2 * self.hub_fillet + 1
        at_least(self, "base_diameter", least, "it must hold hub_diameter and hub_fillet")
        return self


def cable_travel(person: Person) -> float:
    """The cable passes the knee at a lever that grows with the knee's width."""
    return round(_GAIT_LIFT * person.knee_width / POPULATION["knee_width"][0], 1)


def defaults(person: Person) -> dict[str, Any]:
    motion = follower_motion(Parameters(), person)
    needed = 2 * motion.smallest_base_radius(_ROLLER_DIAMETER / 2, _PRESSURE_ANGLE - 1)
    return {
        "base_diameter": max(_BASE_DIAMETER, math.ceil(needed)),
        "follower_force": round(40 * max(1.0, person.mass / REFERENCE_MASS), 1),
    }


def follower_motion(p: Parameters, person: Person) -> CamMotion:
    if p.law != "table":
        return CamMotion.from_law(p.law, p.lift or cable_travel(person), p.rise, p.dwell)
    table = p.table or GAIT_TABLE
    tabled = max(lift for _, lift in table)
    scale = (p.lift or (tabled if p.table else cable_travel(person))) / tabled
    return CamMotion.from_table([(angle, lift * scale) for angle, lift in table], p.smoothing)


def build(parameters: Parameters, person: Person) -> Part:
    """The disc lies from y = 0 to its thickness, with the follower above it at no lift."""
    p = parameters
    motion = follower_motion(p, person)
    _refuse_undercut(motion, p)
    points, normals = (_in_space(flat) for flat in motion.outline(*_radii(p)))
    hardest = int(abs(motion.velocity).argmax())  # where the roller's force turns the cam most
    solid = _with_hub(_disc(points, normals, hardest, p.thickness), p)
    contact = as_vector(points[hardest] + (0, p.thickness / 2, 0))
    faces = {
        "track": [face for face in solid.Faces() if face.geomType() == "BSPLINE"],
        "contact": faces_at(solid, contact),
        "bore": faces_on_cylinder(solid, (0, 0, 0), "y", p.bore / 2),
        "flat": faces_on_plane(solid, "z", _flat_height(p)),
        "hub-end": faces_on_plane(solid, "y", -p.hub_length),
        "front": faces_on_plane(solid, "y", p.thickness),
    }
    force = as_vector(-p.follower_force * normals[hardest])
    return Part(solid, faces, MATERIAL, notes=_notes(motion, p, contact, force))


def _radii(p: Parameters) -> tuple[float, float]:
    return p.base_diameter / 2, p.roller_diameter / 2


def _in_space(flat: Floats) -> Floats:
    return np.column_stack([flat[:, 1], np.zeros(len(flat)), flat[:, 0]])


def _flat_height(p: Parameters) -> float:
    return p.bore * 5 / 12


def _refuse_undercut(motion: CamMotion, p: Parameters) -> None:
    base, roller = _radii(p)
    if motion.sharpest_radius(base, roller) < _LEAST_NOSE_RADIUS:
        angle = motion.angle[motion.pitch_curvature(base, roller).argmax()]
        raise InputError(
            f"model.parameters.roller_diameter = {p.roller_diameter:g}: the cam would be undercut "
            f"or pointed at {angle:.0f}°. Use a smaller roller, a larger base_diameter, or a "
            "gentler motion."
        )


def _disc(points: Floats, normals: Floats, contact: int, thickness: float) -> cq.Solid:
    """The track is two splines: a strip around `contact`, and the rest of the turn."""
    step = np.linalg.norm(points[contact] - points[contact - 1])
    half = int(np.clip(_CONTACT_WIDTH / 2 / step, 1, 10 * STEPS_PER_DEGREE))
    strip = contact + np.array([-half, 0, half])
    rest = np.linspace(strip[-1], strip[0] + len(points), 180).round().astype(int)
    edges = []
    for indices in (strip % len(points), rest % len(points)):
        ends = [cq.Vector(*np.cross((0, 1, 0), normals[index])) for index in indices[[0, -1]]]
        through = [cq.Vector(*points[index]) for index in indices]
        # Left to scale the tangents itself, OpenCASCADE ties a tiny loop at each end.
        edges.append(cq.Edge.makeSpline(through, ends, scale=False))
    # A ruled loft, as OpenCASCADE covers an extruded spline with needlessly many triangles.
    outline = cq.Wire.assembleEdges(edges)
    return cq.Solid.makeLoft([outline, outline.translate((0, thickness, 0))], ruled=True)


def _with_hub(disc: cq.Solid, p: Parameters) -> cq.Solid:
    radius = p.hub_diameter / 2
    solid = disc.fuse(cq.Solid.makeCylinder(radius, p.hub_length, (0, 0, 0), (0, -1, 0)))
    root = edges_where(solid, lambda at: abs(at.y) < 1e-4 and abs(at.Length - radius) < 1e-4)
    solid = fillet(solid, root, p.hub_fillet, "hub_fillet")
    flat = _flat_height(p)
    half_flat = math.sqrt(p.bore**2 / 4 - flat**2)
    shaft = cq.Workplane("XZ").moveTo(half_flat, flat)
    shaft = shaft.threePointArc((0, -p.bore / 2), (-half_flat, flat)).close()
    return one_solid(solid.cut(shaft.extrude(p.thickness + p.hub_length, both=True).val()))


def _notes(motion: CamMotion, p: Parameters, contact: Vector, force: Vector) -> Notes:
    base, roller = _radii(p)
    pressure = motion.pressure_angle(base, roller)
    steepest, nose = float(abs(pressure).max()), motion.sharpest_radius(base, roller)
    limit = p.max_pressure_angle
    curves = {
        "lift": ("mm", motion.lift),
        "velocity": ("mm/rad", motion.velocity),
        "acceleration": ("mm/rad²", motion.acceleration),
        "pressure angle": ("°", pressure),
    }
    each_degree = slice(None, None, STEPS_PER_DEGREE)
    charts = [
        Chart(
            f"cam-{name.replace(' ', '-')}",
            f"Follower's {name}",
            "Cam angle (°)",
            f"{name.capitalize()} ({unit})",
            {name: (motion.angle[each_degree].tolist(), values[each_degree].tolist())},
        )
        for name, (unit, values) in curves.items()
    ]
    return Notes(
        vectors={"contact-point": contact, "follower-force": force},
        figures={
            "lift_mm": float(motion.lift.max()),
            "smallest_base_diameter_mm": 2 * motion.smallest_base_radius(roller, limit),
            "torque_nmm": abs(float(np.cross(contact, force)[1])),
        },
        checks=(
            Check("pressure angle", steepest, limit, steepest <= limit, "°"),
            # Where the nose is sharper than the roller, it wears faster than the roller does.
            Check("nose radius", nose, roller, nose >= roller, "mm"),
        ),
        charts=tuple(charts),
        rollers=(Roller("contact", roller, _BEARING_SHARE * p.thickness, nose),),
    )
