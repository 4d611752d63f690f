"""The thicknesses that give a spring foot its wearer's stiffness, and strength for the tests."""

import functools
import math
from dataclasses import replace

import numpy as np

from limbwright.core.iso10328 import Condition, standard
from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.sizing.foot_beam import Bending, FootBeam
from limbwright.sizing.foot_outline import MOUTH, TOE, FootOutline

LAMINATE = "carbon-epoxy-spring"
_ACTIVITY = {"K0": 0.85, "K1": 0.92, "K2": 1.0, "K3": 1.1, "K4": 1.2}
# The share of its strength that the laminate bears two million times, on the studies' S-N curve.
_ENDURANCE = 0.39
# On the beam's stress. The leaf's covers the pull between its plies and the twist of the toe-out;
# the sole's, the shear between its plies where the heel's moment passes through the glue.
_LEAF_MARGIN, _SOLE_MARGIN = 1.395, 1.76
_ROUNDS = 5
_BENT = 0.8  # the share of its height that the foot keeps under the cyclic force


def wanted_stiffness(person: Person) -> float:
    """Of the forefoot, in N/mm, up to the cyclic force.

    >>> wanted_stiffness(Person(mass=80, activity="K2"))
    41.0
    """
    return (17 + 0.3 * person.mass) * _ACTIVITY[person.activity]


def beam_of(outline: FootOutline, width: float) -> FootBeam:
    return FootBeam(outline, width, 1 / np.linalg.inv(material(LAMINATE).solid().stiffness)[0, 0])


def mount_lever(outline: FootOutline) -> float:
    """Of the forefoot test's force, on the toe, about the rear of the mount."""
    lean = math.radians(standard().foot.forefoot_angle)
    return (TOE * outline.length - MOUTH) * math.cos(lean) - _BENT * outline.height * math.sin(lean)


def foot_tests(outline: FootOutline, width: float, forces: Condition) -> list[list[Bending]]:
    """The forefoot and the heel, each at the cyclic, proof and ultimate force."""
    beam, foot = beam_of(outline, width), standard().foot
    levels = forces.cyclic_max, forces.proof, forces.ultimate_brittle
    leans = -foot.forefoot_angle, foot.heel_angle
    return [[beam.pressed(force, lean) for force in levels] for lean in leans]


@functools.cache
def sized(outline: FootOutline, width: float, stiffness: float, forces: Condition) -> FootOutline:
    """With that stiffness, or with the least that is strong enough."""
    solid, bending = material(LAMINATE).solid(), np.outer([1, -1], np.eye(6)[0])
    first_ply, rupture = (1 / solid.usage(bending, limit).max() for limit in ("yield", "ultimate"))
    strengths = np.array([_ENDURANCE * rupture, first_ply, rupture])
    for _ in range(_ROUNDS):
        tests = foot_tests(outline, width, forces)
        stresses = np.array([[(b.leaf_stress, b.sole_stress) for b in test] for test in tests])
        leaf, sole = (stresses / strengths[:, None]).max(axis=(0, 1))
        shortfall = stiffness * tests[0][0].deflection / forces.cyclic_max
        growth = max(math.sqrt(_LEAF_MARGIN * leaf), math.cbrt(shortfall))
        # The heel stiffens with the forefoot.
        spare = growth / math.sqrt(_LEAF_MARGIN * leaf)
        outline = replace(
            outline,
            thickness=outline.thickness * growth,
            sole_thickness=outline.sole_thickness * spare * math.sqrt(_SOLE_MARGIN * sole),
        )
    return outline
