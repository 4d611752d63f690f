"""The knee-lock test: a straight knee, on a line behind it that would fold it but for its lock."""

from collections.abc import Iterator
from dataclasses import replace

from limbwright.core.arrays import as_vector
from limbwright.core.errors import Finding, InputError, Reservation
from limbwright.core.iso10328 import KneeLock, standard
from limbwright.studies.inputs.knee_tables import overlaid
from limbwright.studies.planning.iso10328.principal import question_knee_centre
from limbwright.studies.planning.iso10328.rigs import Laboratory
from limbwright.studies.planning.plan import Loading, PlannedCase

_TEST = "knee-lock"
_CLEARLY_BEHIND = 20.0  # mm behind the instant centre, where no alignment can steady the knee


def loadings(lab: Laboratory, test: str) -> Iterator[Loading]:
    own = lab.table.knee_lock
    figures = overlaid(standard().knee_lock, own)
    if _has_no_lock(lab) and not _folds(lab, figures):
        raise InputError(
            f'iso10328.tests has "{test}", but the model has no knee lock. Remove the test. If a '
            f"part of your own does lock it, say so with a table [iso10328.rig.{test}], which may "
            "be empty."
        )
    lab.refuse_slight(figures.proof, "iso10328.knee_lock", "proof")
    rig, frame, ultimate = lab.rig(test), lab.leg_frame, figures.ultimate
    behind = as_vector(frame.vector(-figures.offset, 0.0, 0.0) + rig.centre)
    through, towards = frame.ball_joints(behind, frame.up)[:: int(rig.sense)]
    proof = PlannedCase(f"{test}-proof", "proof", figures.proof / ultimate)
    cases = [
        replace(proof, max_permanent_set=standard().max_permanent_set),
        PlannedCase(f"{test}-ultimate", "ultimate"),
    ]
    if own and own.cyclic_max:
        if own.cyclic_max <= (low := lab.level.cyclic_min):
            raise InputError(
                f"iso10328.knee_lock.cyclic_max = {own.cyclic_max:g}: the cycle starts from "
                f'{low:g} N. Give more; a bare number is in N, and "1 kN" is accepted.'
            )
        levels = own.cyclic_max / ultimate, low / ultimate
        cases.append(PlannedCase(f"{test}-cyclic", "cyclic", *levels, own.cycles))
    yield Loading(rig.mounting, (rig.between(through, towards, ultimate),), tuple(cases))


def findings(lab: Laboratory) -> Iterator[Finding]:
    usual, own = standard().knee_lock, lab.table.knee_lock
    figures = {
        "offset": f"line {usual.offset:g} mm behind the knee",
        "proof": f"proof force of {usual.proof:g} N",
        "ultimate": f"ultimate force of {usual.ultimate:g} N",
    }
    if not usual.confirmed:
        yield from lab.unconfirmed("knee_lock", _TEST, figures)
    if not lab.model.notes.rigs:
        yield from question_knee_centre(lab, _TEST)
    if _has_no_lock(lab):
        yield Reservation(
            "This knee has no lock, so it folds in the knee-lock test. The standard asks that "
            f'test only of a knee that has one: remove "{_TEST}" from iso10328.tests.',
            "input",
            _TEST,
        )
    elif not (own and own.cyclic_max):
        yield Reservation(
            "Not checked: fatigue of the lock. The standard's figures for it are not built in: "
            "give iso10328.knee_lock.cyclic_max and cycles.",
            "not-checked",
            _TEST,
        )


def _has_no_lock(lab: Laboratory) -> bool:
    """A design that has rigs of its own has one for its lock too, unless the study gives that."""
    rigs = lab.model.notes.rigs
    return bool(rigs) and _TEST not in rigs and _TEST not in lab.table.rig


def _folds(lab: Laboratory, figures: KneeLock) -> bool:
    """Such a knee is solved, and fails. Any other would pass a test that is not meant for it."""
    forward = lab.model.notes.figures.get("instant_centre_forward_mm")
    return forward is not None and forward + figures.offset > _CLEARLY_BEHIND
