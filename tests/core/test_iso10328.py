import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.core.iso10328 import Frame, Level, level_for, standard

# The standard's offsets (forward, outward) at the top, 650 mm up, and the ankle, 80 mm up. The
# table holds only those at the knee and the bottom, so these check it.
OTHER_OFFSETS = {
    ("P5", 1): ((82, -79), (-32, 30)),
    ("P5", 2): ((55, -40), (120, -22)),
    ("P4", 1): ((89, -74), (-35, 25)),
    ("P4", 2): ((51, -44), (115, -24)),
    ("P3", 1): ((81, -85), (-41, 24)),
    ("P3", 2): ((51, -49), (115, -26)),
}


def condition(level, number):
    return getattr(standard().levels[level], f"condition_{number}")


@pytest.mark.parametrize(
    ("number", "force"), [(1, (256.4, -243.6, 1282.1)), (2, (-135.9, -38.1, 1191.7))]
)
@pytest.mark.parametrize("is_left", [True, False])
def test_p5_cyclic_forces_are_the_published_vectors(number, force, is_left):
    loads = condition("P5", number)
    _, along = Frame(is_left=is_left).principal_line(loads, (0, 0, 500))
    expected = np.multiply(force, (1, 1 if is_left else -1, 1))
    assert loads.cyclic_max * np.array(along) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(("level", "number"), OTHER_OFFSETS)
def test_the_line_meets_the_top_and_ankle_offsets(level, number):
    point, along = map(np.array, Frame().principal_line(condition(level, number), (0, 0, 500)))
    for height, offsets in zip((650, 80), OTHER_OFFSETS[level, number], strict=True):
        crossing = point + along * (height - point[2]) / along[2]
        assert crossing[:2] == pytest.approx(offsets, abs=1.0)


def test_the_line_turns_with_the_frame():
    # With y up and z forward, the wearer's left is +x.
    frame = Frame(forward=(0, 0, 1), up=(0, 1, 0))
    point, along = frame.principal_line(condition("P5", 1), (10, 20, 30))
    assert point == pytest.approx((10 - 50, 20, 30 + 52))
    assert 1330 * np.array(along) == pytest.approx((-243.6, 1282.1, 256.4), abs=0.06)


def test_the_foot_and_stance_forces_lean_as_described():
    assert Frame().foot_direction(15, 0) == pytest.approx((0.2588, 0, 0.9659), abs=1e-4)
    forward, leftward, _ = Frame().foot_direction(15, 7)
    assert np.degrees(np.arctan2(leftward, forward)) == pytest.approx(-7)
    stance = 942.74 * np.array(Frame().stance_direction(17.72))
    assert stance == pytest.approx((0, 286.94, 898.01), abs=0.01)


@pytest.mark.parametrize(
    ("mass", "level"), [(45, "P3"), (60, "P3"), (60.1, "P4"), (100, "P5"), (125, "P6")]
)
def test_the_level_follows_the_mass(mass, level):
    assert level_for(mass) == level


def test_a_heavier_wearer_needs_a_table():
    with pytest.raises(InputError, match=r"126 kg.*iso10328\.table"):
        level_for(126)


def test_only_p6_is_unconfirmed():
    assert [name for name, level in standard().levels.items() if not level.confirmed] == ["P6"]


def test_a_force_in_the_wrong_unit_is_refused():
    table = standard().levels["P5"].model_dump()
    table["condition_2"]["proof"] = 2.013
    with pytest.raises(InputError, match="condition_2: the forces must rise"):
        Level.parse(table)
