"""Columns under a central load."""

import math
from dataclasses import dataclass
from typing import Literal

from limbwright.core.units import Force, Stress
from limbwright.sizing.calculation import (
    Factor,
    Gap,
    Load,
    Positive,
    Result,
    Size,
    Strength,
    calculation,
    notes_where,
    ratio,
)
from limbwright.sizing.sections import section

Ends = Literal["fixed-fixed", "fixed-pinned", "pinned-pinned", "fixed-free"]
# In theory, and in design, where no end is quite fixed.
END_FACTORS: dict[Ends, tuple[float, float]] = {
    "fixed-fixed": (0.5, 0.65),
    "fixed-pinned": (0.7, 0.8),
    "pinned-pinned": (1.0, 1.0),
    "fixed-free": (2.0, 2.1),
}


@dataclass(frozen=True)
class Column(Result):
    end_factor: float
    slenderness: float
    transition_slenderness: float
    regime: Literal["Euler", "Johnson"]
    critical_load: Force
    critical_stress: Stress
    euler_load: Force  # what a linear buckling analysis finds, in either regime


@calculation
def column(
    *,
    length: Size,
    youngs_modulus: Strength,
    yield_strength: Strength,
    diameter: Size | None = None,
    bore: Gap = 0.0,
    width: Size | None = None,
    thickness: Size | None = None,
    ends: Ends = "pinned-pinned",
    ideal_ends: bool = False,
    end_factor: Positive | None = None,
    load: Load | None = None,
    design_factor: Factor = 1.0,
) -> Column:
    """The critical load of a column, by Euler or Johnson.

    diameter: Of a round bar or a tube
    width: With thickness, of a rectangle
    ideal_ends: Take the end factor of theory, not that of design
    end_factor: K, in place of ends
    load: The compression that it carries
    """
    shape = section(diameter, bore, width, thickness)
    factor = end_factor or END_FACTORS[ends][0 if ideal_ends else 1]
    slenderness = factor * length / math.sqrt(shape.inertia / shape.area)
    transition = math.pi * math.sqrt(2 * youngs_modulus / yield_strength)
    euler = math.pi**2 * youngs_modulus / slenderness**2
    johnson = yield_strength - (yield_strength * slenderness / (2 * math.pi)) ** 2 / youngs_modulus
    slender = slenderness >= transition
    stress = euler if slender else johnson
    return Column(
        factor,
        slenderness,
        transition,
        "Euler" if slender else "Johnson",
        stress * shape.area,
        stress,
        euler * shape.area,
        formula=("P = A π² E / s²" if slender else "P = A (Sy − (Sy s / 2π)² / E)")
        + ", with s = K L / r; Euler holds above s = π √(2 E / Sy)",
        notes=notes_where(
            (slenderness < 10, "Below a slenderness of 10 this is a block: it yields first."),
            (slenderness > 200, "Above a slenderness of 200 a slight bow lowers the load a lot."),
            (
                diameter and diameter > 50 * (diameter - bore) / 2,
                "The diameter is over 50 walls: the wall may buckle locally, which is not checked.",
            ),
        ),
        safety_factor=ratio(stress * shape.area, load),
        design_factor=design_factor,
    )
