import math

import pytest

from limbwright.core.errors import InputError
from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.core.schema import fold_key
from limbwright.geometry.building import resolve_parameters
from limbwright.geometry.designs.leg import transfemoral
from limbwright.geometry.overlap import overlaps
from limbwright.geometry.sources import build_design
from limbwright.studies.study import Study

PARTS = ["adapter", "knee-upper-block", "knee-lower-block", "knee-rear-link", "knee-axle"]
PARTS += ["damper", "height-adjuster", "ankle", "foot", "cover"]


@pytest.fixture(scope="module")
def leg():
    return build_design("transfemoral")


def body(model, name):
    return next(body for body in model.bodies if body.name == name)


def test_the_whole_leg_weighs_no_more_than_2400_grams(leg):
    assert sum(body.volume * material(body.material).density for body in leg.bodies) < 2.4e9
    assert {check.passed for check in leg.notes.checks} == {True}


@pytest.fixture(scope="module")
def low_leg():
    given = {"Socket": {"plate-diameter": "7.6 cm"}}
    return build_design("transfemoral", given, Person(knee_height=330))


def test_the_foot_is_tested_alone_and_a_lever_takes_the_place_of_its_springs(leg, low_leg):
    for model, unit, springs in (
        (leg, {"foot-mount", "ankle", "foot"}, ("ankle", "foot")),
        (low_leg, {"height-adjuster", "ankle", "foot"}, ()),
    ):
        loaded = {body.name for body in model.bodies if body.role == "structural"}
        assert not loaded & {"cover", "damper-cylinder", "damper-piston"}
        for test in ("heel", "forefoot"):
            assert loaded - set(model.notes.rigs[test].leave_out) == unit
            assert model.notes.rigs[test].platform == bool(springs)
        assert model.notes.rigs["principal"].leave_out == springs
        assert model.notes.poses == {"max-flexion": {"knee.flexion": 108}}


def test_the_spring_foot_has_the_released_bodies_and_faces(leg):
    screws = {f"{part}-screw-{side}" for part in ("ankle", "foot") for side in ("left", "right")}
    assert screws <= {body.name for body in leg.bodies}
    released = {
        "height-adjuster": ("bore", "mouth", "slit-end", "seat"),
        "ankle": ("top", "back", "seat"),
        "foot": ("seat", "heel", "forefoot", "sole"),
    }
    centres = {}
    for part, labels in released.items():
        for label in labels:
            faces = [leg.faces[number - 1] for number in leg.named_faces[f"{part}.{label}"]]
            assert {face.body for face in faces} == {part}
            centres[f"{part}.{label}"] = faces[0].centre
    assert centres["foot.heel"][0] < -40 < 110 < centres["foot.forefoot"][0]
    assert centres["ankle.seat"] == pytest.approx(centres["foot.seat"], abs=0.5)
    low, high = body(leg, "ankle").bounds
    assert high[2] - low[2] == pytest.approx(leg.parameters["ankle"]["height"], abs=0.01)


def test_a_load_on_the_sole_goes_through_the_springs(leg):
    def left_out(**tables):
        (mounting,) = Study({"model": {"design": "transfemoral"}, **tables}).plan(leg).mountings
        return mounting.left_out

    assert left_out(iso10328={}) == ("ankle", "foot")
    assert left_out(iso10328={"loaded": "foot.sole"}) == ()


@pytest.mark.parametrize(
    ("given", "foot_type"),
    [
        ({"foot": {"length": "25 cm", "width": 70}, "Ankle": {"thickness": 10}}, "spring"),
        ({"ankle": {"height": 150, "width": 66}, "height_adjuster": {"base": 12}}, "spring"),
        ({"ankle": {"thickness": 21}}, "keel"),
        ({"ankle": {"height": 80}}, "keel"),
        ({"ankle": {"Bend-Radius": 20}}, "keel"),
        ({"foot": {"width": 50}}, "keel"),
        ({"height-adjuster": {"tang": 15}}, "keel"),
        ({"Foot-Type": "Keel"}, "keel"),
    ],
)
def test_each_released_size_is_taken_by_a_foot_that_can_have_it(given, foot_type):
    found = resolve_parameters(transfemoral, given, Person()).model_dump()
    assert found["foot_type"] == foot_type
    assert found["ankle"]["width"] <= found["foot"]["width"]
    for name, table in given.items():
        for key, value in table.items() if isinstance(table, dict) else ():
            assert found[fold_key(name)][fold_key(key)] == (250 if key == "length" else value)


def test_a_stated_spring_refuses_the_sizes_of_a_keel():
    with pytest.raises(InputError, match=r"height_adjuster.tang = 15: only the keel"):
        given = {"foot_type": "spring", "height_adjuster": {"tang": 15}}
        resolve_parameters(transfemoral, given, Person())


def test_a_study_with_the_keels_laminate_keeps_the_keel():
    released = {"model.materials.ankle.base": "carbon-epoxy-leaf"}
    assert Study.load("transfemoral", released).file.model.parameters == {"foot_type": "keel"}
    assert Study.load("transfemoral").file.model.parameters == {}


def test_each_bolt_runs_from_a_seat_down_into_its_own_hole(low_leg):
    upright = [bolt for bolt in low_leg.bolts if not bolt.name.startswith("ankle")]
    assert len(upright) == 6
    for bolt in upright:
        ends = (low_leg.named_faces[name][0] for name in (bolt.head, bolt.nut))
        seat, hole = (low_leg.faces[number - 1] for number in ends)
        assert seat.centre[:2] == pytest.approx(hole.centre[:2], abs=1e-3)
        assert seat.centre[2] > hole.centre[2]


@pytest.mark.parametrize(("stature", "mass", "side"), [(1450, 125, "right"), (1950, 45, "left")])
def test_the_leg_is_stacked_to_its_wearer(stature, mass, side):
    person = Person(stature=stature, mass=mass, side=side)
    model = build_design("transfemoral", {"pylon": {"wall": "3 mm"}}, person)
    low, high = body(model, "foot").bounds
    assert (low[2], high[0] - low[0]) == pytest.approx((0, person.foot_length), abs=0.3)
    low, high = body(model, "axle-upper-front").bounds
    assert (low[2] + high[2]) / 2 == pytest.approx(person.knee_height)
    length = model.notes.figures["pylon_length_mm"]
    assert body(model, "pylon").volume == pytest.approx(math.pi * (15**2 - 12**2) * length)
    assert {check.passed for check in model.notes.checks} == {True}
    assert overlaps(model) == []


def test_a_low_knee_and_a_small_plate_get_a_short_keel_ankle_and_narrower_seats(low_leg):
    assert low_leg.parameters["socket"]["seat_diameter"] == 16
    assert low_leg.parameters["ankle"]["height"] == 71
    assert any("keel foot" in text for text in low_leg.notes.warnings)


def test_a_knee_too_low_for_its_parts_is_refused():
    with pytest.raises(InputError, match=r"person.knee_height = 300: .* need \d+ mm more"):
        build_design("transfemoral", person=Person(knee_height=300))


@pytest.mark.parametrize("name", PARTS)
def test_each_part_has_a_study_of_its_own_that_fits_it(name):
    study = Study.load(name)
    assert study.plan(study.build_model()).loadings
