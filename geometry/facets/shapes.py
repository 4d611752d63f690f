"""The exact surfaces that a face may lie on, and their fits to its corners."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.directions import axes_about
from limbwright.geometry.facets.triangles import area_vectors, dot, length, unit


class Shape(Protocol):
    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest places on it, and the outward normals there."""


@dataclass(frozen=True, eq=False)
class Plane:
    origin: Floats
    normal: Floats

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        heights = (points - self.origin) @ self.normal
        return points - heights[..., None] * self.normal, np.broadcast_to(self.normal, points.shape)


@dataclass(frozen=True, eq=False)
class Cylinder:
    origin: Floats
    axis: Floats
    radius: float
    is_hollow: bool

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        offsets = points - self.origin
        radial = offsets - (offsets @ self.axis)[..., None] * self.axis
        outward = unit(radial)
        return points - radial + self.radius * outward, -outward if self.is_hollow else outward


def misfit(shape: Shape, points: Floats) -> Floats:
    return length(shape.project(points)[0] - points)


def fit_plane(corners: Floats) -> Plane:
    vectors = area_vectors(corners)
    origin = np.average(corners.mean(axis=1), axis=0, weights=length(vectors) + 1e-300)
    return Plane(origin, _squared(unit(vectors.sum(axis=0))))


def fit_cylinder(corners: Floats) -> Cylinder:
    """By least squares, from the axis to which the triangles are most nearly parallel."""
    vectors, points = area_vectors(corners), corners.reshape(-1, 3)
    axis, middle = np.linalg.eigh(vectors.T @ unit(vectors))[1][:, 0], points.mean(axis=0)
    frame = axes_about(axis)
    flat = (points - middle) @ frame[:2].T
    terms = np.column_stack([2 * flat, np.ones(len(flat))])
    centre = np.linalg.lstsq(terms, dot(flat, flat))[0][:2]
    origin, radius = middle + centre @ frame[:2], float(length(flat - centre).mean())
    for _ in range(6):
        local = (points - origin) @ frame.T
        outward = unit(local[:, :2])
        slopes = np.column_stack([outward, outward * local[:, 2:], np.ones(len(local))])
        step = np.linalg.lstsq(slopes, length(local[:, :2]) - radius)[0]
        origin, radius = origin + step[:2] @ frame[:2], radius + float(step[4])
        frame = axes_about(unit(frame[2] + step[2:4] @ frame[:2]))
        if np.abs(step).max() < 1e-8:
            break
    outward = Cylinder(origin, frame[2], radius, False).project(corners.mean(axis=1))[1]
    return Cylinder(origin, _squared(frame[2]), radius, bool(dot(outward, vectors).sum() < 0))


def _squared(direction: Floats) -> Floats:
    """Along an axis of the model, if only rounding tilts it."""
    return unit(np.where(np.abs(direction) < 1e-6, 0.0, direction))
