"""Where a surface of triangles passes through itself."""

from collections.abc import Iterator

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.geometry.facets.triangles import area_vectors, dot, side_vectors, unit

_AT_ONCE = 200_000  # pairs
_CHILDREN: Integers = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])


def crossings(corners: Floats, tolerance: float, every: bool = False) -> Floats:
    """Some or `every` one of the places where a side passes over `tolerance` through a triangle."""
    normals, found = unit(area_vectors(corners)), np.zeros((0, 3))
    for first, second in _near_pairs(corners):
        for a, b in ((first, second), (second, first)):
            heights = dot(corners[a] - corners[b, :1], normals[b, None])
            following = heights[:, [1, 2, 0]]
            pair, side = np.nonzero(
                (heights * following < 0) & (np.minimum(abs(heights), abs(following)) > tolerance)
            )
            share = heights[pair, side] / (heights - following)[pair, side]
            start, end = corners[a[pair], side], corners[a[pair], (side + 1) % 3]
            places, pierced = start + share[:, None] * (end - start), corners[b[pair]]
            inward = np.cross(normals[b[pair], None], unit(side_vectors(pierced)))
            is_within = dot(places[:, None] - pierced, inward).min(axis=1) > -1e-9
            found = np.vstack([found, places[is_within]])
        if len(found) and not every:
            break
    return found


def _near_pairs(corners: Floats) -> Iterator[tuple[Integers, Integers]]:
    """The triangles whose boxes meet, from a balanced tree of boxes searched against itself."""
    count, centres = len(corners), corners.mean(axis=1)
    leaves = 1 << (count - 1).bit_length()
    order = np.arange(leaves) % count
    for level in range(leaves.bit_length() - 1):
        groups = centres[order].reshape(1 << level, -1, 3)
        along = groups[np.arange(1 << level), :, np.ptp(groups, axis=1).argmax(axis=1)]
        order = np.take_along_axis(order.reshape(along.shape), np.argsort(along), 1).ravel()
    # Each box is its upper corner and its lower corner negated.
    boxes = [np.hstack([corners.max(axis=1), -corners.min(axis=1)])[order].astype(np.float32)]
    boxes[0][np.setdiff1d(np.arange(leaves), np.unique(order, return_index=True)[1])] = -np.inf
    while len(boxes[0]) > 1:
        boxes.insert(0, boxes[0].reshape(-1, 2, 6).max(axis=1))
    stack: list[tuple[int, Integers]] = [(0, np.zeros((1, 2), dtype=np.int64))]
    while stack:
        level, pairs = stack.pop()
        if level == len(boxes) - 1:
            first, second = order[pairs[pairs[:, 0] < pairs[:, 1]].T]
            yield first, second
            continue
        pairs = np.add(2 * pairs[:, None], _CHILDREN).reshape(-1, 2)
        pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
        a, b = boxes[level + 1][pairs.T]
        pairs = pairs[(a + b[:, [3, 4, 5, 0, 1, 2]]).min(axis=1) >= 0]
        stack += [(level + 1, pairs[at : at + _AT_ONCE]) for at in range(0, len(pairs), _AT_ONCE)]
