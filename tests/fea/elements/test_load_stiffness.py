"""Linear buckling with the load stiffness added, by dense matrices of its own."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, eigsh, splu
from scipy.spatial.transform import Rotation
from specimens import Specimen, assert_same, box, cylinder

from limbwright.fea.analysis import Analysis
from limbwright.fea.elements.assembly import assembled_stiffness
from limbwright.fea.elements.load_stiffness import FollowerLoads, load_stiffness
from limbwright.fea.elements.nodal_forces import nodal_forces, resultant
from limbwright.fea.model.loads import Force, LimbForce, Moment, Pressure
from limbwright.fea.model.structure import Isotropic, Support
from limbwright.fea.solver.fast import FastSystem

E = 200_000.0
BEAM = Isotropic(E, 0.0)


def buckling_factor(structure, loads):
    analysis = Analysis(structure)
    numbering, system = analysis.problem.numbering, FastSystem(analysis.problem)
    softening = system.stress_stiffness(-system.point_stresses(analysis.solve(loads).displacement))
    following = load_stiffness(structure, loads)
    free = analysis.problem.restraint.free_basis(numbering.count)
    stiffness = (free.T @ assembled_stiffness(structure, numbering.node_of) @ free).tocsc()

    def other(x):
        x = (free @ x).reshape(-1, 3)
        return free.T @ (softening(x) - numbering.collect(following(x[numbering.node_of]))).ravel()

    operator, inverse = (LinearOperator(stiffness.shape, f) for f in (other, splu(stiffness).solve))
    return 1 / eigsh(operator, 1, stiffness, Minv=inverse, which="LA", tol=1e-6)[0][0]


def test_a_ring_buckles_at_three_ei_over_r_cubed():
    outer, bore = (cylinder(radius, (0, 0, 0), (0, 0, 1), 3) for radius in (50.5, 49.5))
    ring = Specimen(3, ring=outer.cut(bore).intersect(box((0, 60), (0, 60), (0, 3))))
    held = [Support(ring.plane(axis, 0), axis) for axis in "xyz"]
    rim = ring.round(where=lambda point: np.hypot(*point[:2]) > 50)
    found = buckling_factor(ring.structure(*held, material=BEAM), [Pressure(rim, 1)])
    assert found == pytest.approx(3 * E / 12 / 50**3, rel=0.015)


@pytest.fixture(scope="module")
def column():
    part = Specimen(5, bar=box((-1, 1), (-2, 2), (0, 100)))
    return part.structure(Support(part.plane("z", 0)), material=BEAM), part.plane("z", 100)


def test_a_column_pushed_through_a_lever(column):
    structure, top = column
    kl = brentq(lambda x: x * math.tan(x) - 100 / 60, 0.1, 1.5)
    found = buckling_factor(structure, [Force(top, (0, 0, -1), (0, 0, 160))])
    assert found == pytest.approx(kl**2 * E * 4 * 2**3 / 12 / 100**2, rel=0.005)


def test_a_column_between_two_balls(column):
    """With stiff levers of length a at both ends, (kL/2) tan(kL/2) = L / 2a."""
    structure, top = column
    half = brentq(lambda x: x * math.tan(x) - 100 / 60, 0.1, 1.5)
    found = buckling_factor(structure, [Force(top, (0, 0, -1), (0, 0, 130), towards=(0, 0, -30))])
    assert found == pytest.approx(4 * half**2 * E * 4 * 2**3 / 12 / 100**2, rel=0.005)


def test_loads_start_as_the_linear_ones_and_turn_with_their_faces():
    cup = Specimen(10, cup=box((0, 20), (0, 20), (0, 20)).cut(box((3, 17), (3, 17), (3, 20))))
    structure, points = cup.structure(), cup.mesh.points
    inner = cup.faces(
        lambda face: all(2 < x < 18 for x in face.point[:2]) and 2 < face.point[2] < 20
    )
    force, through = np.array([30.0, -10, -200]), np.array([14.0, 9, 60])
    turn = Rotation.from_rotvec([0.4, 0.9, -0.2])
    for kind in (Force, LimbForce):
        loads = [kind(inner, tuple(force), tuple(through)), Moment(inner, (5, 6, 700))]
        followers = FollowerLoads(structure, loads)
        assert_same(
            followers.forces(0 * points),
            nodal_forces(structure, loads),
            1e-2 if kind is LimbForce else 1e-9,
        )
        total = resultant(turn.apply(points), followers.forces(turn.apply(points) - points))
        assert_same(np.array(total.force), force)
        assert_same(
            np.array(total.moment), np.cross(turn.apply(through), force) + np.array([5, 6, 700])
        )
