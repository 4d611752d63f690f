"""Untangling the elements that curving has turned inside out."""

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.meshing.jacobians import scaled_jacobians
from limbwright.meshing.mesh import TET_EDGES

LEAST_JACOBIAN = 0.05


def straighten(points: Floats, tets: Integers) -> None:
    """Move the mid-side nodes of bad elements towards their chords, in place, step by step."""
    first, second = np.array(TET_EDGES).T
    suspects = tets
    for step in range(40):
        bad = suspects[scaled_jacobians(points, suspects) < LEAST_JACOBIAN]
        if not len(bad):
            return
        chords = (points[bad[:, first]] + points[bad[:, second]]) / 2
        kept = 0.8 if step < 20 else 0.0
        points[bad[:, 4:]] = chords + kept * (points[bad[:, 4:]] - chords)
        moved = np.zeros(len(points), dtype=bool)
        moved[bad[:, 4:]] = True
        suspects = tets[moved[tets[:, 4:]].any(axis=1)]
