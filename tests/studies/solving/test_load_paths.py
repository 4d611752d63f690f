"""Cases that a run solves with large displacements or with yield."""

import math

import cadquery as cq
import pytest
from pytest import approx
from small_parts import (
    LINEAR,
    METAL,
    MODULUS,
    YIELD,
    bar,
    check_of,
    codes,
    euler_load,
    rod,
    round_section,
    run,
)
from solid_models import model_of

from limbwright.studies.study import Study

PERFECTLY_PLASTIC = METAL | {"ultimate_strength": YIELD}
THREE_WALLS = [{"on": [{"plane": axis, "at": "min"} for axis in "xyz"], "fix": "frictionless"}]


def eccentric_tube(**analysis):
    """The result, and the factor on yield by the secant formula. By first order it is 1.3."""
    area, inertia = round_section(16, 12)
    force, arm = 0.35 * euler_load(inertia, 160), 13
    moment = force * arm / math.cos(math.pi / 2 * math.sqrt(0.35))
    load = {"force": [0, 0, -force], "through": [arm, 0, 160]}
    result = run(rod(16, 160, 12), load, size=8, analysis=analysis)
    return result, YIELD / (force / area + moment * 8 / inertia)


def test_an_eccentric_tube_fails_by_the_secant_formula():
    result, factor = eccentric_tube()
    assert (result.verdict, result.cases["c"].theory.large_displacement) == ("fail", True)
    assert check_of(result, "yield").value == approx(factor, rel=0.03)


def test_without_large_displacements_it_is_undecided():
    result, _ = eccentric_tube(**LINEAR)
    assert (result.verdict, codes(result)) == ("incomplete", {"second-order"})
    assert check_of(result, "yield").value > 1.2


def shallow_arch(**analysis):
    """Clamped, with a rise of 1.8 thicknesses. Linear buckling gives it a factor of 1.9."""
    side = cq.Workplane("XZ").moveTo(-50, 0).threePointArc((0, 1.8), (50, 0)).lineTo(50, 1)
    arch = model_of(side.threePointArc((0, 2.8), (-50, 1)).close().extrude(4))
    ends = [{"on": [{"plane": "x", "at": end} for end in ("min", "max")]}]
    load = {"on": {"near": [0, -2, 2.8]}, "force": [0, 0, -19]}
    return run(arch, load, support=ends, size=3, analysis=analysis)


def test_an_arch_that_snaps_through_is_no_pass_without_large_displacements():
    assert shallow_arch(**LINEAR).verdict == "incomplete"
    assert shallow_arch().verdict == "fail"


def test_a_stiff_part_stays_linear():
    theory = run(bar(10, 10, 30), {"force": [500, 0, -500]}).cases["c"].theory
    assert (theory.large_displacement, theory.plasticity) == (False, False)


def bent_tube(share, **analysis):
    """At this share of its fully plastic moment, which is 1.47 times that at first yield."""
    load = {"moment": [0, share * YIELD * (20**3 - 14**3) / 6, 0]}
    options = {"material": PERFECTLY_PLASTIC, "analysis": analysis}
    return run(rod(20, 40, 14), load, {"kind": "ultimate"}, **options)


@pytest.mark.parametrize(("share", "verdict"), [(0.8, "pass"), (1.15, "fail")])
def test_a_ductile_tube_carries_an_ultimate_load_up_to_its_plastic_moment(share, verdict):
    result = bent_tube(share)
    assert result.verdict == verdict
    assert check_of(result, "rupture").value == approx(1 / share, rel=0.04)


def test_without_plasticity_elastic_stress_does_not_fail_it():
    result = bent_tube(0.8, plasticity=False)
    assert check_of(result, "rupture").value == approx(1 / 0.8 / 1.468, rel=0.03)
    assert (result.verdict, codes(result)) == ("incomplete", {"plasticity"})


def test_a_limit_case_finds_the_plastic_hinge():
    load = {"moment": [0, YIELD * 4 * 8**2 / 4 / 2, 0]}
    options = {"material": PERFECTLY_PLASTIC, "analysis": LINEAR, "size": 2}
    result = run(bar(8, 4, 24), load, {"kind": "limit"}, **options)
    assert result.summary()["cases"]["c"]["limit_load_factor"] == approx(2, rel=0.03)
    assert check_of(result, "collapse").value == approx(2, rel=0.03)
    assert result.verdict == "pass"


def test_without_plasticity_its_collapse_is_undecided():
    options = {"material": PERFECTLY_PLASTIC, "analysis": LINEAR | {"plasticity": False}}
    result = run(bar(8, 4, 24), {"moment": [0, 5000, 0]}, {"kind": "limit"}, **options)
    assert (check_of(result, "collapse").passed, codes(result)) == (None, {"plasticity"})


@pytest.mark.parametrize(("stress", "set_", "passed"), [(390, 0, True), (420, 0.8, False)])
def test_unloading_leaves_the_plastic_strain(stress, set_, passed):
    # It hardens by 100 MPa over a plastic strain of 10%.
    case = {"kind": "ultimate", "unload": True, "max_permanent_set": 0.5}
    load = {"force": [0, 0, stress * 4]}
    even = LINEAR | {"refine": False}  # as the stress is
    result = run(bar(2, 2, 40), load, case, support=THREE_WALLS, analysis=even)
    figures = result.summary()["cases"]["c"]
    assert figures["permanent_set_mm"] == approx(set_, rel=0.06, abs=1e-4)
    assert figures["max_displacement_mm"] == approx(set_ + 40 * stress / MODULUS, rel=0.06)
    assert check_of(result, "permanent set").passed is passed


def proof_test(**analysis):
    """A short tube under a force 30 mm off its axis. The proof force yields it by a tenth."""
    area, inertia = round_section(20, 14)
    proof = 1.1 * YIELD / (1 / area + 30 * 10 / inertia)
    line = {"knee": [30, 0], "bottom": [30, 0], "cyclic_max": proof / 4, "proof": proof}
    line |= {"ultimate_ductile": 1.05 * proof, "ultimate_brittle": 1.05 * proof}
    tube = {"outer_diameter": 20, "wall": 3, "length": 50}
    data = {
        "model": {"design": "pylon", "material": METAL, "parameters": tube},
        "mesh": {"size": 8, "curvature": 10},
        "iso10328": {"table": {"cyclic_min": 50, "condition_1": line, "condition_2": line}},
        "analysis": LINEAR | {"buckling_modes": 0, "refine": False} | analysis,
    }
    return Study(data).run()


def test_a_proof_force_may_yield_a_part_that_keeps_its_shape():
    case = proof_test().cases["I-proof"]
    assert case.load_curve.first_yield_factor == approx(1 / 1.1, rel=0.08)
    check = check_of(case, "permanent set")
    # Less remains than the elastic shortening between the ball joints.
    assert 0 < check.value < 30 * 50 * 1.1 * YIELD / MODULUS / 10
    assert (check.limit, check.passed) == (5, True)
    assert check_of(case, "yield").passed is True


def test_unless_yield_is_solved_for_it_does_not_pass():
    check = check_of(proof_test(plasticity=False).cases["I-proof"], "yield")
    assert check.value == approx(1 / 1.1, rel=0.03)
    assert check.passed is not True
