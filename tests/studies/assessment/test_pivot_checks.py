"""Press fits, bushes, retaining rings and flanges against their closed forms."""

import functools
import math

import cadquery as cq
import pytest
from pytest import approx
from small_parts import (
    BASE,
    BOLTED,
    ENDURANCE,
    LINEAR,
    MODULUS,
    REVERSED,
    TOP,
    ULTIMATE,
    UPPER_RIM,
    YIELD,
    bolted_collars,
    check_of,
    run,
)
from solid_models import model_of

from limbwright.core.errors import InputError

QUICK = LINEAR | {"refine": False, "buckling_modes": 0}
HUB_RIM = [{"on": {"near": [14, 0, 6]}}]
SHAFT_END = TOP | {"body": "shaft"}


@functools.cache
def shaft_in_hub(gap=0.0):
    """Ø14 in Ø28, over 12 mm."""
    hub = cq.Workplane().circle(14).circle(7 + gap).extrude(12)
    return model_of(hub=hub, shaft=cq.Workplane().circle(7).extrude(20))


def pressed(load, case=None, size=5, **keys):
    joint = {"bodies": ["hub", "shaft"], "kind": "press-fit", "friction": 0.1, **keys}
    return run(
        shaft_in_hub(), load, case, joint=[joint], support=HUB_RIM, size=size, analysis=QUICK
    )


# For one material, and a hub of twice the diameter.
PRESSURE_PER_MM, HOOP = MODULUS / 7 * (1 - 1 / 4) / 2, 5 / 3


@pytest.mark.parametrize("size", [5, 2.5])
def test_a_press_fit_grips_at_its_loosest_and_is_stressed_at_its_tightest(size):
    result = pressed(
        {"moment": [0, 0, 9000]}, size=size, interference=0.02, least_interference=0.005
    )
    holding = 0.1 * 0.005 * PRESSURE_PER_MM * math.pi * 14 * 12 * 7
    assert check_of(result, "slip").value == approx(holding / 9000, rel=0.02)
    stress = 0.02 * PRESSURE_PER_MM * math.sqrt(HOOP**2 + HOOP + 1)
    assert check_of(result, "fit").value == approx(YIELD / stress, rel=0.03)
    assert result.verdict == "fail"


def test_a_side_load_on_a_press_fit_tires_the_hub():
    load = {"force": [8000, 0, 0], "through": [0, 0, 6]}
    result = pressed(load, REVERSED, interference=1e-5)
    peak = (0.6 + 0.95 * 2) * 8000 / (14 * 12)  # Heywood's factor, on the net section
    goodman = 1 / (peak / 2 / ENDURANCE + peak / 2 / ULTIMATE)
    assert check_of(result, "fit fatigue").value == approx(goodman, rel=0.03)


def bushed(case=None, size=5, **keys):
    joint = {"bodies": ["hub", "shaft"], "kind": "bush", "on": {"near": [8, 0, 6]}}
    joint |= {"bearing_strength": 40, "fatigue_ratio": 0.5, **keys}
    load = {"on": SHAFT_END, "force": [4200, 0, 0], "through": [0, 0, 6]}
    return run(
        shaft_in_hub(1.0), load, case, joint=[joint], support=HUB_RIM, size=size, analysis=QUICK
    )


@pytest.mark.parametrize("size", [5, 2.5])
def test_a_bush_fills_its_gap_and_is_held_to_its_rated_pressure(size):
    result = bushed(size=size)
    assert check_of(result, "bearing pressure").value == approx(40 * 14 * 12 / 4200, rel=0.02)
    assert result.cases["c"].solution.max_displacement < 0.1


def test_a_bush_bears_on_the_journal_of_a_hollow_stepped_shaft():
    """Both the hollow and the wider step have more area than the journal."""
    shaft = cq.Workplane().circle(7).extrude(13).faces(">Z").workplane().circle(10).extrude(12)
    hub = cq.Workplane().circle(14).circle(8).extrude(12)
    model = model_of(hub=hub, shaft=shaft.cut(cq.Workplane().circle(5.5).extrude(25)))
    joint = {"bodies": ["hub", "shaft"], "kind": "bush", "on": {"near": [8, 0, 6]}}
    joint |= {"bearing_strength": 40}
    load = {"on": SHAFT_END, "force": [2100, 0, 0], "through": [0, 0, 6]}
    result = run(model, load, joint=[joint], support=HUB_RIM, size=5, analysis=QUICK)
    assert check_of(result, "bearing pressure").value == approx(40 * 14 * 12 / 2100, rel=0.02)


def test_a_bush_bears_less_in_a_cycle():
    check = check_of(bushed({"cycles": 1e6}), "bearing pressure")
    assert (check.value, check.passed) == (approx(20 * 14 * 12 / 4200, rel=0.02), False)


def test_a_bush_needs_its_bore():
    with pytest.raises(InputError, match="a bush needs its bore"):
        bushed(on=None)


@pytest.mark.parametrize(("force", "moment", "pull"), [(500, 0, 500), (-200, 9000, 700)])
def test_a_ring_holds_the_pull_and_the_prying_of_a_sliding_joint(force, moment, pull):
    held = [{"on": BASE}, {"on": {"edge_near": [2.75, 0, 6], "body": "high"}, "fix": "xy"}]
    joint = {"bodies": ["low", "high"], "kind": "sliding", "thrust": 600}
    load = {"force": [0, 0, force], "through": [moment / force, 0, 0]}
    result = run(bolted_collars(), load, joint=[joint], support=held, analysis=QUICK)
    assert check_of(result, "retainer").value == approx(600 / pull, rel=0.02)


@pytest.mark.parametrize("share", [0.9, 1.1])
def test_a_flange_slips_at_the_load_of_a_contact_with_friction(share):
    joint = {"bodies": ["low", "high"], "kind": "flange", "friction": 0.2}
    bolt = BOLTED["bolt"][0] | {"scatter": 1.5}
    load = {"on": UPPER_RIM, "force": [share * 0.2 * 2000, 0, 0], "through": [0, 0, 6]}
    tables = BOLTED | {"joint": [joint], "bolt": [bolt], "size": 5, "analysis": QUICK}
    result = run(bolted_collars(), load, **tables)
    assert check_of(result, "slip").value == approx(1 / share, rel=0.02)
