"""The heel and forefoot tests, with the forces of condition I."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import as_vector
from limbwright.core.iso10328 import standard
from limbwright.fea.model.loads import Platform
from limbwright.studies.planning.iso10328.rigs import Laboratory
from limbwright.studies.planning.plan import Loading

# Of the force, in degrees forward. They lie closest where the pressure passes under the arch.
_ROLL_OVER_LEANS = (15, 8, 3, 0, -3, -6, -12, -20)


def loadings(lab: Laboratory, test: str) -> Iterator[Loading]:
    rig, foot = lab.rig(test), standard().foot
    lean = foot.heel_angle if test == "heel" else -foot.forefoot_angle
    toe_out = foot.toe_out if lab.table.toe_out is None else lab.table.toe_out
    if own := lab.model.notes.rigs.get(test):
        toe_out -= own.toe_out
    along = lab.frame.foot_direction(lean, toe_out)
    loading = lab.three_levels(test, rig, rig.centre, along, lab.level.condition_1, foot.cycles)
    if rig.platform and test == "forefoot":
        tilts = np.array([lab.frame.foot_direction(each, toe_out) for each in _ROLL_OVER_LEANS])
        steps = (Platform(rig.loaded, as_vector(f), rig.label) for f in lab.person.weight * tilts)
        loading = replace(loading, roll_through=tuple(steps))
    yield loading
