"""The principal tests of ISO 10328 in closed form, from which designs take their first sizes."""

import math
from typing import Literal

import numpy as np

from limbwright.core.iso10328 import Frame, Level, level_for, standard
from limbwright.core.person import Person

TestForce = Literal["cyclic_max", "proof", "ultimate_ductile", "ultimate_brittle"]


def design_level(person: Person) -> Level:
    """The wearer's level, or the highest that there is."""
    levels = standard().levels
    heaviest = max(level.max_mass or 0.0 for level in levels.values())
    return levels[level_for(min(person.mass, heaviest))]


def section_loads(person: Person, force: TestForce, height: float) -> list[tuple[float, float]]:
    """The axial force and bending moment, in each condition, `height` mm above the knee centre."""
    level = design_level(person)
    beyond_the_table = max(1.0, person.mass / (level.max_mass or person.mass))
    loads = []
    for condition in (level.condition_1, level.condition_2):
        point, direction = Frame().principal_line(condition, (0.0, 0.0, -height))
        vector = beyond_the_table * getattr(condition, force) * np.array(direction)
        loads.append((float(vector[2]), math.hypot(*np.cross(point, vector)[:2])))
    return loads


def tube_stress(
    person: Person, force: TestForce, height: float, outer: float, bore: float
) -> float:
    """The largest axial stress in a tube on the leg's axis, `height` mm above the knee centre."""
    area = math.pi * (outer**2 - bore**2) / 4
    modulus = math.pi * (outer**4 - bore**4) / (32 * outer)
    loads = section_loads(person, force, height)
    return max(axial / area + moment / modulus for axial, moment in loads)
