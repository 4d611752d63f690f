import math

import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.sizing.cam import CamMotion


@pytest.mark.parametrize(
    ("law", "velocity", "acceleration"),
    [("cycloidal", 2, 2 * math.pi), ("harmonic", math.pi / 2, 4.9348), ("3-4-5", 1.875, 5.7735)],
)
def test_laws_have_their_textbook_peaks(law, velocity, acceleration):
    motion = CamMotion.from_law(law, lift=20, rise=120, dwell=60)
    rise = math.radians(120)
    assert motion.velocity.max() == pytest.approx(velocity * 20 / rise, rel=1e-4)
    assert motion.velocity.min() == pytest.approx(-velocity * 20 / math.pi, rel=1e-4)
    assert motion.acceleration.max() == pytest.approx(acceleration * 20 / rise**2, rel=1e-4)
    assert motion.lift[motion.angle == 150] == 20


def test_an_eccentric_disc_comes_out_round():
    turn = np.radians(np.arange(361))
    lift = np.sqrt(30**2 - (8 * np.sin(turn)) ** 2) - 8 * np.cos(turn) - 22
    motion = CamMotion.from_table(list(zip(range(361), lift.round(9), strict=True)), smoothing=1)
    points, _ = motion.outline(base_radius=18, roller_radius=4)
    assert np.linalg.norm(points - (-8, 0), axis=1) == pytest.approx(26, abs=0.005)
    assert motion.sharpest_radius(18, 4) == pytest.approx(26, abs=0.02)
    assert motion.pressure_angle(18, 4).max() == pytest.approx(
        math.degrees(math.asin(8 / 30)), 1e-3
    )


def test_smoothing_keeps_the_lift_and_never_overshoots():
    motion = CamMotion.from_table([(0, 0), (20, 0), (60, 10), (200, 10), (340, 0), (360, 0)])
    assert (motion.lift.min(), motion.lift.max()) == pytest.approx((0, 10))
    assert motion.velocity[(motion.angle > 10) & (motion.angle < 150)].min() > -1e-6


def test_the_smallest_base_circle_matches_the_harmonic_closed_form():
    motion = CamMotion.from_law("harmonic", lift=40, rise=180, dwell=0)
    # Here sin(largest pressure angle) = half the lift over the follower's mean radius.
    assert motion.smallest_base_radius(5, 30) == pytest.approx(20 / 0.5 - 20 - 5, rel=1e-4)


def test_the_smallest_base_circle_is_not_undercut():
    motion = CamMotion.from_law("cycloidal", lift=5, rise=30, dwell=60)
    radius = motion.smallest_base_radius(20, 60)
    assert motion.sharpest_radius(0.98 * radius, 20) < 0 < motion.sharpest_radius(radius, 20)


def test_a_table_out_of_order_is_refused():
    with pytest.raises(InputError, match="90° follows 180°"):
        CamMotion.from_table([(0, 0), (180, 5), (90, 2), (360, 0)])
