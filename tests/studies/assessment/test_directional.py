import math

import cadquery as cq
import numpy as np
import pytest
from solid_models import box, model_of
from specimens import assert_same

from limbwright.core.errors import InputError
from limbwright.fea.elements.material_axes import LaminateSurface
from limbwright.results.files.calculix_run import solve_with_calculix
from limbwright.studies.orientation import compare_build_directions
from limbwright.studies.solving.structures import structure_of
from limbwright.studies.study import Study

E1, E2, G12, NU12 = 126e3, 11e3, 6600, 0.28
XT, XC, YT, YC, S = 1950, 1480, 48, 200, 79
LEAF = {"base": "carbon-epoxy-leaf"}


def end(axis, at):
    return {"plane": axis, "at": at}


class Bench:
    """One model and mesh, run with any material and loads."""

    def __init__(self, shape, **mesh):
        self.model, self.data = model_of(shape), {"model": {"file": "part.step"}, "mesh": mesh}
        self.data["analysis"] = {"large_displacement": False}  # as the closed forms are linear
        self.mesh = Study(self.data).build_mesh(self.model)

    def study(self, material, supports, *loads, **case):
        tables = {"support": supports, "case": {"name": "c", "load": list(loads)} | case}
        return Study(self.data | tables).with_values({"model.material": material})

    def run(self, *arguments, **case):
        return self.study(*arguments, **case).run(model=self.model, mesh=self.mesh)


@pytest.fixture(scope="module")
def bar():
    return Bench(box(60, 10, 5), size=5)


# Under a pull along x, these let the bar shear and shrink freely.
ROLLERS = [
    {"on": end("x", 0), "fix": "x"},
    {"on": end("z", 0), "fix": "z"},
    {"on": {"edge_near": [0, 0, 2.5]}, "fix": "y"},
]
PULL = {"on": end("x", 60), "force": [500, 0, 0]}  # 10 MPa
CLAMP, TIP = [{"on": end("x", 0)}], {"on": end("x", 60), "force": [30, 20, -10]}
# Between two walls a clamp cannot be relieved, so its rim stays singular.
CONFINED = [*CLAMP, {"on": [end("y", 0), end("y", 10)], "fix": "frictionless"}]


def off_axis(degrees, **keys):
    along = [math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0]
    return {"orthotropic": "as4-3501-6", "density": 1600, "along": along} | keys


@pytest.mark.parametrize("degrees", [10, 30, 75])
def test_an_off_axis_bar_matches_the_closed_form(bar, degrees):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    stretch = c**4 / E1 + (1 / G12 - 2 * NU12 / E1) * (s * c) ** 2 + s**4 / E2
    mixed = 2 * NU12 / E1 - 1 / G12
    shear = (2 / E1 + mixed) * s * c**3 - (2 / E2 + mixed) * s**3 * c
    case = bar.run(off_axis(degrees), ROLLERS, PULL).cases["c"]
    corner = np.linalg.norm(case.mesh.points - [60, 0, 0], axis=1).argmin()
    assert case.solution.displacement[corner, :2] == pytest.approx(
        [600 * stretch, 600 * shear], 1e-5
    )
    assert case.spring.stiffness == pytest.approx(50 / (60 * stretch), 1e-5)
    assert case.spring.energy == pytest.approx(10**2 * stretch / 2 * 3000, 1e-5)

    s1, s2, s12 = 10 * c * c, 10 * s * s, 10 * s * c
    a = (
        s1**2 / (XT * XC)
        + s2**2 / (YT * YC)
        + (s12 / S) ** 2
        - s1 * s2 / (XT * XC * YT * YC) ** 0.5
    )
    b = s1 * (1 / XT - 1 / XC) + s2 * (1 / YT - 1 / YC)
    assert case.checks[0].value == pytest.approx(max(np.roots([a, b, -1])), 1e-4)
    by_stress = bar.run(off_axis(degrees, criterion="max-stress"), ROLLERS, PULL).checks[0]
    assert by_stress.value == pytest.approx(min(XT / s1, YT / s2, S / s12), 1e-4)
    assert by_stress.note == ("shear in plane 12" if degrees < 45 else "tension along axis 2")


def test_isotropic_constants_given_as_orthotropic_change_nothing(bar):
    common = {"density": 1200, "sn_curve": {"points": [[1e3, 30], [1e7, 10]]}}
    plain = {"youngs_modulus": 2600, "poisson_ratio": 0.3, "ultimate_strength": 50}
    constants = {"e1": 2600, "e2": 2600, "g12": 1000, "nu12": 0.3, "nu23": 0.3}
    constants |= dict.fromkeys(("xt", "xc", "yt", "yc"), 50) | {"s12": 50 / 3**0.5}
    turned = {"orthotropic": constants, "along": [1, 2, 2], "normal": [2, 1, -2]}
    first, second = (bar.run(common | m, CLAMP, TIP).cases["c"] for m in (plain, turned))
    assert_same(second.solution.displacement, first.solution.displacement)
    assert_same(second.solution.stress, first.solution.stress)
    assert_same(1 / second.safety_factor, 1 / first.safety_factor)


def test_fatigue_uses_the_strength_of_the_weak_direction(bar):
    curve = {"sn_curve": {"points": [[1e3, XC / 2], [1e6, XC / 5]]}}
    result = bar.run(off_axis(90) | curve, ROLLERS, PULL, cycles=1e6)
    fatigue = next(check for check in result.checks if check.kind == "fatigue")
    assert fatigue.value == pytest.approx(1 / (5 / (YT / 5) + 5 / YT), 1e-4)
    assert fatigue.note == "tension along axis 2"


def test_the_best_build_direction_keeps_the_pull_in_the_layers(bar, monkeypatch):
    monkeypatch.setattr(Study, "build_model", lambda _: bar.model)
    trials = compare_build_directions(bar.study("pla-printed", ROLLERS, PULL), ["x", "z"])["part"]
    assert [(t.direction, t.check.value, t.check.note) for t in trials] == [
        ((0, 0, 1), pytest.approx(5.23, 1e-4), "tension in the layers"),
        ((1, 0, 0), pytest.approx(4.05, 1e-4), "tension across the layers"),
    ]
    with pytest.raises(InputError, match="No load-bearing body is printed"):
        compare_build_directions(bar.study("al-6061-t6", ROLLERS, PULL))


INNER, OUTER, WIDTH = 12, 20, 24


def elbow():
    """A quarter turn about y with a straight leg on each end."""
    ring = cq.Workplane("XZ").circle(OUTER).circle(INNER).extrude(-WIDTH)
    legs = box(30, WIDTH, 8, (-30, 0, INNER)).union(box(8, WIDTH, 30, (INNER, 0, -30)))
    return ring.intersect(box(OUTER, WIDTH, OUTER)).union(legs)


@pytest.fixture(scope="module")
def bend():
    faces = [{"near": [r / 2**0.5, WIDTH / 2, r / 2**0.5]} for r in (INNER, OUTER)]
    return Bench(elbow(), size=6, growth=0.3, local=[{"on": on, "size": 1.3} for on in faces])


HELD, OPENING = [{"on": end("x", -30)}], {"on": end("z", -30), "moment": [0, -60_000, 0]}


def test_plies_follow_the_bend_and_ignore_edges_and_holes():
    hole = cq.Workplane(origin=(-20, WIDTH / 2, 0)).circle(3).extrude(30)
    bend = Bench(elbow().cut(hole), size=3.2, curvature=8)
    x, _, z = bend.mesh.points.T
    exact = np.column_stack([np.maximum(x, 0), 0 * x, np.maximum(z, 0)])
    exact /= np.linalg.norm(exact, axis=1, keepdims=True)
    found = LaminateSurface(bend.mesh, 0).normals_at(bend.mesh.points)
    assert np.abs((found * exact).sum(axis=1)).min() > math.cos(math.radians(2))


def test_an_opened_bend_delaminates_at_lekhnitskiis_stress(bend):
    sides = [{"on": end("y", y), "fix": "y"} for y in (0, WIDTH)]  # for plane strain
    result = bend.run(
        LEAF | {"criterion": "max-stress"}, HELD + sides, OPENING, kind="ultimate", buckling_modes=0
    )
    failure = result.cases["c"].bodies["part"].failure
    assert failure.mode == "delamination by tension"
    compliance = np.linalg.inv(result.parts["part"].material.solid().stiffness)
    compliance -= np.outer(compliance[1], compliance[1]) / compliance[1, 1]
    k, c = (compliance[2, 2] / compliance[0, 0]) ** 0.5, INNER / OUTER
    rho, whole = np.linspace(c, 1, 200), 1 - c ** (2 * k)
    up, down = 1 - c ** (k + 1), 1 - c ** (k - 1)
    g = (1 - c**2) / 2 - k / (k + 1) * up**2 / whole + k * c**2 / (k - 1) * down**2 / whole
    shape = 1 - up / whole * rho ** (k - 1) - down / whole * (c / rho) ** (k + 1)
    radial = np.abs(60_000 / (OUTER**2 * WIDTH * g) * shape).max()
    x, _, z = bend.mesh.points.T
    xx, _, zz, _, _, xz = result.cases["c"].solution.stress.T
    is_middle = (np.abs(np.hypot(x, z) - 15.4) < 0.6) & (np.abs(x - z) < 5)
    found = ((xx * x**2 + zz * z**2 + 2 * xz * x * z) / (x**2 + z**2))[is_middle]
    assert found.mean() == pytest.approx(radial, rel=0.01)
    # The check takes the worst node, and so errs on the safe side by the mesh's scatter.
    assert 0.9 * YT / radial < failure.safety_factor < YT / radial
    spot = result.cases["c"].governing
    assert INNER + 1 < math.hypot(spot.at[0], spot.at[2]) < OUTER - 1
    assert result.summary()["cases"]["c"]["bodies"]["part"]["failure"]["mode"] == failure.mode


def test_delamination_at_a_singular_edge_is_left_out_only_on_request_and_with_a_warning(bar):
    held, push = CONFINED, {"on": end("x", 60), "force": [100, 0, 0]}
    # Plies that lie across a pull: the clamp's rim is singular, and the rest sees 2 MPa.
    across = LEAF | {"normal": "x", "criterion": "max-stress"}

    def run(share, **keys):
        return bar.run(across | keys, held, push | {"force": [share * 50 * YT, 0, 0]})

    strict, spared = run(0.7), run(0.7, check_edge_delamination=False)
    assert (strict.verdict != "pass", strict.governing.kind) == (True, "delamination")
    assert spared.verdict == "pass"
    assert spared.checks[0].value == pytest.approx(1 / 0.7, rel=0.05)
    assert any(w.startswith("Not checked: delamination of part") for w in spared.warnings)
    assert spared.cases["c"].bodies["part"].unchecked_edge_factor < spared.checks[0].value
    assert run(1.1, check_edge_delamination=False).verdict == "fail"


def test_the_stress_in_the_plies_still_counts_at_a_singular_edge(bar):
    def run(scale):
        load = {"on": end("x", 60), "force": [0, 0, scale]}
        return bar.run(LEAF | {"check_edge_delamination": False}, CLAMP, load)

    # By beam theory, at the clamp itself.
    along_the_bar = (
        run(1).parts["part"].material.solid().usage(np.eye(6)[:1] * [[1], [-1]], "yield")
    )
    breaking = 10 * 5**2 / 6 / 60 / along_the_bar.max()
    assert run(1).checks[0].value == pytest.approx(breaking, rel=0.05)
    assert run(1.1 * breaking).verdict == "fail"


@pytest.mark.parametrize("name", ["ankle", "foot"])
def test_the_carbon_parts_pass_as_laminates_with_a_margin(name):
    result = Study.load(name).run()
    assert result.parts[name].material.layup
    assert result.verdict == "pass"
    assert result.governing.value > 1.3
    for case in result.summary()["cases"].values():
        if case["kind"] == "cyclic":
            force = math.hypot(*case["applied"]["force_n"])
            energy = force**2 / (2 * case["stiffness_n_per_mm"])
            assert case["stored_energy_j"] == pytest.approx(energy / 1000)


def test_fibres_that_point_through_the_wall_are_refused(bend):
    with pytest.raises(InputError, match=r'along = "\+x".*points through its wall'):
        bend.run(LEAF | {"along": "x"}, HELD, OPENING)


@pytest.mark.parametrize("material", [off_axis(30), LEAF], ids=["orthotropic", "laminate"])
def test_a_directional_part_matches_calculix(calculix, material):
    half_ring = cq.Workplane("XZ").circle(OUTER).circle(INNER + 3).extrude(-WIDTH)
    arch = Bench(half_ring.intersect(box(OUTER, WIDTH, OUTER)), size=6)
    study = arch.study(material, [{"on": end("x", 0)}], {"on": end("z", 0), "force": [90, 40, 60]})
    plan, ours = study.plan(arch.model), study.run(model=arch.model, mesh=arch.mesh).cases["c"]
    structure = structure_of(plan, plan.mountings[0], arch.mesh)
    theirs = solve_with_calculix(structure, {"c": plan.loadings[0].loads})
    assert_same(ours.solution.displacement, theirs.displacement["c"], 1e-3)


@pytest.mark.parametrize("size", [12, 7, 4])
def test_the_band_holds_the_shear_between_plies_that_one_layer_of_elements_misses(size):
    """Twisted, a strip of 8 to 1 has 0.742 T / (0.307 b t²) along its narrow sides."""
    weak = {"base": "as4-3501-6", "s13": 5, "s23": 500}
    plies = {"ply": weak, "layup": "[0]", "along": "x", "density": 1600, "criterion": "max-stress"}
    strip = Bench(box(100, 24, 3), size=size)
    twist = {"on": end("x", 100), "moment": [300, 0, 0]}
    plies["check_edge_delamination"] = False
    result = strip.run(plies, [{"on": end("x", 0)}], twist, kind="ultimate", buckling_modes=0)
    check = next(check for check in result.checks if check.kind == "rupture")
    assert 1 + check.least_margin <= 5 / (0.742 * 300 / (0.307 * 24 * 9))
