from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import splu
from scipy.spatial.transform import Rotation
from specimens import assert_same, cut_bar, tube

from limbwright.fea.analysis import Analysis
from limbwright.fea.elements.assembly import assembled_stiffness
from limbwright.fea.model.loads import Force
from limbwright.fea.model.structure import Joint, Support
from limbwright.fea.nonlinear.corotation import Corotation
from limbwright.fea.solver import fast
from limbwright.fea.solver.last_front import LastFront


def rocking(solver="fast"):
    """A block that stands on another, and is pressed so far off centre that its heel lifts."""
    bar = cut_bar()
    supports = Support(bar.plane("z", 0)), Support(bar.plane("z", 100), "xy")
    analysis = Analysis(
        bar.structure(*supports, joints=[Joint(("low", "high"), "contact")]), solver
    )
    return analysis, analysis.solve([Force(bar.plane("z", 100), (0, 0, -2000), through=(5, 17, 0))])


def test_contact_is_the_same_on_a_factor_on_multigrid_and_in_scikit_fem(monkeypatch):
    expected = rocking("reference")[1]
    joint = expected.joints["low/high"]
    assert 0 < joint.closed_area < joint.area
    analysis, direct = rocking()
    assert analysis.system.is_direct
    assert direct.iterations < 12
    assert_same(direct.stress, expected.stress)
    monkeypatch.setattr(fast, "MAX_DIRECT_UNKNOWNS", 0)
    analysis, iterated = rocking()
    assert not analysis.system.is_direct
    assert_same(iterated.stress, expected.stress)


def test_multigrid_gives_way_once_it_has_cost_as_much_as_a_factor():
    analysis = Analysis(tube().structure(Support(tube().plane("z", 0))))
    load = [Force(tube().plane("z", 100), (100, 0, -1000))]
    first = analysis.solve(load)
    for _ in range(fast.CONTACT_CYCLES // first.iterations + 1):
        last = analysis.solve(load)
    assert last.iterations <= 4 < first.iterations
    assert not last.warnings
    assert_same(last.stress, first.stress)


def test_the_last_front_follows_any_change_of_its_springs():
    random = np.random.default_rng(3)
    root = random.standard_normal((33, 33))
    flexibility, ties = root @ root.T / 3000, np.full(3, 0.5)
    front, stiffness = LastFront(-flexibility, ties), np.full(30, 40.0)
    for changed in (0, 2, 1, 25, 3, 30):
        stiffness[random.permutation(30)[:changed]] = random.choice([0, 5, 900], changed)
        front.set_springs(stiffness)
        left, whole = random.standard_normal(33), np.diag(np.r_[stiffness, -ties])
        expected = np.linalg.solve(np.eye(33) + whole @ flexibility, -whole @ left)
        assert front.tensions(left) == pytest.approx(expected, abs=1e-9)


def test_a_body_that_only_its_ties_held_is_refused():
    with pytest.raises(ArithmeticError):
        LastFront(-np.eye(6) * 1.001, np.ones(3)).set_springs(np.zeros(3))


def test_a_preconditioner_carried_round_a_bend_is_nearly_that_of_the_bent_tube():
    analysis = Analysis(tube().structure(Support(tube().plane("z", 0))))
    problem, mesh = analysis.problem, tube().mesh
    radius, before = 200.0, problem.points
    turns = Rotation.from_rotvec(np.outer(before[:, 2] / radius, [0, 1, 0]))
    bent = turns.apply(before * [1, 1, 0] - [radius, 0, 0]) + np.array([radius, 0, 0])
    free, node_of = problem.restraint.free_basis(len(before)), problem.numbering.node_of

    def inverse_at(points):
        structure = replace(analysis.structure, mesh=replace(mesh, points=points[node_of]))
        factor = splu((free.T @ assembled_stiffness(structure, node_of) @ free).tocsc())
        return lambda forces: (free @ factor.solve(free.T @ forces.ravel())).reshape(-1, 3)

    forces = np.outer(before[:, 2] > 99, [0.0, 0.0, 1.0])
    straight, expected = inverse_at(before), inverse_at(bent)(forces)
    carried = Corotation(problem).carried(straight, before, bent)(forces)
    errors = [np.linalg.norm(each - expected) for each in (carried, straight(forces))]
    assert errors[0] < 0.15 * np.linalg.norm(expected) < errors[1] / 5
