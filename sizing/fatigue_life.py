"""A material's corrected S-N curve, with a working point on it."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.errors import InputError
from limbwright.core.materials import Material
from limbwright.core.sn_curve import (
    FatigueSettings,
    Loading,
    Reliability,
    SizeRule,
    Surface,
    fatigue_curve,
    marin_factors,
)
from limbwright.core.units import Stress
from limbwright.sizing.calculation import Factor, Result, Size, Strength, calculation, notes_where


@dataclass(frozen=True)
class Endurance(Result):
    marin_factors: dict[str, float]
    coefficient: Stress
    exponent: float
    fatigue_strength: Stress  # at the required cycles
    endurance_limit: Stress | None
    life_cycles: float | None


@calculation
def endurance(
    *,
    material: Material,
    cycles: Annotated[float, Field(ge=1)] = 3e6,
    amplitude: Strength | None = None,
    mean: Stress = 0.0,
    surface: Surface = "machined",
    reliability: Reliability = 99.0,
    size: Size | None = None,
    size_rule: SizeRule = "norton",
    load: Loading = "bending",
    temperature: Annotated[float, Field(ge=-40, le=150)] = 20.0,
    design_factor: Factor = 1.0,
) -> Endurance:
    """The S-N curve with its Marin factors, and the life of a stress cycle by Goodman.

    amplitude: Of a cycle to check
    mean: Of that cycle; compression is not credited
    reliability: In percent
    size: The section's equivalent diameter
    temperature: In °C
    """
    settings = FatigueSettings(
        surface=surface,
        reliability=reliability,
        size=size,
        size_rule=size_rule,
        load=load,
        temperature=temperature,
    )
    curve = fatigue_curve(material, settings)
    if curve is None:
        raise InputError(
            f'material = "{material.name}": it has no fatigue data. Give it an sn_curve, or for a '
            "metal its family."
        )
    strength, mean_share = curve.strength(cycles), abs(mean) / material.ultimate_strength
    life = None
    if amplitude:
        life = curve.life(amplitude / (1 - mean_share)) if mean_share < 1 else 1.0
    return Endurance(
        {} if material.sn_curve else marin_factors(material, settings),
        curve.coefficient,
        curve.exponent,
        strength,
        curve.points[-1][1] if curve.endurance_limit else None,
        life,
        formula="S = a N^b; n = 1 / (σa/S + σm/Sut)",
        notes=notes_where(
            (min(cycles, life or cycles) < 1e3, "Under 1,000 cycles stress-life is a poor guide."),
            (material.sn_curve, "The material's own points are used, with no Marin factor."),
            (curve.assumed, "The curve is assumed, not measured."),
            (
                cycles > curve.points[-1][0] and not curve.endurance_limit,
                "The required cycles lie beyond the curve's last point: its slope is extended.",
            ),
        ),
        safety_factor=1 / (amplitude / strength + mean_share) if amplitude else None,
        design_factor=design_factor,
    )
