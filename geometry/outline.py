"""Flat outlines with rounded corners. Drawing a fillet is safer than cutting one afterwards."""

import math
from collections.abc import Sequence

import cadquery as cq
import numpy as np

from limbwright.core.errors import ComputeError


def rounded_outline(plane: cq.Workplane, corners: Sequence[Sequence[float]]) -> cq.Workplane:
    """A closed polygon through `corners`, each (x, y) or (x, y, fillet radius)."""
    points = np.array([corner[:2] for corner in corners], dtype=float)
    sides = np.roll(points, -1, axis=0) - points
    lengths = np.linalg.norm(sides, axis=1)
    leaving = sides / lengths[:, None]
    arriving = np.roll(leaving, 1, axis=0)
    turns = np.arccos((arriving * leaving).sum(axis=1).clip(-1, 1))
    radii = np.array([corner[2] if len(corner) > 2 else 0.0 for corner in corners])
    setbacks = radii * np.tan(turns / 2)
    straights = lengths - setbacks - np.roll(setbacks, -1)
    if straights.min() < -1e-6:
        x, y = points[straights.argmin()]
        raise ComputeError(f"The fillets of an outline overlap after its corner at ({x:g}, {y:g}).")
    plane = plane.moveTo(*(points[-1] + setbacks[-1] * leaving[-1]))
    for index, point in enumerate(points):
        if straights[index - 1] > 1e-6:
            plane = plane.lineTo(*(point - setbacks[index] * arriving[index]))
        if setbacks[index] > 1e-6:
            inward = leaving[index] - arriving[index]
            depth = radii[index] * (1 / math.cos(turns[index] / 2) - 1)
            middle = point + depth * inward / np.linalg.norm(inward)
            end = point + setbacks[index] * leaving[index]
            plane = plane.threePointArc(tuple(middle), tuple(end))
    return plane.close()
