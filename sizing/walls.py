"""Curved walls: a socket, a ring, and a pneumatic cylinder."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.errors import InputError
from limbwright.core.units import Angle, Force, Length, Moment, Stress
from limbwright.sizing.calculation import (
    Area,
    Factor,
    Gap,
    Load,
    Result,
    Size,
    Strength,
    calculation,
    notes_where,
    ratio,
)
from limbwright.sizing.sections import round_section


@dataclass(frozen=True)
class SocketWall(Result):
    hoop_stress: Stress
    axial_stress: Stress
    von_mises_stress: Stress
    required_wall: Length | None


@calculation
def socket_wall(
    *,
    inner_radius: Size,
    wall: Size,
    pressure: Annotated[Stress, Field(ge=0)] = 0.0,
    axial_force: Force = 0.0,
    moment: Moment = 0.0,
    yield_strength: Strength | None = None,
    design_factor: Factor = 1.0,
) -> SocketWall:
    """The membrane stresses in a socket's wall, taken as a thin round tube.

    pressure: Of the limb on the wall
    axial_force: Taken as compression, the worse case beside the hoop stress
    moment: Bending of the whole socket
    """
    tube = round_section(2 * (inner_radius + wall), 2 * inner_radius)
    hoop = pressure * (inner_radius + wall / 2) / wall
    axial = abs(axial_force) / tube.area + abs(moment) / tube.weak_modulus
    von_mises = math.sqrt(hoop**2 + hoop * axial + axial**2)
    factor = ratio(yield_strength, von_mises)
    return SocketWall(
        hoop,
        -axial,
        von_mises,
        wall * design_factor / factor if factor else None,
        formula="σh = p rm / t; σa = −(F/A + M/Z); von Mises √(σh² − σh σa + σa²)",
        notes=notes_where(
            (inner_radius < 10 * wall, "The wall is not thin: it is over a tenth of the radius."),
            (True, "Bending at the brim and the distal plate is left out, and often governs."),
        ),
        safety_factor=factor,
        design_factor=design_factor,
    )


@dataclass(frozen=True)
class CurvedBeam(Result):
    neutral_radius: Length
    inner_stress: Stress
    outer_stress: Stress


@calculation
def curved_beam(
    *,
    inner_radius: Size,
    thickness: Size,
    width: Size,
    moment: Moment,
    axial_force: Force = 0.0,
    yield_strength: Strength | None = None,
    design_factor: Factor = 1.0,
) -> CurvedBeam:
    """A curved strip, such as a ring of a socket's wall, bent in its own plane.

    thickness: Along the radius
    moment: About the section's centre; positive where it straightens the strip
    axial_force: Positive in tension
    """
    area = width * thickness
    neutral = thickness / math.log1p(thickness / inner_radius)
    shift = inner_radius + thickness / 2 - neutral
    inner, outer = (
        axial_force / area + moment * (neutral - radius) / (area * shift * radius)
        for radius in (inner_radius, inner_radius + thickness)
    )
    return CurvedBeam(
        neutral,
        inner,
        outer,
        formula="σ = F/A + M (rn − r) / (A e r), with rn = t / ln(ro/ri) and e = rc − rn",
        notes=notes_where(
            (
                inner_radius < 0.1 * thickness,
                "The inner radius is under a tenth of the thickness: the true peak is higher.",
            )
        ),
        safety_factor=ratio(yield_strength, max(abs(inner), abs(outer))),
        design_factor=design_factor,
    )


@dataclass(frozen=True)
class PneumaticCylinder(Result):
    piston_area: Area
    pressure: Stress
    stroke: Length | None
    hoop_stress: Stress | None


@calculation
def pneumatic_cylinder(
    *,
    force: Load,
    bore: Size,
    rod: Gap = 0.0,
    wall: Size | None = None,
    lever: Size | None = None,
    swing: Annotated[Angle, Field(gt=0, le=180)] = 40.0,
    yield_strength: Strength | None = None,
    design_factor: Factor = 1.0,
) -> PneumaticCylinder:
    """The pressure in a cylinder, its stroke, and the stress in its barrel.

    rod: Its diameter, if the pressure acts on the rod's side
    lever: From the joint's axis to the rod's eye
    swing: The angle through which the lever turns
    """
    if rod >= bore:
        raise InputError(f"rod = {rod:g} mm: keep it under the bore, {bore:g} mm.")
    area = round_section(bore, rod).area
    pressure = force / area
    hoop = von_mises = None
    if wall:
        squared = (1 + 2 * wall / bore) ** 2
        hoop = pressure * (squared + 1) / (squared - 1)
        von_mises = math.sqrt(hoop**2 + hoop * pressure + pressure**2)
    return PneumaticCylinder(
        area,
        pressure,
        2 * lever * math.sin(math.radians(swing) / 2) if lever else None,
        hoop,
        formula="p = F/A; stroke = 2 L sin(θ/2); σh = p (ro² + ri²)/(ro² − ri²)",
        notes=notes_where(
            (pressure > 1, "The pressure is above 1 MPa, the rating of most air cylinders.")
        ),
        safety_factor=ratio(yield_strength, von_mises),
        design_factor=design_factor,
    )
