"""Straight bars in bending and torsion, and rotating or rocking axles in fatigue."""

import math
from dataclasses import dataclass

from limbwright.core.errors import InputError
from limbwright.core.units import Force, Length, Moment, Stress
from limbwright.sizing.calculation import (
    Factor,
    Gap,
    Result,
    Size,
    Strength,
    calculation,
    notes_where,
    ratio,
)
from limbwright.sizing.sections import section


@dataclass(frozen=True)
class Bar(Result):
    axial_stress: Stress
    bending_stress: Stress
    torsion_stress: Stress
    principal_stress: Stress  # in the middle of a long side
    corner_stress: Stress  # from the axial force and both moments; a corner has no shear
    von_mises_stress: Stress


@calculation
def bar(
    *,
    diameter: Size | None = None,
    bore: Gap = 0.0,
    width: Size | None = None,
    thickness: Size | None = None,
    moment: Moment = 0.0,
    strong_moment: Moment = 0.0,
    torque: Moment = 0.0,
    axial_force: Force = 0.0,
    yield_strength: Strength | None = None,
    design_factor: Factor = 1.0,
) -> Bar:
    """The stresses in a bar under bending, torsion and an axial force.

    diameter: Of a round bar or a tube
    width: With thickness, of a rectangle
    moment: Bending about the weak axis
    strong_moment: Bending about the strong axis
    """
    shape = section(diameter, bore, width, thickness)
    axial = abs(axial_force) / shape.area
    bending, sideways = abs(moment) / shape.weak_modulus, abs(strong_moment) / shape.strong_modulus
    if shape.is_round:
        bending, sideways = math.hypot(bending, sideways), 0.0
    shear = abs(torque) / shape.torsion_modulus
    half, corner = (axial + bending) / 2, axial + bending + sideways
    von_mises = math.sqrt(corner**2 + 3 * shear**2)
    return Bar(
        axial,
        bending,
        shear,
        half + math.hypot(half, shear),
        corner,
        von_mises,
        formula="σ = F/A + M/Z; "
        + ("τ = T r / J" if shape.is_round else "τ = T (3 + 1.8 t/b) / (b t²)")
        + "; σ1 = σ/2 + √(σ²/4 + τ²); von Mises √(σ² + 3τ²)",
        notes=notes_where(
            (sideways and shear, "The von Mises stress is an upper bound: σ and τ peak apart."),
            (axial_force < 0, "A bar in compression may buckle: check it as a column too."),
            (
                width and thickness and thickness > width,
                "The thickness exceeds the width. moment still bends the bar about its weak axis.",
            ),
            (
                yield_strength and von_mises > yield_strength,
                "The bar yields, so these elastic stresses are not reached.",
            ),
        ),
        safety_factor=ratio(yield_strength, von_mises),
        design_factor=design_factor,
    )


@dataclass(frozen=True)
class Axle(Result):
    required_diameter: Length
    fatigue_factor: float | None  # at the given diameter
    yield_factor: float | None


@calculation
def axle(
    *,
    max_moment: Moment,
    ultimate_strength: Strength,
    endurance_strength: Strength,
    min_moment: Moment = 0.0,
    max_torque: Moment = 0.0,
    min_torque: Moment = 0.0,
    notch_factor: Factor = 1.0,
    torsion_notch_factor: Factor | None = None,
    yield_strength: Strength | None = None,
    diameter: Size | None = None,
    design_factor: Factor = 1.0,
) -> Axle:
    """The diameter of a solid axle for unlimited life, by distortion energy and Goodman.

    endurance_strength: Se with its Marin factors, but not the notch
    min_moment: Minus max_moment if the axle rotates
    notch_factor: Kf, which raises the stress
    torsion_notch_factor: Kfs; by default Kf
    diameter: A diameter to check
    """
    if endurance_strength >= ultimate_strength:
        raise InputError(
            f"endurance_strength = {endurance_strength:g} MPa: keep it under ultimate_strength, "
            f"{ultimate_strength:g} MPa."
        )

    def stress_times_cube(moment: float, torque: float) -> float:
        twist = math.sqrt(3) * (torsion_notch_factor or notch_factor) * torque
        return 16 / math.pi * math.hypot(2 * notch_factor * moment, twist)

    amplitude = stress_times_cube(max_moment - min_moment, max_torque - min_torque) / 2
    mean = stress_times_cube(max_moment + min_moment, max_torque + min_torque) / 2
    peak = stress_times_cube(
        max(abs(max_moment), abs(min_moment)), max(abs(max_torque), abs(min_torque))
    )
    for_fatigue = amplitude / endurance_strength + mean / ultimate_strength
    for_yield = peak / yield_strength if yield_strength else 0.0
    needed = max(for_fatigue, for_yield)
    cube = diameter**3 if diameter else None
    return Axle(
        (design_factor * needed) ** (1 / 3),
        ratio(cube, for_fatigue),
        ratio(cube, for_yield),
        formula="d³ = (16 n / π) (√(4 (Kf Ma)² + 3 (Kfs Ta)²) / Se"
        " + √(4 (Kf Mm)² + 3 (Kfs Tm)²) / Sut)",
        notes=notes_where(
            (for_yield > for_fatigue, "Yield in the first cycle governs, not fatigue."),
            (not yield_strength, "Yield in the first cycle is not checked: give yield_strength."),
            (
                endurance_strength > 0.5 * ultimate_strength,
                "Se is over half of Sut, which is above a polished steel specimen's.",
            ),
        ),
        safety_factor=ratio(cube, needed),
        design_factor=design_factor,
    )
