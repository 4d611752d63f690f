"""The size of a disc cam for a motion."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.errors import InputError
from limbwright.core.units import Angle, Length, in_unit
from limbwright.sizing.calculation import Result, Size, calculation, notes_where
from limbwright.sizing.cam import CamMotion, Law
from limbwright.sizing.gait import Revolutions


@dataclass(frozen=True)
class DiscCam(Result):
    smallest_base_diameter: Length
    pressure_angle: Angle  # the steepest; like the rest, at the given base or else the smallest
    nose_radius: Length
    undercut: bool
    swept_diameter: Length
    peak_velocity: Annotated[float, in_unit("mm/s")]
    peak_acceleration: Annotated[float, in_unit("mm/s^2")]


@calculation
def disc_cam(
    *,
    lift: Size | None = None,
    law: Law = "cycloidal",
    rise: Angle = 144.0,
    dwell: Angle = 36.0,
    table: tuple[tuple[Angle, Length], ...] | None = None,
    smoothing: Angle = 5.0,
    roller_diameter: Size = 8.0,
    base_diameter: Size | None = None,
    max_pressure_angle: Annotated[Angle, Field(ge=5, le=60)] = 30.0,
    speed: Revolutions = 50.0,
) -> DiscCam:
    """The smallest base circle of a cam, or the pressure angle and undercut of a given one.

    lift: For a law
    rise: The cam's turn from no lift to full lift
    dwell: Its turn at full lift
    table: Rows of [angle, lift] from 0 to 360, in place of a law
    smoothing: How widely the table's corners are eased
    base_diameter: A base circle to check
    """
    if table and not lift:
        motion = CamMotion.from_table(table, smoothing)
    elif lift and not table:
        motion = CamMotion.from_law(law, lift, rise, dwell)
    else:
        raise InputError("Give one of lift and table.")
    roller, turning = roller_diameter / 2, speed * math.pi / 30
    smallest = motion.smallest_base_radius(roller, max_pressure_angle)
    base = base_diameter / 2 if base_diameter else smallest
    steepest = float(abs(motion.pressure_angle(base, roller)).max())
    nose = motion.sharpest_radius(base, roller)
    factor = min(max_pressure_angle / steepest, 1 + nose / roller)
    return DiscCam(
        2 * smallest,
        steepest,
        nose,
        nose <= 0,
        2 * (base + float(motion.lift.max())),
        float(abs(motion.velocity).max()) * turning,
        float(abs(motion.acceleration).max()) * turning**2,
        formula="tan φ = s′ / R, with R = Rb + Rr + s; ρ = (R² + s′²)^1.5 / (R² + 2 s′² − R s″), "
        "which must exceed Rr",
        notes=notes_where(
            (nose <= 0, "The cam is undercut: use a smaller roller or a larger base circle."),
            (0 < nose < roller, "The nose is sharper than the roller, and will wear quickly."),
            (not table and law == "harmonic" and dwell, "Acceleration jumps at the dwell."),
            (max_pressure_angle > 30, "Above 30° a sliding follower tends to bind."),
        ),
        safety_factor=factor if base_diameter else None,
    )
