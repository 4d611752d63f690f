import math

from pytest import approx

from limbwright.sizing.cam_size import disc_cam


def test_the_smallest_base_of_a_harmonic_cam():
    # s = 10 (1 − cos θ), so the prime radius must reach the peak of 10 (√3 sin θ − 1 + cos θ).
    result = disc_cam(lift=20, law="harmonic", rise=180, dwell=0, roller_diameter=8, speed=60)
    assert result.smallest_base_diameter == approx(2 * (10 - 4), rel=1e-3)
    assert result.pressure_angle == approx(30, rel=1e-3)
    assert result.peak_velocity == approx(10 * 2 * math.pi)


def test_an_undercut_cam_fails_though_its_pressure_angle_is_low():
    result = disc_cam(lift=5, rise=30, roller_diameter=40, base_diameter=40)
    assert result.pressure_angle < 30
    assert result.undercut
    assert result.passed is False
