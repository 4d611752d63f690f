import pytest
from pytest import approx

from limbwright.core.errors import InputError
from limbwright.sizing.choices import decision_matrix, pugsley
from limbwright.sizing.fatigue_life import endurance


@pytest.mark.parametrize(
    ("materials", "load_control", "analysis", "factor"),
    [
        ("very good", "very good", "very good", 1.1),
        ("very good", "fair", "very good", 1.5),
        ("good", "poor", "fair", 2.65),
        ("fair", "good", "poor", 2.55),
        ("Poor", "poor", "poor", 3.95),
    ],
)
def test_pugsleys_table(materials, load_control, analysis, factor):
    grades = {"materials": materials, "load_control": load_control, "analysis": analysis}
    assert pugsley(**grades).factor == factor
    assert pugsley(**grades, danger="very serious").factor == approx(1.4 * factor)


def test_a_decision_matrix_weighs_shares_of_the_best():
    result = decision_matrix(
        weights={"strength": 1, "density": 3},
        options={"steel": [600, 7800], "aluminium": [300, 2600]},
        lower_is_better=["density"],
    )
    assert result.best == "aluminium"
    assert result.totals == approx({"aluminium": 3.5 / 4, "steel": 2 / 4})


def test_a_short_row_is_named():
    with pytest.raises(InputError, match=r"options\.b"):
        decision_matrix(weights={"x": 1, "y": 1}, options={"a": [1, 2], "b": [1]})


def test_a_working_point_on_the_sn_curve():
    result = endurance(material="al-7075-t6", amplitude=108.05, mean=116.5)
    assert (result.fatigue_strength, result.safety_factor) == approx((175.95, 1.222), rel=5e-3)
    assert result.life_cycles == approx(2.08e7, rel=5e-3)
    with pytest.raises(InputError, match="no fatigue data"):
        endurance(material="polypropylene")
