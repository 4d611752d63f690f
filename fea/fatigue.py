"""Stress-life fatigue under a cycle between two states of stress."""

from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.core.sn_curve import Correction, SNCurve
from limbwright.fea.stress import von_mises


@dataclass(frozen=True, eq=False, repr=False)
class FatigueFields:
    """One value for each stress tensor."""

    load_factor: Floats  # on mean and amplitude together; infinite where there is no stress
    life: Floats  # in cycles: at least 1, and infinite below an endurance limit
    damage: Floats  # the required cycles over the life
    amplitude: Floats
    mean: Floats


def assess_fatigue(
    stress_at_max: Floats,
    stress_at_min: Floats,
    curve: SNCurve,
    ultimate_strength: float,
    cycles: float,
    correction: Correction = "goodman",
    yield_strength: float | None = None,
) -> FatigueFields:
    """From the (..., 6) tensors at the two ends of the cycle. Soderberg needs `yield_strength`.

    Amplitude and mean are von Mises values, so a compressive mean counts as a tensile one.
    """
    high, low = np.asarray(stress_at_max, dtype=float), np.asarray(stress_at_min, dtype=float)
    amplitude, mean = von_mises(high - low) / 2, von_mises(high + low) / 2
    mean_share = mean / _mean_limit(correction, ultimate_strength, yield_strength)
    amplitude_share = amplitude / curve.strength(cycles)
    if correction == "gerber":
        usage = (amplitude_share + np.hypot(amplitude_share, 2 * mean_share)) / 2
        remaining = 1 - mean_share**2
    else:
        usage = amplitude_share + mean_share
        remaining = 1 - mean_share
    # Whatever the correction, a part that breaks at one end of the cycle has no life.
    rupture_share = np.maximum(von_mises(high), von_mises(low)) / ultimate_strength
    survives = (remaining > 0) & (rupture_share < 1)
    life = np.where(survives, curve.life(amplitude / np.where(survives, remaining, 1.0)), 1.0)
    with np.errstate(divide="ignore"):
        load_factor = 1 / np.maximum(usage, rupture_share)
    return FatigueFields(load_factor, life, cycles / life, amplitude, mean)


def _mean_limit(correction: Correction, ultimate: float, yield_strength: float | None) -> float:
    if correction != "soderberg":
        return {"goodman": ultimate, "gerber": ultimate, "none": np.inf}[correction]
    if yield_strength is None:
        raise InputError(
            'fatigue.correction = "soderberg": give a yield strength, or use "goodman".'
        )
    return yield_strength
