"""The tests that a study asks for, and what a reader must know of them."""

from collections.abc import Iterator

from limbwright.core.errors import Finding, InputError, Reservation
from limbwright.core.iso10328 import standard
from limbwright.geometry.model import Model
from limbwright.studies.inputs.study_file import IsoTable
from limbwright.studies.planning.iso10328 import (
    foot,
    knee_lock,
    max_flexion,
    mid_stance,
    principal,
    torsion,
)
from limbwright.studies.planning.iso10328.rigs import FOOT_TESTS, UNCONFIRMED, Laboratory
from limbwright.studies.planning.plan import Loading

_TESTS = {
    "principal": principal.loadings,
    "heel": foot.loadings,
    "forefoot": foot.loadings,
    "torsion": torsion.loadings,
    "max-flexion": max_flexion.loadings,
    "knee-lock": knee_lock.loadings,
    "mid-stance": mid_stance.loadings,
}


def iso_loadings(lab: Laboratory) -> Iterator[Loading]:
    tests, skipped = _made(lab), set(lab.model.notes.bought_tests)
    if not tests and set(lab.table.tests) == skipped & {"max-flexion"}:
        reasons = (text for text in lab.model.notes.warnings if "flexion" in text)
        raise InputError(" ".join(("The max-flexion test cannot be made on this knee.", *reasons)))
    for test in tests:
        yield from _TESTS[test](lab, test)


def _made(lab: Laboratory) -> list[str]:
    table, skipped = lab.table, lab.model.notes.bought_tests
    asked = (test for test in dict.fromkeys(table.tests) if test not in lab.model.notes.poses)
    return [test for test in asked if test in table.rig or test not in skipped]


def posed_tests(table: IsoTable | None, model: Model) -> list[str]:
    """Those for which the design is built again, in another pose."""
    return [
        test for test in dict.fromkeys(table.tests if table else ()) if test in model.notes.poses
    ]


def iso_findings(lab: Laboratory) -> Iterator[Finding]:
    tests, level, name, person = set(lab.table.tests), lab.level, lab.level_name, lab.person
    if not level.confirmed:
        yield Reservation(f"The forces of level {name} {UNCONFIRMED}", "unconfirmed-load", name)
    if "torsion" in tests and not standard().torsion.confirmed:
        text = f"The torsion test's moments of ±50 N·m {UNCONFIRMED}"
        yield Finding(text, "unconfirmed-load", "torsion")
    if tests & FOOT_TESTS and not standard().foot.confirmed:
        text = f"The foot tests' angles, forces and cycles {UNCONFIRMED}"
        yield Finding(text, "unconfirmed-load", "foot")
    if "max-flexion" in _made(lab):
        yield from max_flexion.findings(lab)
    if "knee-lock" in _made(lab):
        yield from knee_lock.findings(lab)
    if level.max_mass and person.mass > level.max_mass and "mass" not in person.estimated:
        yield Reservation(
            f"Level {name} covers wearers up to {level.max_mass:g} kg, and this one has "
            f"{person.mass:g} kg. A pass at this level does not cover them.",
            "lighter-level",
            name,
        )
    if "principal" not in tests and not tests >= FOOT_TESTS:
        yield Reservation(
            'The principal tests, which load a part most, were not made. Add "principal" to '
            "iso10328.tests.",
            "not-checked",
            "iso10328.tests",
        )
    if "principal" in tests and lab.table.knee_centre is not None:
        yield from principal.question_knee_centre(lab, "principal")
