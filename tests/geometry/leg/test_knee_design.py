import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.designs.leg import knee, knee_motion, knee_rear_link, knee_upper_block
from limbwright.geometry.designs.leg.profiles import location
from limbwright.geometry.overlap import overlaps
from limbwright.geometry.sources import build_design
from limbwright.studies.study import Study


@pytest.fixture(scope="module")
def model():
    return build_design("knee")


def checks_of(model):
    return {check.name: check for check in model.notes.checks}


def test_five_links_turn_on_four_axles_against_a_stop(model):
    bodies = [body.name for body in model.bodies if body.role == "structural"]
    assert len(bodies) == 9
    contacts = [joint.bodies for joint in model.joints if joint.kind in ("contact", "bush")]
    assert sum(second.startswith("axle") for _, second in contacts) == 6
    assert ("upper-block", "rear-link") in contacts
    assert overlaps(model) == []


def test_both_load_lines_pass_ahead_of_a_high_instant_centre(model):
    # The front link leans back 18 in 67, and meets the upright rear link 28 mm behind its top.
    height = 28 * 67 / 18
    assert model.notes.figures["instant_centre_up_mm"] == pytest.approx(height)
    checks = checks_of(model)
    # P3 is the nearest in early stance: 49 mm ahead at the knee, and 58 behind at the floor.
    lean = (49 + 58) / 500
    expected = (49 + lean * height + 18) / math.hypot(1, lean)
    assert checks["stability margin, condition I"].value == pytest.approx(expected)
    assert {check.passed for check in checks.values()} == {True}
    forward, up = next(iter(model.notes.charts[0].curves.values()))
    assert (forward[0], up[0]) == pytest.approx((-18, height))
    assert len(up) > 105


def test_no_part_meets_another_between_the_poses_that_the_design_tries():
    parameters = knee.Parameters()
    members = knee.straight_members(parameters, Person())
    member_of = {name: member for member, parts in members.items() for name in parts}
    for flexion in (1, 42, 88, 107):
        parts = knee.posed(members, parameters, flexion)
        boxes = {name: corners(part.solid) for name, part in parts.items()}
        for first, second in itertools.combinations(parts, 2):
            low, high = zip(boxes[first], boxes[second], strict=True)
            depth = (np.minimum(*high) - np.maximum(*low)).min()
            if member_of[first] != member_of[second] and depth > 1e-3:
                assert not knee_motion.collide(parts[first].solid, parts[second].solid), (
                    f"{first} meets {second} at {flexion}°"
                )
    beyond = knee.posed(members, parameters, -1)
    assert knee_motion.collide(beyond["upper-block"].solid, beyond["rear-link"].solid)


def test_the_straight_knee_names_the_pose_at_its_stop(model):
    assert model.notes.poses == {"max-flexion": {"flexion": 108}}
    assert (model.notes.figures["knee_flexion_deg"], model.notes.warnings) == (108, ())
    study = Study({"model": {"design": "knee"}, "iso10328": {"tests": "max-flexion"}})
    assert study.plan(model).cases == ()  # they belong to the bent build
    blocked = replace(model.notes, poses={}, bought_tests=("max-flexion",))
    with pytest.raises(InputError, match="cannot be made on this knee"):
        study.plan(replace(model, notes=blocked))


@pytest.mark.parametrize(
    ("given", "least", "most"),
    [
        ({"upper_rear": (-22, -17), "lower_front": (25, -70), "flexion_stop": 112.5}, 112.5, 112.5),
        ({"upper_rear": (-15, -12), "rear_link_width": 23}, 80, 104),  # the stub is in the way
    ],
)
def test_the_flexion_stop_follows_the_axles(given, least, most):
    sizes = knee.Parameters(**given)
    stop = knee_upper_block.flexion_stop(sizes).flexion
    assert least <= stop <= most
    block, link = (each.build(sizes, Person()) for each in (knee_upper_block, knee_rear_link))

    def bent(upper, rear, flexion):
        motions = sizes.linkage.motions(flexion)
        return upper.moved(location(motions["upper"])), rear.moved(location(motions["rear"]))

    roof, pad = bent(*block.faces["flexion-stop"], *link.faces["flexion-stop"], stop)
    assert roof.intersect(pad).Area() == pytest.approx(7 * 16)
    assert not knee_motion.collide(*bent(block.solid, link.solid, stop))
    assert knee_motion.collide(*bent(block.solid, link.solid, stop + 0.3))


def corners(solid):
    box = solid.BoundingBox()
    return (box.xmin, box.ymin, box.zmin), (box.xmax, box.ymax, box.zmax)


def test_a_poor_knee_fails_its_own_checks():
    poor = {"upper_rear": [-12, -14], "lower_rear": [-22, -64], "damper": {"stroke": 6}}
    model = build_design("knee", poor)
    checks = checks_of(model)
    assert model.notes.poses["max-flexion"]["flexion"] < 105
    assert not checks["stability margin, mid-stance"].passed
    assert not checks["damper stroke"].passed
    assert not checks["knee flexion without collision"].passed


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"upper_front": [40, 0]}, "upper_front"),
        ({"axle_diameter": 14}, "rear_link_width = 20"),
        ({"tube_diameter": 34}, "block_width = 36.*at least 40"),
        ({"front_link": {"waist": 24}}, "front_link.width = 22"),
    ],
)
def test_impossible_sizes_are_named(given, message):
    with pytest.raises(InputError, match=f"model.parameters.{message}"):
        build_design("knee", given)


def test_a_lightened_knee_keeps_its_motion(model):
    sizes = {"axle_bore": 5, "rear_axle_bore": 6, "upper_slot": 16}
    sizes |= {"lower_slot": 14, "lower_holes": 16, "clamp_wall": 3}
    light = build_design("knee", sizes)
    assert light.notes.figures == model.notes.figures
    before, after = ({body.name: body.volume for body in each.bodies} for each in (model, light))
    assert after["axle-upper-rear"] == pytest.approx(math.pi * (5**2 - 3**2) * 36)
    assert {name for name in before if after[name] < 0.9 * before[name]} == {
        name for name in before if name.startswith("axle") or name.endswith("block")
    }


@pytest.mark.parametrize(
    "sizes",
    [{"axle_bore": 7.5}, {"upper_slot": 3}, {"lower_slot": 20}, {"lower_holes": 2}],
    ids=str,
)
def test_a_cut_that_leaves_no_wall_is_refused(sizes):
    with pytest.raises(InputError, match=f"{next(iter(sizes))} = .*Make it at"):
        knee.Parameters.parse(sizes)
