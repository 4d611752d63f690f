import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.sizing.linkage import FourBar
from limbwright.studies.study import Study

LINKAGE = FourBar((10, 0), (-18, -14), (-18, -64), (28, -67))
COARSE = {"size": 10, "min_size": 3, "curvature": 10}
# The cyclic maxima at P5, and where their lines pass the knee centre.
LOADS = {
    "I": ((256.4, -243.6, 1282.1), (52, -50, 0)),
    "II": ((-135.9, -38.1, 1191.7), (72, -35, 0)),
}


@pytest.fixture(scope="module")
def result():
    cases = [
        {"name": name, "load": [{"on": "lower-block.bottom", "force": force, "through": through}]}
        for name, (force, through) in LOADS.items()
    ]
    support = {"on": "upper-block.top"}
    return Study(
        {"model": {"design": "knee"}, "mesh": COARSE, "support": support, "case": cases}
    ).run()


def force_on(solution, body, *others):
    total = np.zeros(3)
    for joint in solution.joints.values():
        if body in joint.bodies and set(joint.bodies) & set(others):
            total += np.array(joint.load.force) * (1 if joint.bodies[0] == body else -1)
    return total[::2]


def assert_like_statics(solution, rigid):
    stop = solution.joints["upper-block/rear-link"].load
    front = force_on(solution, "axle-upper-front", "front-link-left", "front-link-right")
    rear = force_on(solution, "axle-upper-rear", "rear-link")
    for found, expected in (
        (front, rigid.front),
        (rear, rigid.rear),
        (stop.force[::2], rigid.stop),
    ):
        assert np.linalg.norm(np.subtract(found, expected)) < 0.02 * np.linalg.norm(expected)


@pytest.mark.parametrize("name", LOADS)
def test_link_forces_match_rigid_body_statics(result, name):
    (force, through), solution = LOADS[name], result.cases[name].solution
    stop = solution.joints["upper-block/rear-link"].load
    # The pad is 7 mm high, and statics cannot tell where on it the pressure gathers.
    height = stop.moment[1] / stop.force[0]
    assert -39.5 < height < -32.5
    rigid = LINKAGE.link_forces(through[::2], force[::2], (-7, height))
    assert_like_statics(solution, rigid)
    assert rigid.stop[0] > 0


def test_without_a_lock_the_knee_folds_and_lifts_its_stop_alone(result):
    analysis = {"large_displacement": False, "buckling_modes": 0}
    tables = {"model": {"design": "knee"}, "analysis": analysis, "iso10328": {"tests": "knee-lock"}}
    study = Study(tables)
    bent = study.run(model=result.model, mesh=result.mesh)
    assert {c.body for c in bent.checks if c.kind == "lift-off"} == {"upper-block/rear-link"}
    assert bent.verdict == "fail"
    assert any("has no lock, so it folds" in text for text in bent.reservations)
    # A line ahead of the instant centre would hold it straight, and prove no lock.
    with pytest.raises(InputError, match="has no knee lock"):
        study.with_values({"iso10328.knee_lock.offset": 10}).plan(result.model)


def test_the_flexion_stop_carries_what_rigid_body_statics_says():
    model = {"design": "knee", "parameters": {"flexion": 108}}
    analysis = dict.fromkeys(("large_displacement", "plasticity", "refine"), False)
    analysis["buckling_modes"] = 0
    mesh = {"size": 16, "min_size": 4, "curvature": 8}
    tables = {"mesh": mesh, "analysis": analysis, "iso10328": {"tests": "max-flexion"}}
    result = Study({"model": model, **tables}).run()
    solution = result.cases["max-flexion"].solution
    bent = LINKAGE.flexed(108)
    # The hip lay 10 mm behind the upper front axle and 400 mm above it, and has turned with it.
    cos, sin = np.cos(np.radians(108)), np.sin(np.radians(108))
    hip = np.add(bent.upper_front, (-10 * cos - 400 * sin, 400 * cos - 10 * sin))
    assert result.model.notes.axes["upper-block"][2] == pytest.approx((-sin, 0, cos))
    push = 1750 * ((0, -400) - hip) / np.linalg.norm((0, -400) - hip)
    assert solution.applied.force[::2] == pytest.approx(push)

    stop = solution.joints["upper-block/rear-link"].load
    down = np.subtract(bent.lower_rear, bent.upper_rear) / 50
    about_axle = stop.moment[1] - np.cross(np.insert(bent.upper_rear, 1, 0), stop.force)[1]
    lever = about_axle / np.linalg.norm(stop.force)
    assert 18.3 < lever < 25.4  # on the pad
    rigid = bent.link_forces(hip, -push, bent.upper_rear + lever * down)
    assert_like_statics(solution, rigid)
    assert np.dot(rigid.stop, (-1, 1)) > 0
