"""The maximum-flexion and knee-lock tests, on models of a user's own."""

import functools
import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx
from small_parts import METAL
from solid_models import box, model_of
from tubes import tube_study

from limbwright.core.errors import InputError
from limbwright.studies.study import Study

# A knee that is bent by 120°, drawn with y up and z forward.
CENTRE = np.array([5.0, 300.0, -20.0])
THIGH, SHANK = np.array([0, -0.5, -math.sqrt(0.75)]), np.array([0.0, -1.0, 0.0])
THIGH_END, SHANK_END = ({"near": list(CENTRE + 90 * arm)} for arm in (THIGH, SHANK))
ARMS = "iso10328.rig.max-flexion"


@functools.cache
def bent_model():
    rods = (cq.Solid.makeCylinder(8, 70, tuple(CENTRE + 20 * a), tuple(a)) for a in (THIGH, SHANK))
    return model_of(thigh=cq.Workplane(obj=next(rods)), shank=cq.Workplane(obj=next(rods)))


def study_of(iso, **tables):
    own = {"design": "pylon", "material": METAL}  # a model is passed in its place
    return Study({"model": own, "iso10328": iso, **tables})


def plan_bent(values=None):
    rig = {"fixed": THIGH_END, "loaded": SHANK_END, "centre": list(CENTRE), "thigh": THIGH.tolist()}
    iso = {"tests": "Max_Flexion", "up": "+y", "forward": "+z", "rig": {"max-flexion": rig}}
    return study_of(iso).with_values(values or {}).plan(bent_model())


def about_the_knee(plan):
    (load,) = plan.loadings[0].loads
    return np.cross(load.through - CENTRE, load.force)


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_force_closes_the_triangle_of_the_two_arms(side):
    plan = plan_bent({"person.side": side})
    (load,), (case,) = plan.loadings[0].loads, plan.cases
    assert (case.name, case.kind, case.factor) == ("max-flexion", "ultimate", 1)
    # The triangle is equilateral, and the shank is pushed up and to the rear.
    assert load.force == approx(1750 * np.array([0, 0.5, -math.sqrt(0.75)]))
    assert about_the_knee(plan) == approx([1750 * 400 * math.sqrt(0.75), 0, 0])
    assert load.towards == approx(CENTRE + 400 * THIGH)
    assert not [each for each in plan.warnings if "beside" in each]


def test_loading_the_thigh_still_folds_the_knee():
    swapped = plan_bent({f"{ARMS}.fixed": SHANK_END, f"{ARMS}.loaded": THIGH_END})
    assert about_the_knee(swapped) == approx(-about_the_knee(plan_bent()))
    assert swapped.loadings[0].loads[0].through == approx(CENTRE + 400 * THIGH)


def test_a_polycentric_knee_measures_the_thigh_from_its_own_centre():
    plan = plan_bent({f"{ARMS}.thigh_centre": list(CENTRE + np.array([0, -12, 7]))})
    assert plan.loadings[0].loads[0].towards == approx([5, 88, -13 - 400 * math.sqrt(0.75)])


def test_only_the_figures_that_are_left_to_us_are_called_unconfirmed():
    def unconfirmed(plan):
        return " ".join(each for each in plan.warnings if "confirmed" in each)

    assert "force of 1750 N, arms of 400 mm" in unconfirmed(plan_bent())
    partly = unconfirmed(plan_bent({"iso10328.max_flexion.force": "2 kN"}))
    assert "400 mm" in partly and "1750" not in partly
    own = plan_bent({"iso10328.max-flexion": {"force": "2 kN", "arm": "0.3 m"}})
    assert not unconfirmed(own)
    assert about_the_knee(own)[0] == approx(2000 * 300 * math.sqrt(0.75))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (f"{ARMS}.thigh", None, f"add {ARMS}.thigh"),
        (f"{ARMS}.thigh", (-THIGH).tolist(), "thigh = .* points away from the fixed faces"),
        (f"{ARMS}.shank", "+y", r"shank = \+y: it points away from the loaded faces"),
        (f"{ARMS}.thigh", "+y", "bent by 0°"),
        (f"{ARMS}.thigh", "-y", "bent by 180°"),
        (f"{ARMS}.thigh_centre", [0, 0, 0], "301 mm from the knee centre"),
        ("iso10328.max_flexion.force", 1.75, "force = 1.75 N: implausible"),
        ("iso10328.max_flexion.arm", 0.4, "arm = 0.4"),
        ("iso10328.knee_lock.proof", 4000, "proof = 4000: it is over ultimate"),
        ("iso10328.knee_lock.cycles", 1e6, "go together"),
    ],
)
def test_a_slip_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        plan_bent({key: value})


def test_a_rig_may_spell_its_test_like_any_other_key():
    rigs = study_of({"rig": {"Max_Flexion": {"thigh": "-x"}}}).file.iso10328.rig
    assert rigs["max-flexion"].thigh == (-1, 0, 0)


def test_arms_that_miss_the_faces_are_a_reservation():
    (finding,) = (w for w in plan_bent({f"{ARMS}.thigh": "-z"}).warnings if "beside" in w)
    assert finding.severity == "reservation" and "fixed faces lie 45 mm" in finding


@pytest.mark.parametrize(("side", "sense"), [("left", 1), ("right", -1)])
def test_the_lock_is_loaded_on_a_line_behind_the_knee(side, sense):
    fixed, loaded = [{"plane": "x", "at": end} for end in ("min", "max")][::sense]
    iso = {"tests": "knee-lock", "up": "-x", "forward": "+y", "knee_centre": [40, 5, 5]}
    own = {"cyclic_max": "1 kN", "cycles": 1e6}
    study = study_of(iso | {"fixed": fixed, "loaded": loaded}, person={"side": side})
    model = model_of(box(100, 10, 10))
    plan, cyclic = (s.plan(model) for s in (study, study.with_values({"iso10328.knee_lock": own})))
    (load,) = plan.loadings[0].loads
    assert load.force == approx((-3500 * sense, 0, 0))
    assert (load.through, load.towards)[::sense] == ((540, -45, 5), (-110, -45, 5))
    assert [3500 * case.factor for case in cyclic.cases] == approx([1750, 3500, 1000])
    assert (3500 * cyclic.cases[2].low_factor, cyclic.cases[2].cycles) == approx((50, 1e6))
    assert [any("fatigue of the lock" in w for w in p.warnings) for p in (plan, cyclic)] == [1, 0]
    assert any("50 mm behind" in w and "confirmed" in w for w in plan.warnings)


def test_a_design_without_a_lock_cannot_pass_as_one():
    study = Study(tube_study(iso10328={"tests": "knee-lock"}))
    model = study.build_model()
    with pytest.raises(InputError, match="has no knee lock"):
        study.plan(model)
    assert len(study.with_values({"iso10328.rig.knee-lock": {}}).plan(model).cases) == 2


def test_a_locking_bolt_takes_the_moment_about_the_hinge():
    """A tongue turns in a fork on a pin at the origin. A bolt 40 mm lower keeps it from folding."""
    pin = cq.Workplane("XZ").circle(8).extrude(20, both=True)
    tongue = box(36, 20, 120, (-18, -10, -100)).cut(pin)
    fork = box(56, 40, 100, (-18, -20, -50)).cut(box(60, 20, 80, (-20, -10, -55)))
    model = model_of(thigh=fork.union(pin), shank=tongue, bolt=box(12, 20, 8, (18, -10, -44)))
    ends = {key: {"plane": "z", "at": at} for key, at in (("fixed", "max"), ("loaded", "min"))}
    joints = [
        {"bodies": ["thigh", "shank"], "kind": "contact"},
        {"bodies": ["bolt", "shank"], "kind": "contact"},
        {"bodies": ["bolt", "thigh"], "kind": "bonded"},
    ]
    iso = {"tests": "knee-lock", "knee_centre": [0, 0, 0], "forward": "-x", **ends}
    tables = {"mesh": {"size": 14, "curvature": 10}, "analysis": {"buckling_modes": 0}}
    result = study_of(iso, joint=joints, **tables).run(model=model)
    for name, force in (("knee-lock-proof", 1750), ("knee-lock-ultimate", 3500)):
        load = result.cases[name].solution.joints["bolt/shank"].load
        assert load.moment[1] == approx(-50 * force, rel=0.01)
        assert load.force[0] == approx(50 * force / 40, rel=0.06)
    assert {check.passed for check in result.checks if check.kind != "buckling"} == {True}
