"""Cross-sections: round bars, tubes and rectangles."""

import math
from dataclasses import dataclass

from limbwright.core.errors import InputError


@dataclass(frozen=True)
class Section:
    area: float
    inertia: float  # the second moment of area about the weak axis
    weak_modulus: float  # moment over the largest stress that it causes
    strong_modulus: float
    torsion_modulus: float
    depth: float  # across the weak axis
    is_round: bool


def round_section(diameter: float, bore: float = 0.0) -> Section:
    if bore >= diameter:
        raise InputError(f"bore = {bore:g} mm: keep it under the diameter, {diameter:g} mm.")
    inertia = math.pi / 64 * (diameter**4 - bore**4)
    modulus = 2 * inertia / diameter
    area = math.pi / 4 * (diameter**2 - bore**2)
    return Section(area, inertia, modulus, modulus, 2 * modulus, diameter, is_round=True)


def rectangle(width: float, thickness: float) -> Section:
    """The two sides may come in either order."""
    short, long = sorted((width, thickness))
    return Section(
        area=long * short,
        inertia=long * short**3 / 12,
        weak_modulus=long * short**2 / 6,
        strong_modulus=short * long**2 / 6,
        torsion_modulus=long * short**2 / (3 + 1.8 * short / long),
        depth=short,
        is_round=False,
    )


def section(
    diameter: float | None, bore: float, width: float | None, thickness: float | None
) -> Section:
    """Whichever of the two shapes the inputs describe."""
    if diameter and not (width or thickness):
        return round_section(diameter, bore)
    if width and thickness and not (diameter or bore):
        return rectangle(width, thickness)
    raise InputError(
        "The section is unclear. Give diameter (and bore, for a tube), or width and thickness."
    )
