"""Legs are stacked and aligned here, and not solved. A bought foot keeps that quick."""

import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.building import resolve_parameters
from limbwright.geometry.designs.modular import transfemoral_modular, transtibial, tube_clamp
from limbwright.geometry.designs.modular.fitted_stack import fitted
from limbwright.results.report.display_units import Units
from limbwright.results.report.fitting import fitting_blocks
from limbwright.studies.study import Study

MAN = Person(sex="male", side="right", mass=90, knee_height=500, residual_limb_length=150)
FOOT = {"top": "pyramid", "bottom": "floor", "height": 90, "mass": "400 g", "rated_load": 85}
# Between the domes' centres: the knee, less the limb, the socket's floor, two plates and the foot.
SPAN = 500 - 150 - 8 - 8 + (15.6 - 8) - 90


def table(design=transtibial, person=MAN, **given):
    return resolve_parameters(design, {"foot": FOOT, **given}, person)


def leg_of(**given):
    return fitted(table(**given), MAN)


def test_a_leg_with_a_step_part_and_a_bought_foot(tmp_path):
    riser = cq.Workplane().circle(33).rect(36, 36, forConstruction=True).vertices().circle(3.3)
    cq.exporters.export(riser.extrude(17).translate((0, 0, 40)), str(tmp_path / "riser.step"))
    ends = {"top": "four-hole", "bottom": "four-hole", "material": "al-6061-t6"}
    stack = ["socket", "riser", "socket-adapter", "upper-clamp", "pylon", "lower-clamp", "foot"]
    parameters = {"stack": stack, "riser": {"file": "riser.step", **ends}, "foot": FOOT}
    study = Study(
        {
            "person": MAN.model_dump(exclude_unset=True),
            "model": {"design": "transtibial", "parameters": parameters},
            "iso10328": {"tests": ["principal", "heel", "forefoot"]},
        },
        folder=tmp_path,
    )
    model = study.build_model()
    plan, bodies = study.plan(model), {body.name: body for body in model.bodies}
    (_, _, low), (_, _, high) = bodies["pylon"].bounds
    assert high - low == approx(SPAN - 17 - 2 * 40, abs=0.06)
    assert bodies["foot"].volume * plan.materials["foot"].density / 1e9 == approx(0.4, rel=1e-3)
    assert bodies["foot"].bounds[0][1] < -bodies["foot"].bounds[1][1]  # a right foot turns right
    assert [c.name for c in model.notes.checks if not c.passed] == ["rated load of foot"]
    kinds = sorted(joint.detail.kind if joint.detail else joint.kind for joint in plan.joints)
    assert kinds == ["adhesive", "bonded", "clamp", "clamp", "flange", "pyramid", "pyramid"]
    assert [bolt.bodies for bolt in plan.bolts] == [{"socket-adapter", "socket-plate"}] * 4
    assert {case.name.partition("-")[0] for case in plan.cases} == {"I", "II"}  # a rated foot
    assert study.model_files == (tmp_path / "riser.step",)

    sheet = model.notes.fitting
    assert sum(row["height_mm"] for row in sheet["stack"]) == approx(500, abs=0.1)
    stacked, *_, screws = fitting_blocks({"fitting": sheet}, Units("mm-N"))
    assert stacked.rows[4][-1] == f"{high - low:.1f}"
    assert [row[2] for row in screws.rows if "set screws" in row[1]] == ["15", "15"]


def test_a_turned_foot_keeps_its_fibres_and_the_standards_toe_out(tmp_path):
    (tmp_path / "push.csv").write_text("fx,fy,fz,mx,my,mz\n0,0,0,0,0,0\n0,0,-900,0,0,0\n")
    parameters = {"alignment": {"toe_out": 12}}
    data = {
        "person": MAN.model_dump(exclude_unset=True),
        "model": {"design": "transtibial", "parameters": parameters},
        "iso10328": {"tests": ["heel"]},
        "activity": {"name": "push", "file": "push.csv", "moment_unit": "N m"},
    }
    study = Study(data, folder=tmp_path)
    plan = study.plan(study.build_model())
    turn = math.radians(12)  # a right foot turns clockwise
    ahead, left = (math.cos(turn), -math.sin(turn), 0), (math.sin(turn), math.cos(turn), 0)
    assert plan.materials["foot-leaf"].across == approx(left)
    heel, service = plan.loadings
    force = heel.loads[0].force
    assert math.degrees(math.atan2(np.dot(force, left), np.dot(force, ahead))) == approx(7)
    assert service.mounting.left_out == ("foot-leaf", "foot-sole")
    assert any("the life of foot-leaf, foot-sole" in text for text in plan.warnings)


def test_a_shift_tilts_two_pyramids_and_keeps_the_knee_level():
    leg, lengths = leg_of(alignment={"socket_shift": {"outward": 20}})
    assert leg.knee == approx((0, -20, 500), abs=0.06)
    assert leg.links[-1].rotation == approx(np.eye(3), abs=1e-6)
    assert leg.tilts["foot"] == approx((0, -math.degrees(math.atan(20 / SPAN))), abs=0.01)
    assert lengths["pylon"] == approx(math.hypot(SPAN, 20) - 80, abs=0.06)
    assert leg.frame.up == approx(np.array([0, -20, 500 - MAN.ankle_height]) / 427.2, abs=1e-3)

    worst = leg.at_worst()
    assert [math.hypot(*tilt) for tilt in worst.tilts.values()] == approx([7, 7])
    rivals = np.random.default_rng(3).uniform(-4.9, 4.9, (40, 2, 2))
    moments = [leg.tilted(dict(zip(leg.tilts, r, strict=True))).joint_moments() for r in rivals]
    assert (worst.joint_moments() > 0.99 * np.max(moments, axis=0)).all()


def test_both_thighs_match_with_a_bought_knee():
    person = Person(knee_height=470, trochanter_height=880, residual_limb_length=250)
    knee = FOOT | {"bottom": "clamp", "height": 130, "knee_centre": 10}
    sizes = table(transfemoral_modular, person, knee=knee, socket={"floor_thickness": 14})
    leg, lengths = fitted(sizes, person)
    assert lengths == approx({"double-adapter": 160 - 22 + 7.6 - 10, "pylon": 470 - 120 - 130})
    assert leg.hip == approx((0, 0, 880), abs=0.06)


def test_the_ends_of_a_users_solid_are_found(tmp_path):
    clamp = tube_clamp.component(tube_clamp.Parameters(depth=33), MAN).assembly.parts["clamp"]
    clamp.solid.translate((0, 0, -11)).exportBrep(path := str(tmp_path / "clamp.brep"))
    leg, _ = leg_of(upper_clamp={"file": path, "top": "clamp", "bottom": "receiver"})
    own = leg.links[3]
    assert own.is_turned_over
    assert ["lugs" in text for text in own.component.assembly.notes.warnings] == [True]
    assert (own.upper.at[2], own.lower.at[2], own.lower.depth) == approx((-11, 29, 33), abs=1e-3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"foot": FOOT | {"height": 230}}, f"it is {57 + 80 + 140 - SPAN:.0f} mm too tall below"),
        ({"alignment": {"tilt": {"foot": {"forward": 6, "outward": 6}}}}, "would tilt by 8.5°"),
        ({"stack": ["socket", "pylon", "foot"]}, "does not take the tube end"),
        ({"stack": ["socket", "pilon", "foot"]}, 'Did you mean "pylon"'),
        ({"stack": ["socket", "foot", "foot"]}, "listed twice"),
    ],
)
def test_a_stack_that_does_not_fit_says_why(given, message):
    with pytest.raises(InputError, match=message):
        leg_of(**given)
