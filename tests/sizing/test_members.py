"""Columns, bars, axles and walls."""

import math

import pytest
from pytest import approx

from limbwright.core.errors import InputError
from limbwright.sizing.bars import axle, bar
from limbwright.sizing.columns import column
from limbwright.sizing.walls import curved_beam, pneumatic_cylinder, socket_wall

PSI, POUND = 0.006894757, 4.448222
PYLON = {"diameter": 20, "bore": 18, "youngs_modulus": "200 GPa", "yield_strength": 650}
FLAT = {"width": "3 in", "thickness": "0.75 in"}


def test_the_slim_pylon_is_a_johnson_column():
    result = column(**PYLON, length=176, ends="fixed-free", load=30_000)
    assert result.regime == "Johnson"
    assert (result.slenderness, result.transition_slenderness) == approx((54.94, 77.93), rel=5e-3)
    assert result.critical_load == approx(29_156, rel=5e-3)
    assert result.passed is False
    assert result.margin == approx(29_156 / 30_000 - 1, abs=1e-4)


def test_the_lower_bar_is_an_euler_column():
    steel = {"youngs_modulus": "29000 ksi", "yield_strength": "54 ksi"}
    result = column(**FLAT, **steel, length="19 in", end_factor=2)
    assert (result.regime, result.passed) == ("Euler", None)
    assert (result.slenderness, result.critical_load / POUND) == approx((175.5, 20_905), rel=5e-3)


@pytest.mark.parametrize(
    ("ends", "theory", "design"),
    [
        ("fixed-fixed", 0.5, 0.65),
        ("fixed-pinned", 0.7, 0.8),
        ("pinned-pinned", 1, 1),
        ("fixed-free", 2, 2.1),
    ],
)
def test_end_factors(ends, theory, design):
    assert column(**PYLON, length=176, ends=ends, ideal_ends=True).end_factor == theory
    assert column(**PYLON, length=176, ends=ends).end_factor == design


def test_a_column_outside_its_range_says_so():
    assert column(**PYLON, length=176).notes == ()
    assert "block" in column(**PYLON, length=20).notes[0]
    assert "locally" in column(**PYLON | {"bore": 19.6}, length=176).notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bore": 20}, "^bore = 20"),
        ({"diameter": "2 kg"}, "^diameter"),
        ({"diameter": -1}, "^diameter"),
        ({"diameter": 1e200}, "too large"),
        ({"width": 3}, "section is unclear"),
        ({"lenght": 3}, 'Did you mean "length"'),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        column(**PYLON | change, length=176)


@pytest.mark.parametrize(
    ("moment", "endurance", "diameter"),
    [(4795, 291.8, 10.40), (14_380, 280.3, 15.15), (2397, 299.0, 8.20)],
)
def test_the_knees_axles(moment, endurance, diameter):
    duty = {"ultimate_strength": 850, "notch_factor": 2.5, "design_factor": 4}
    result = axle(**duty, max_moment=moment, endurance_strength=endurance, diameter=diameter)
    assert (result.required_diameter, result.fatigue_factor) == approx((diameter, 4), rel=5e-3)


def test_a_steady_torque_is_limited_by_yield():
    steel = {"ultimate_strength": 600, "endurance_strength": 200, "yield_strength": 300}
    result = axle(**steel, max_moment=0, max_torque=1e4, min_torque=1e4, diameter=10)
    assert result.safety_factor == approx(300 / (math.sqrt(3) * 16e4 / (math.pi * 1e3)))
    assert "Yield" in result.notes[0]


def test_the_upper_bar():
    result = bar(**FLAT, moment=f"{205 * 22.72} lb*in", torque=f"{205 * 8} lb*in")
    stresses = (result.bending_stress, result.torsion_stress, result.principal_stress)
    assert [stress / PSI for stress in stresses] == approx([16_560, 3353, 17_213], rel=5e-3)


def test_the_corner_of_the_lower_bar():
    loads = {"moment": f"{205 * 22.72} lb*in", "strong_moment": f"{205 * 8} lb*in"}
    result = bar(**FLAT, **loads, axial_force="-205 lb")
    assert result.corner_stress / PSI == approx(18_109, rel=5e-3)


def test_a_round_bar_adds_its_moments_as_vectors():
    result = bar(diameter=10, moment=3e3, strong_moment=4e3)
    assert result.von_mises_stress == approx(32 * 5e3 / (math.pi * 1e3))


def test_a_thin_socket_wall_is_close_to_lame():
    result = socket_wall(inner_radius=90.2, wall=6, pressure=0.1, yield_strength=42.6)
    assert result.hoop_stress == approx(0.1 * (96.2**2 + 90.2**2) / (96.2**2 - 90.2**2), rel=5e-3)
    assert "not thin" in socket_wall(inner_radius=30, wall=6, pressure=0.1).notes[0]


def test_the_textbook_crane_hook():
    hook = {"inner_radius": "2 in", "thickness": "4 in", "width": "0.75 in"}
    result = curved_beam(**hook, moment="20000 lb*in", axial_force="5000 lb")
    assert (result.inner_stress / PSI, result.outer_stress / PSI) == approx((16.9e3, -5630), 5e-3)


def test_the_damper():
    result = pneumatic_cylinder(force=476.6, bore=10, wall=5, lever=19, swing=40)
    assert (result.pressure, result.stroke) == approx((6.07, 13), rel=5e-3)
    assert result.hoop_stress == approx(6.07 * 5 / 3, rel=5e-3)
    assert "1 MPa" in result.notes[0]
