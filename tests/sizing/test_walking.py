"""Gait, the assist's drive, and posture."""

import pytest
from pytest import approx

from limbwright.core.errors import InputError
from limbwright.sizing.drive import battery, cable_force, follower_force
from limbwright.sizing.gait import ankle_energy, cadence, pendulum
from limbwright.sizing.posture import SEGMENTS, centre_of_mass


def test_the_shank_as_a_pendulum():
    assert pendulum(length="0.52 m", amplitude=45).period == approx(1.5044, rel=5e-4)


@pytest.mark.parametrize(("speed", "rpm"), [(4.3, 50), (5, 58.14), (6, 69.77), ("7 km/h", 81.40)])
def test_cam_speed(speed, rpm):
    result = cadence(speed=speed)
    assert (result.cam_speed, result.swing_angle) == approx((rpm, 144), rel=5e-3)


@pytest.mark.parametrize(("share", "force"), [(0.16, 8.7), (0.28, 15.3), (0.40, 21.9)])
def test_cable_force(share, force):
    result = cable_force(mass=0.675, distance=350, lever=30, angle=45, share=share)
    assert result.force == approx(force, rel=5e-3)


def test_follower_force_and_torque():
    result = follower_force(force=28, pressure_angle=28.3, radius=12.9, speed=60)
    assert (result.normal_force, result.torque) == approx((33.61, 244), rel=5e-3)
    assert result.power == approx(0.244 * 6.2832, rel=5e-3)
    with pytest.raises(InputError, match="jams"):
        follower_force(force=28, pressure_angle=85, radius=12.9)


def test_battery():
    result = battery(current=1, walking_time="60 min", capacity="800 mA*h")
    assert (result.required_capacity, result.energy, result.margin) == approx((1, 12, -0.2))


def test_the_spring_returns_a_twelfth_of_the_ankles_energy():
    result = ankle_energy(stiffness=550, angle=15, lever=70, spring_rate="9353.74 N/m")
    assert (result.ankle_moment, result.ankle_energy) == approx((143_990, 18.85), rel=5e-3)
    assert (result.extension, result.spring_force) == approx((18.33, 171.4), rel=5e-3)
    assert result.spring_energy == approx(1.571, rel=5e-3)
    assert round(result.returned_percent) == 8
    assert ankle_energy(stiffness=550, angle=15, lever=70).spring_rate == approx(9.35374, rel=5e-3)


def test_standing_the_centre_is_over_the_ankle_at_about_56_percent_of_stature():
    assert sum(share for share, _, _ in SEGMENTS.values()) == approx(1)
    result = centre_of_mass(mass=80, stature=1800)
    assert result.forward == approx(0, abs=1e-9)
    assert result.height == approx(0.57 * 1800, rel=0.04)
    assert result.notes == ()


def test_sitting_moves_what_is_above_the_thigh_back_by_its_length():
    result = centre_of_mass(mass=80, stature=1800, thigh=-90)
    assert result.behind_knee == approx(0.245 * 1800 * (0.688 + 0.194 * 0.567))
    assert "outside the feet" in result.notes[0]
