"""The default leg, solved whole on a coarse mesh."""

import math

import numpy as np
from pytest import approx

from limbwright.studies.study import Study

COARSE = {
    "mesh.size": 10,
    "mesh.min_size": 3,
    "mesh.curvature": 10,
    "model.ignore": ["ankle", "foot"],  # the rig's lever takes their place
    "iso10328.tests": ["principal"],
    "analysis": {"refine": False, "large_displacement": False, "plasticity": False},
    "analysis.buckling_modes": 0,
}


def test_the_leg_carries_the_principal_tests_down_its_pylon():
    study = Study.load("transfemoral", COARSE)
    model = study.build_model()
    low, high = np.array(next(body.bounds for body in model.bodies if body.name == "pylon"))
    outer = (high[0] - low[0]) / 2
    inner = outer - model.parameters["pylon"]["wall"]
    middle = (low[2] + high[2]) / 2
    places = {"front": (outer, 0, middle), "side": (0, outer, middle), "back": (-outer, 0, middle)}
    probes = [{"name": name, "at": at, "body": "pylon"} for name, at in places.items()]
    result = study.with_values({"probe": probes}).run(model=model)

    structural = {body.name for body in model.bodies if body.role == "structural"}
    for kinds in (("yield", "rupture"), ("fatigue",)):
        checked = {c.body for c in result.checks if c.kind in kinds and c.value is not None}
        assert checked == structural
    joints = set(result.cases["II-proof"].solution.joints)
    plain = joints - {c.body for c in result.checks if c.value is not None}
    # These only press, and the stress of their bodies covers them.
    assert plain == {"upper-block/rear-link", "rear-link/upper-block", "rear-link/lower-block"}
    assert not {f.code for f in result.findings} & {"unstated-bond", "material-caution"}
    for case in result.cases.values():
        applied, reaction = case.solution.applied, case.solution.reaction
        size = np.linalg.norm(applied.force)
        assert np.add(applied.force, reaction.force) == approx(0, abs=1e-3 * size)
        assert np.add(applied.moment, reaction.moment) == approx(0, abs=1e-3 * size * high[2])

    area, inertia = math.pi * (outer**2 - inner**2), math.pi / 4 * (outer**4 - inner**4)
    for name, proof_force in (("I-proof", 2240), ("II-proof", 2013)):
        (line,) = result.cases[name].load_lines
        assert np.linalg.norm(line.force) == approx(proof_force)
        force = np.multiply(line.force, -np.sign(line.force[2]))  # as it presses from above
        moment = np.cross(np.subtract(line.through, (0, 0, middle)), force)
        peak = -force[2] / area + math.hypot(*moment[:2]) * outer / inertia
        for probe in result.cases[name].probes.values():
            expected = (
                force[2] / area + (moment[0] * probe.at[1] - moment[1] * probe.at[0]) / inertia
            )
            assert probe.stress[2] == approx(expected, abs=0.03 * peak)
