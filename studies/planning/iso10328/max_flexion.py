"""The maximum-flexion test: a force that folds a fully bent knee further, against its stop.

An arm runs from the knee centre along the thigh, another along the shank, and the force acts
between their ends.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from limbwright.core.arrays import Floats, as_vector, format_vector
from limbwright.core.directions import show_direction
from limbwright.core.errors import Finding, InputError, Reservation
from limbwright.core.iso10328 import standard
from limbwright.studies.inputs.knee_tables import overlaid
from limbwright.studies.planning.iso10328.rigs import OFF_AXIS, Laboratory, Rig
from limbwright.studies.planning.lookup import centre_of, find_vector
from limbwright.studies.planning.plan import Loading, PlannedCase

_TEST = "max-flexion"
_KEY = f"iso10328.rig.{_TEST}"
_LEAST_FLEXION, _MOST_FLEXION = 45.0, 175.0
_AT_THE_CENTRE = 10.0  # mm; faces as near as this say nothing of which way an arm points
_FURTHEST_CARRIED = 150.0  # mm, between the shank's knee centre and the thigh's


@dataclass(frozen=True, eq=False)
class _Arm:
    name: str
    start: Floats
    along: Floats

    def distance(self, point: Floats) -> float:
        reach = max(float((point - self.start) @ self.along), 0.0)
        return float(np.linalg.norm(point - self.start - reach * self.along))

    def reversed(self) -> Self:
        return replace(self, along=-self.along)


@dataclass(frozen=True, eq=False)
class _Setup:
    rig: Rig
    thigh: _Arm
    shank: _Arm
    faces: Mapping[str, Floats]  # the middle of the "fixed" ones, and of the "loaded"
    force: float
    length: float

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """At the hip, and at the ankle."""
        hip, ankle = (arm.start + self.length * arm.along for arm in (self.thigh, self.shank))
        return hip, ankle

    @property
    def flexion(self) -> float:
        return math.degrees(math.acos(np.clip(-self.thigh.along @ self.shank.along, -1, 1)))

    def aside(self, faces: str) -> float:
        return min(arm.distance(self.faces[faces]) for arm in (self.thigh, self.shank))


def loadings(lab: Laboratory, test: str) -> Iterator[Loading]:
    setup = _setup(lab)
    hip, ankle = setup.ends
    is_on_shank = (setup.faces["loaded"] - setup.faces["fixed"]) @ (ankle - hip) > 0
    through, towards = (ankle, hip) if is_on_shank else (hip, ankle)
    force = setup.rig.between(as_vector(through), as_vector(towards), setup.force)
    yield Loading(setup.rig.mounting, (force,), (PlannedCase(test, "ultimate"),))


def findings(lab: Laboratory) -> Iterator[Finding]:
    setup, usual = _setup(lab), standard().max_flexion
    figures = {"force": f"force of {usual.force:g} N", "arm": f"arms of {usual.arm:g} mm"}
    if not usual.confirmed:
        yield from lab.unconfirmed("max_flexion", "maximum-flexion", figures)
    for faces in setup.faces:
        if (aside := setup.aside(faces)) > OFF_AXIS:
            yield Reservation(
                f"In the maximum-flexion test, the {faces} faces lie {aside:.0f} mm beside both "
                f"arms. That changes the lever: check the centre, thigh and shank of {_KEY}, and "
                "that the knee is drawn bent.",
                "knee-centre",
                _KEY,
            )
    if setup.rig.mounting.left_out:
        hip, ankle = setup.ends
        lever = np.linalg.norm(np.cross(setup.shank.start - ankle, hip - ankle))
        moment = setup.force * lever / math.dist(hip, ankle) / 1000
        yield Finding(
            f"The maximum-flexion test puts {moment:.0f} N·m on the knee alone, at "
            f"{setup.flexion:.0f}°. The parts above and below it are not checked under that load.",
            "not-checked",
            _TEST,
        )


def _setup(lab: Laboratory) -> _Setup:
    rig, own = lab.rig(_TEST), lab.table.max_flexion
    figures = overlaid(standard().max_flexion, own)
    faces = {"fixed": rig.mounting.restraints[0].faces, "loaded": rig.loaded}
    setup = _Setup(
        rig,
        *_arms(lab, rig, lab.rig_entries(_TEST)),
        {name: centre_of(lab.model, each) for name, each in faces.items()},
        figures.force,
        figures.arm,
    )
    lab.refuse_slight(setup.force, "iso10328.max_flexion", "force")
    _refuse_wrong_arms(setup)
    return setup


def _arms(lab: Laboratory, rig: Rig, given: Mapping[str, tuple[Any, str]]) -> tuple[_Arm, _Arm]:
    if "thigh" not in given:
        raise InputError(
            f"The model does not say how its knee is bent for the {_TEST} test. Draw it resting on "
            f"its flexion stop, and add {_KEY}.thigh, the direction from the knee to the hip. If "
            "it has no knee, remove the test."
        )
    carried = rig.centre
    if "thigh_centre" in given:
        carried = find_vector(lab.model, *given["thigh_centre"])
    if (distance := math.dist(carried, rig.centre)) > _FURTHEST_CARRIED:
        raise InputError(
            f"{_KEY}.thigh_centre = {format_vector(carried)}: implausible, as it lies "
            f"{distance:.0f} mm from the knee centre. Give the point of the thigh's part that lay "
            "at that centre while the knee was straight."
        )
    down = given["shank"][0] if "shank" in given else np.negative(lab.frame.up)
    return (
        _Arm("thigh", np.array(carried), np.array(given["thigh"][0])),
        _Arm("shank", np.array(rig.centre), np.array(down)),
    )


def _refuse_wrong_arms(setup: _Setup) -> None:
    """Each of these slips would shorten the lever, and so flatter the knee."""
    arms = (setup.thigh, setup.shank)
    for faces, point in setup.faces.items():
        wrong = min(arms, key=lambda arm: arm.reversed().distance(point))
        if setup.aside(faces) > max(2 * wrong.reversed().distance(point), _AT_THE_CENTRE):
            raise InputError(
                f"{_KEY}.{wrong.name} = {show_direction(as_vector(wrong.along))}: it points away "
                f"from the {faces} faces. Give both arms from the knee centre outward, as the "
                "bent knee is drawn."
            )
    if not _LEAST_FLEXION <= setup.flexion <= _MOST_FLEXION:
        thigh, shank = (show_direction(as_vector(arm.along)) for arm in arms)
        raise InputError(
            f"{_KEY}.thigh = {thigh}: with the shank along {shank}, the knee is bent by "
            f"{setup.flexion:.0f}°. Draw it fully bent, by {_LEAST_FLEXION:g}° to "
            f"{_MOST_FLEXION:g}°, and give both arms from the knee centre outward."
        )
