"""The tests that a study asks for, and what a reader must know of them."""

from collections.abc import Iterator

from limbwright.core.errors import Finding, Reservation
from limbwright.core.iso10328 import standard
from limbwright.studies.planning.iso10328 import foot, mid_stance, principal, torsion
from limbwright.studies.planning.iso10328.rigs import FOOT_TESTS, Laboratory
from limbwright.studies.planning.plan import Loading

_TESTS = {
    "principal": principal.loadings,
    "heel": foot.loadings,
    "forefoot": foot.loadings,
    "torsion": torsion.loadings,
    "mid-stance": mid_stance.loadings,
}
_UNCONFIRMED = "could not be confirmed in any source. Check them against your copy of ISO 10328."


def iso_loadings(lab: Laboratory) -> Iterator[Loading]:
    for test in dict.fromkeys(lab.table.tests):
        if test in lab.table.rig or test not in lab.model.notes.bought_tests:
            yield from _TESTS[test](lab, test)


def iso_findings(lab: Laboratory) -> Iterator[Finding]:
    tests, level, name, person = set(lab.table.tests), lab.level, lab.level_name, lab.person
    if not level.confirmed:
        yield Reservation(f"The forces of level {name} {_UNCONFIRMED}", "unconfirmed-load", name)
    if "torsion" in tests and not standard().torsion.confirmed:
        text = f"The torsion test's moments of ±50 N·m {_UNCONFIRMED}"
        yield Finding(text, "unconfirmed-load", "torsion")
    if tests & FOOT_TESTS and not standard().foot.confirmed:
        text = f"The foot tests' angles, forces and cycles {_UNCONFIRMED}"
        yield Finding(text, "unconfirmed-load", "foot")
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
        yield from principal.question_knee_centre(lab)
