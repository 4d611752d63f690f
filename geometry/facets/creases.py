"""Telling the real corners of a triangulated body from the edges of its facets."""

from collections.abc import Mapping

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.shapes import Shape
from limbwright.geometry.facets.triangles import (
    angle_between,
    area_vectors,
    dot,
    groups_of,
    largest_at,
    least_heights,
    length,
    members_of,
    side_ends,
    side_vectors,
    sides_across,
    unit,
)

# Ten facets to a turn. Coarser ones are taken as drawn, as are the flats of a nut.
FACET_ANGLE = np.radians(36.5)
STEEPEST_FACET = np.radians(65)  # among others that are nearly as steep
_EXACT_KINK, _LEAST_KINK = np.radians(2), np.radians(6)
_LEAST_RUN = 3  # edges in a crease that fades out


class Folds:
    """How a closed surface turns at each side, and its flat patches."""

    def __init__(self, points: Floats, triangles: Integers, noise: float) -> None:
        self.triangles, self.corners, self.noise = triangles, points[triangles], noise
        self.across = sides_across(triangles)
        self.own, self.other = np.arange(triangles.size) // 3, self.across // 3
        vectors = area_vectors(self.corners)
        self.areas, self.normals = length(vectors), unit(vectors)
        spans = side_vectors(self.corners).reshape(-1, 3)
        self.ways, self.lengths = unit(spans), length(spans)
        near, far = self.normals[self.own], self.normals[self.other]
        # In radians, and positive where it is convex.
        self.turn = np.arctan2(dot(np.cross(near, far), self.ways), dot(near, far))
        self.patch = self._flat_patches()
        is_border = self.patch[self.own] != self.patch[self.other]
        self.is_soft = is_border & (np.abs(self.turn) < FACET_ANGLE)

    def joined(self, sides: Flags) -> Integers:
        """The groups of triangles that these sides link."""
        return groups_of(self.own[sides], self.other[sides], len(self.corners))

    def _flat_patches(self) -> Integers:
        tilt = 4 * self.noise / np.maximum(least_heights(self.corners), 1e-300)
        is_flat = np.abs(self.turn) < np.minimum(tilt[self.own] + tilt[self.other], FACET_ANGLE)
        # A sliver may link two planes, and small steps add up. So each patch is measured whole.
        for _ in range(6):
            patch = self.joined(is_flat)
            order = np.lexsort((tilt, patch))
            best = order[np.unique(patch[order], return_index=True)[1]][patch]
            offsets = self.corners - self.corners[best].mean(axis=1, keepdims=True)
            heights = np.abs(dot(offsets, self.normals[best, None]))
            is_on = (heights - tilt[best, None] * length(offsets)).max(axis=1) < 4 * self.noise
            if is_on.all():
                return patch
            is_flat &= is_on[self.own] == is_on[self.other]
        return self.joined(is_flat & is_on[self.own])


def sharp_sides(folds: Folds, kind: Integers, shapes: Mapping[int, Shape]) -> Flags:
    """`kind` is each triangle's key in `shapes`, or -1 where it is free-form.

    Beside a free-form face, a fold is a corner if it is much sharper than those next to it.
    """
    own, other = kind[folds.own], kind[folds.other]
    middles = (folds.corners + side_vectors(folds.corners) / 2).reshape(-1, 3)
    normals = folds.normals[folds.own]
    for sides in members_of(own):
        if shape := shapes.get(int(own[sides[0]])):
            normals[sides] = shape.project(middles[sides])[1]
    kink = angle_between(normals, normals[folds.across])
    is_inner = (own < 0) & (other < 0)
    beside = _turn_beside(folds, is_inner & folds.is_soft)
    beside = np.maximum(beside, beside[folds.across])
    is_steep = kink > np.clip(2.5 * beside, FACET_ANGLE, STEEPEST_FACET)
    stands_out = kink > _LEAST_KINK + np.where(is_inner, 2.5, 1.2) * beside

    is_sharp = (own >= 0) & (other >= 0) & (own != other) & (kink > _EXACT_KINK) | is_steep
    rim = np.flatnonzero((own >= 0) & (other < 0))
    if len(rim):  # each free-form neighbour of an exact face is tangent to it all along, or not
        region = folds.joined(is_inner & ~is_steep)[folds.other[rim]]
        ends = side_ends(folds.triangles)[rim] + (own[rim] << 32)[:, None]
        run = np.unique(_runs(ends) << 32 | region, return_inverse=True)[1]
        share = np.bincount(run, stands_out[rim]) / np.bincount(run)
        is_sharp[rim] |= (share[run] > 0.6) | (share[run] > 0.25) & stands_out[rim]
        is_sharp |= is_sharp[folds.across]
    return is_sharp | _in_runs(folds, is_inner & stands_out & ~is_sharp, is_sharp)


def _turn_beside(folds: Folds, is_counted: Flags) -> Floats:
    """For each side, the most that its own flat patch turns the same way at its other sides."""
    patch, count = folds.patch[folds.own], len(folds.own)
    neighbour, turn = folds.patch[folds.other], np.abs(folds.turn) * is_counted
    sides = np.flatnonzero(patch != neighbour)
    sides = sides[np.argsort(patch[sides], kind="stable")]
    beside = np.zeros(count)
    for step in range(1, 8):
        a, b = sides[: max(len(sides) - step, 0)], sides[step:]
        is_pair = (patch[a] == patch[b]) & (neighbour[a] != neighbour[b])
        a, b = a[is_pair], b[is_pair]
        alignment = np.abs(dot(folds.ways[a], folds.ways[b]))
        for one, two in ((a, b), (b, a)):
            beside = np.maximum(beside, largest_at(one, turn[two] * alignment, count))
    return beside


def _runs(ends: Integers) -> Integers:
    """A number for each edge, which is the same along an unbroken run."""
    ends = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
    return groups_of(ends[:, 0], ends[:, 1], int(ends.max()) + 1)[ends[:, 0]]


def _in_runs(folds: Folds, is_candidate: Flags, is_sharp: Flags) -> Flags:
    """Those that form a run, or join two corners. A lone one is an accident of the triangles."""
    sides, kept = np.flatnonzero(is_candidate), np.zeros_like(is_candidate)
    if len(sides):
        ends = side_ends(folds.triangles)
        run = _runs(ends[sides])
        joins = np.isin(ends[sides], ends[is_sharp]).all(axis=1)
        kept[sides] = joins | (np.bincount(run)[run] >= 2 * _LEAST_RUN)
        meeting = np.bincount(ends[kept | is_sharp, 0], minlength=ends.max() + 1)[ends]
        kept &= (meeting.min(axis=1) > 1) | (meeting.max(axis=1) < 3)  # no twigs
    return kept
