import math

import numpy as np
import pytest
from pytest import approx

from limbwright.core.errors import InputError
from limbwright.core.materials import Material, material
from limbwright.core.sn_curve import (
    FatigueSettings,
    equivalent_diameter,
    fatigue_curve,
    marin_factors,
    reliability_factor,
    size_factor,
    surface_factor,
)


def test_stainless_has_an_endurance_limit():
    curve = fatigue_curve(material("stainless-304"))
    assert (curve.coefficient, curve.exponent) == approx((1399.9, -0.14132), rel=1e-3)
    assert curve.strength(1e9) == approx(198.7, rel=1e-3)
    assert curve.life(198.0) == math.inf
    assert curve.reliability == 99


def test_aluminium_has_none():
    curve = fatigue_curve(material("al-7075-t6"))
    assert curve.strength(np.array([3e6, 5e8])) == approx([175.95, 88.8], rel=1e-3)
    assert curve.life(60.0) == approx((60 / 1291.4) ** (-1 / 0.13365), rel=5e-3)


def test_life_and_strength_are_inverses():
    curve = fatigue_curve(material("al-6061-t6"))
    cycles = np.logspace(0.5, 11, 30)
    assert curve.life(curve.strength(cycles)) == approx(cycles)
    assert (curve.life(0.0), curve.life(1e4)) == (math.inf, 1)


@pytest.mark.parametrize(
    ("percent", "factor"),
    [(50, 1), (90, 0.897), (95, 0.868), (99, 0.814), (99.9, 0.753), (99.99, 0.702)],
)
def test_reliability_factors(percent, factor):
    assert reliability_factor(percent) == approx(factor, abs=6e-4)


@pytest.mark.parametrize("written", [99.9, 0.999, "99.9%", "99,9 %"])
def test_reliability_is_a_share_or_a_percentage(written):
    assert FatigueSettings.parse({"reliability": written}).reliability == 99.9


def test_size_and_surface_factors():
    assert size_factor(8) == 1
    assert size_factor(30) == approx(0.855, abs=1e-3)
    assert size_factor(32, "shigley") == approx(0.856, abs=1e-3)
    assert equivalent_diameter(10) == approx(3.70, abs=0.01)
    assert equivalent_diameter(10, 40) == approx(0.808 * 20, rel=1e-3)
    assert surface_factor("machined", 520) == approx(0.860, abs=1e-3)
    assert surface_factor("forged", 100) == 1


def test_only_steel_has_a_temperature_factor():
    hot = FatigueSettings(temperature=100, load="axial", size=40)
    factors = marin_factors(material("aisi-1040"), hot)
    assert (factors["temperature"], factors["load"], factors["size"]) == (1.02, 0.85, 1)
    with pytest.raises(InputError, match="temperature = 100"):
        fatigue_curve(material("al-7075-t6"), hot)


def test_a_metals_rule_is_never_lent_to_another_material():
    unknown = material("aisi-1020").model_dump(exclude={"family"})
    assert fatigue_curve(Material.parse(unknown)) is None
    assert fatigue_curve(material("polypropylene")) is None
    assert fatigue_curve(material("carbon-epoxy")) is None


def test_printed_pla_follows_its_design_curve():
    curve = fatigue_curve(material("pla-printed"))
    assert (curve.strength(2e6), -1 / curve.exponent) == approx((4.05, 5.5), rel=1e-3)


def test_the_users_points_are_used_as_they_stand():
    points = {"points": [[1e3, "20 MPa"], [1e7, 5]], "assumed": True}
    own = Material.parse({"base": "polypropylene", "sn_curve": points})
    curve = fatigue_curve(own, FatigueSettings(surface="forged"))
    assert curve.assumed
    assert curve.strength(1e5) == approx(10)
