"""Where the wearer's centre of mass lies, in a posture that is the same on both sides."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.errors import InputError
from limbwright.core.units import GRAVITY, TONNES_PER_KG, Angle, Force, Length, Moment
from limbwright.sizing.calculation import Kilograms, Result, Size, calculation, notes_where

Lean = Annotated[Angle, Field(ge=-180, le=180)]

# Share of body mass (both sides together), length as a share of stature, and where the centre
# lies from the joint that the segment hangs on, working up from the floor.
SEGMENTS = {
    "foot": (2 * 0.014, 0.039, 0.5),
    "shank": (2 * 0.045, 0.246, 0.567),
    "thigh": (2 * 0.097, 0.245, 0.567),
    "trunk": (0.511, 0.288, 0.5),
    "head": (0.079, 0.182, 0.6),
    "upper_arm": (2 * 0.027, 0.186, 0.436),
    "forearm": (2 * 0.016, 0.146, 0.430),
    "hand": (2 * 0.006, 0.108, 0.506),
}


@dataclass(frozen=True)
class CentreOfMass(Result):
    forward: Length  # of the ankle
    height: Length  # above the floor
    behind_knee: Length
    weight: Force
    knee_moment: Moment  # of the whole weight, on both knees together


@calculation
def centre_of_mass(
    *,
    mass: Kilograms,
    stature: Size,
    shank: Lean = 0.0,
    thigh: Lean = 0.0,
    trunk: Lean = 0.0,
    upper_arm: Lean = 0.0,
    forearm: Lean = 0.0,
) -> CentreOfMass:
    """The centre of mass of the whole body, from the lean of each segment.

    shank: Its lean from the vertical; positive with its upper end forward
    thigh: Likewise: sitting is -90
    trunk: Likewise, with the head in line
    upper_arm: Its swing from hanging; positive forward
    forearm: Likewise, with the hand in line
    """
    if not 700 <= stature <= 2500:
        raise InputError(f"stature = {stature:g} mm: implausible. A bare number is in mm.")
    leans = {"foot": 0.0, "shank": shank, "thigh": thigh, "trunk": trunk, "head": trunk}
    leans |= {"upper_arm": 180 - upper_arm, "forearm": 180 - forearm, "hand": 180 - forearm}
    ends: dict[str, complex] = {}  # forward + i·up
    centre = start = 0j
    for name, (share, length, along) in SEGMENTS.items():
        start = ends["trunk"] if name == "upper_arm" else start
        lean = math.radians(leans[name])
        step = stature * length * complex(math.sin(lean), math.cos(lean))
        centre += share * (start + along * step)
        ends[name] = start = start + step
    weight, behind = mass * TONNES_PER_KG * GRAVITY, ends["shank"].real - centre.real
    return CentreOfMass(
        centre.real,
        centre.imag,
        behind,
        weight,
        weight * behind,
        formula="x = Σ mi xi / Σ mi, with each segment's usual share of mass and of stature",
        notes=notes_where(
            (
                not -0.04 * stature <= centre.real <= 0.115 * stature,
                "The centre lies outside the feet, so this posture needs an anchored support.",
            )
        ),
    )
