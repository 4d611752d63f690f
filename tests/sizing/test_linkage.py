import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbwright.core.errors import InputError
from limbwright.sizing.linkage import FourBar

KNEE = FourBar((10, 0), (-18, -14), (-18, -64), (28, -67))
CROSSED = FourBar((-20, 30), (20, 30), (-20, 0), (20, 0))
TRAPEZIUM = FourBar((10, 0), (-10, 0), (-20, -50), (20, -50))


@pytest.mark.parametrize("bar", [KNEE, CROSSED, TRAPEZIUM])
def test_no_flexion_moves_nothing(bar):
    assert bar.flexed(0).upper_front == pytest.approx(bar.upper_front, abs=1e-9)


@given(st.floats(0, 120))
def test_links_keep_their_lengths_and_the_thigh_leans_back(flexion):
    pose, motions = KNEE.flexed(flexion), KNEE.motions(flexion)
    assert pose.front_length == pytest.approx(math.hypot(18, 67))
    assert pose.rear_length == pytest.approx(50)
    thigh = np.subtract(motions["upper"].apply((0, 1)), motions["upper"].apply((0, 0)))
    angle = math.radians(flexion)
    assert thigh == pytest.approx([-math.sin(angle), math.cos(angle)], abs=1e-9)
    assert motions["front"].apply(KNEE.upper_front) == pytest.approx(pose.upper_front)
    assert motions["rear"].apply(KNEE.upper_rear) == pytest.approx(pose.upper_rear)


@given(st.floats(1, 110))
def test_the_instant_centre_stands_still(flexion):
    nudge = KNEE.flexed(flexion).motions(1e-4)["upper"]
    centre = KNEE.flexed(flexion).instant_centre
    assert math.dist(nudge.apply(centre), centre) < 1e-3 * math.radians(1e-4)


@pytest.mark.parametrize("flexion", [0, 20, 45, 70])
def test_crossed_links_roll_on_an_ellipse(flexion):
    """An antiparallelogram's fixed centrode has the fixed pivots as its foci."""
    centre = CROSSED.flexed(flexion).instant_centre
    assert math.dist(centre, (-20, 0)) + math.dist(centre, (20, 0)) == pytest.approx(50)


def test_margin_is_the_signed_distance_to_the_line():
    assert TRAPEZIUM.stability_margin((30, 0), (0, 5)) == pytest.approx(30)
    assert TRAPEZIUM.stability_margin((-30, 0), (0, -5)) == pytest.approx(-30)
    assert TRAPEZIUM.stability_margin((0, 0), (3, 4)) == pytest.approx(30)


def test_link_forces_solve_the_two_free_bodies():
    through, force, stop = (72, 0), (-136, 1192), (-8, -36)
    # Unknowns: the front links' thrust, the rear axle's two components and the stop's push.
    along = np.array([-18, 67]) / math.hypot(18, 67)
    matrix = [
        [along[0], 1, 0, 1],
        [along[1], 0, 1, 0],
        [10 * along[1], 14, -18, 36],  # moments on the upper block, about the origin
        [0, 50, 0, 28],  # and on the rear link, about its lower pivot
    ]
    thrust, *rear, push = np.linalg.solve(matrix, [*force, 72 * force[1], 0])
    forces = KNEE.link_forces(through, force, stop)
    assert forces.front == pytest.approx(thrust * along)
    assert forces.rear == pytest.approx(rear)
    assert forces.stop == pytest.approx((push, 0))
    assert push > 0


def test_a_load_through_the_instant_centre_needs_no_stop():
    forces = KNEE.link_forces(KNEE.instant_centre, (100, 1000), (-8, -36))
    assert forces.stop == pytest.approx((0, 0), abs=1e-9)


def test_links_lock_when_they_cannot_span_the_gap():
    # The circles part when |40 - 20 exp(i a)| reaches the links' 2 * sqrt(10² + 20²).
    bar = FourBar((10, 20), (-10, 20), (-20, 0), (20, 0))
    assert bar.reach(120) in (89, 90)
    with pytest.raises(InputError, match="flexion = 100: the links lock"):
        bar.flexed(100)


def test_degenerate_linkages_are_refused():
    with pytest.raises(InputError, match="parallel"):
        _ = FourBar((10, 50), (-10, 50), (-10, 0), (10, 0)).instant_centre
    with pytest.raises(InputError, match="coincide"):
        FourBar((10, 50), (10, 50), (-10, 0), (10, 0))
