"""The principal tests: two load lines, each at the proof, ultimate and cyclic forces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import format_vector
from limbwright.core.errors import Reservation
from limbwright.fea.model.loads import Force
from limbwright.studies.planning.iso10328.rigs import OFF_AXIS, Laboratory, Rig
from limbwright.studies.planning.lookup import centre_of
from limbwright.studies.planning.plan import Loading

_NEAR_KNEE = 5.0  # mm


def loadings(lab: Laboratory, test: str) -> Iterator[Loading]:
    rig = lab.rig("principal")
    yield from _on(lab, rig)
    if limb := lab.limb_rig(rig):
        yield from _on(lab, limb, "limb-")


def _on(lab: Laboratory, rig: Rig, prefix: str = "") -> Iterator[Loading]:
    """The force runs from the ball joint on the loaded end's lever to that on the held end's."""
    frame = lab.leg_frame
    for name, condition in (("I", lab.level.condition_1), ("II", lab.level.condition_2)):
        line = frame.principal_line(condition, rig.centre)
        loading = lab.three_levels(prefix + name, rig, *line, condition, lab.level.cycles)
        through, towards = frame.ball_joints(*line)[:: int(rig.sense)]
        (force,) = loading.loads
        assert isinstance(force, Force)
        yield replace(loading, loads=(replace(force, through=through, towards=towards),))


def question_knee_centre(lab: Laboratory, test: str) -> Iterator[Reservation]:
    """It sets every lever, and nothing else in a user's solid says where the knee is."""
    rig, up = lab.rig(test), np.array(lab.frame.up)
    faces = (rig.loaded, rig.mounting.restraints[0].faces)
    ends = np.array([centre_of(lab.model, each) for each in faces]) - rig.centre
    heights = ends @ up
    aside = float(np.linalg.norm(ends - np.outer(heights, up), axis=1).min())
    given = f"{lab.rig_entries(test)['centre'][1]} = {format_vector(rig.centre)}"
    if aside > OFF_AXIS:
        yield Reservation(
            f"{given} lies {aside:.0f} mm beside the axis of the held and loaded faces. That "
            "changes every lever: check it, and iso10328.up.",
            "knee-centre",
            "iso10328.knee_centre",
        )
    if test == "principal" and heights.min() - _NEAR_KNEE < 0 < heights.max() + _NEAR_KNEE:
        yield Reservation(
            f"{given} lies level with the part, which is right only for a part of the knee. "
            "For any other, give the place of the wearer's knee, in mm.",
            "knee-centre",
            "iso10328.knee_centre",
        )
