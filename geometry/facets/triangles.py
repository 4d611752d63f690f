"""Measures and neighbours of triangles.

Side `3 t + s` of a surface runs from corner `s` of triangle `t` to its next corner.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from limbwright.core.arrays import Floats, Integers

_PLASTIC_STEPS = (0.7548776662466927, 0.5698402909980532)  # they fill a square most evenly


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]


def angle_between(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.arctan2(length(np.cross(first, second)), dot(first, second)))


def area_vectors(corners: Floats) -> Floats:
    """Of triangles (..., 3, 3)."""
    sides = corners[..., 1:, :] - corners[..., :1, :]
    return np.cross(sides[..., 0, :], sides[..., 1, :]) / 2


def side_vectors(corners: Floats) -> Floats:
    return corners[..., [1, 2, 0], :] - corners


def least_heights(corners: Floats) -> Floats:
    return 2 * length(area_vectors(corners)) / length(side_vectors(corners)).max(axis=-1)


def enclosed_volumes(corners: Floats) -> Floats:
    """Each triangle's share of the volume within a closed surface."""
    return dot(corners[:, 0] - corners[0, 0], area_vectors(corners)) / 3


def side_ends(triangles: Integers) -> Integers:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def next_side(sides: Integers, steps: int = 1) -> Integers:
    return sides - sides % 3 + (sides + steps) % 3


def edge_keys(first: Integers, second: Integers) -> Integers:
    """One number for an edge, from either end."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def places_in(ordered: Integers, keys: Integers) -> Integers:
    """Where each key stands among the sorted ones, or -1."""
    if not len(ordered):
        return np.full(keys.shape, -1)
    at = np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)
    return np.where(ordered[at] == keys, at, -1)


def sides_across(triangles: Integers) -> Integers:
    """For each side of a closed surface, the same side of the neighbouring triangle."""
    first, second = np.argsort(edge_keys(*side_ends(triangles).T)).reshape(-1, 2).T
    across = np.empty(triangles.size, dtype=np.int64)
    across[first], across[second] = second, first
    return across


def groups_of(first: Integers, second: Integers, count: int) -> Integers:
    """A number for each of `count` things, which is the same for those that are linked."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def members_of(group: Integers) -> list[Integers]:
    """The indices in each group, in the order of the groups."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else []


def summed(index: Integers, vectors: Floats, count: int) -> Floats:
    return np.column_stack([np.bincount(index, column, count) for column in vectors.T])


def largest_at(index: Integers, values: Floats | Integers, count: int) -> Floats:
    largest = np.zeros(count)
    np.maximum.at(largest, index, values)
    return largest


def compacted(points: Floats, triangles: Integers) -> tuple[Floats, Integers]:
    used, renumbered = np.unique(triangles, return_inverse=True)
    return points[used], renumbered.reshape(triangles.shape)


def counted_out(counts: Integers) -> tuple[Integers, Integers]:
    """Each index as often as its count, and beside it 0, 1, 2 and so on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def samples_on(corners: Floats, spacing: float) -> tuple[Floats, Integers]:
    """Points about `spacing` apart, and the triangle of each. No triangle goes without."""
    longest = length(side_vectors(corners)).max(axis=1)
    counts = np.ceil(length(area_vectors(corners)) / spacing**2 + longest / spacing).astype(int)
    owner, step = counted_out(counts)
    weights = (1 / 3 + np.outer(step, _PLASTIC_STEPS)) % 1
    weights = np.where(weights.sum(axis=1, keepdims=True) > 1, 1 - weights, weights)
    weights = np.column_stack([1 - weights.sum(axis=1), weights])
    return np.einsum("ij,ijk->ik", weights, corners[owner]), owner


def along_segments(points: Floats, starts: Floats, spans: Floats) -> Floats:
    """The share of the way along each segment at which it is nearest to its point."""
    return np.clip(dot(points - starts, spans) / np.maximum(dot(spans, spans), 1e-300), 0, 1)


def nearest_within(points: Floats, corners: Floats) -> tuple[Floats, Floats]:
    """The corners' weights at the place of each triangle nearest to its point, and the distance."""
    sides, normal = side_vectors(corners), area_vectors(corners)
    offsets = points[..., None, :] - corners
    weights = dot(np.cross(sides, offsets), normal[..., None, :])[..., [1, 2, 0]]
    weights /= np.maximum(2 * dot(normal, normal), 1e-300)[..., None]
    shares = along_segments(points[..., None, :], corners, sides)
    side = length(offsets - shares[..., None] * sides).argmin(axis=-1)
    share = np.take_along_axis(shares, side[..., None], -1)
    on_side = np.eye(3)[side] * (1 - share) + np.eye(3)[(side + 1) % 3] * share
    is_inside = (weights.min(axis=-1) >= 0) & (weights.sum(axis=-1) > 0.5)
    weights = np.where(is_inside[..., None], weights, on_side)
    return weights, length(np.einsum("...i,...ij->...j", weights, corners) - points)
