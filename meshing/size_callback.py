"""The size at a point, compiled, because gmsh asks for it millions of times.

gmsh's own fields cannot grade away from many points that each have a size of their own. Here
those points stand in a balanced tree of boxes, which is searched by branch and bound.
"""

import ctypes
from typing import Any

import numba
import numpy as np
from numba import types

from limbwright.core.arrays import Floats
from limbwright.meshing.session import gmsh
from limbwright.meshing.settings import SizeField

_HEADER = 4  # tags for each dimension, leaves of the tree, growth, spare
# A row of the tree: the box's lower and upper corners, its least size, and the least of
# (size - growth × radius), from which the size grows with the distance.
_ROW = 8


@numba.njit(cache=True, inline="always")
def _least_size(tree: Floats, node: int, x: float, y: float, z: float, growth: float) -> float:
    dx = max(tree[node, 0] - x, x - tree[node, 3], 0.0)
    dy = max(tree[node, 1] - y, y - tree[node, 4], 0.0)
    dz = max(tree[node, 2] - z, z - tree[node, 5], 0.0)
    return max(tree[node, 6], tree[node, 7] + growth * np.sqrt(dx * dx + dy * dy + dz * dz))


@numba.cfunc(
    types.double(types.intc, types.intc, *[types.double] * 4, types.CPointer(types.double)),
    cache=True,
)
def _size_at(dim: int, tag: int, x: float, y: float, z: float, curved: float, data: Any) -> float:
    tags, leaves, growth = int(data[0]), int(data[1]), data[2]
    start = _HEADER + 12 * tags
    tree = numba.carray(data, start + 2 * leaves * _ROW)[start:].reshape(2 * leaves, _ROW)
    row = _HEADER + 3 * (dim * tags + (tag if 0 < tag < tags else 0))
    largest, easy, smallest = data[row], data[row + 1], data[row + 2]
    best = min(largest, max(curved, min(easy, 2.5 * curved), smallest))

    stack = np.empty(64, np.int64)
    stack[0], depth = 1, 1
    while depth:
        depth -= 1
        node = stack[depth]
        size = _least_size(tree, node, x, y, z, growth)
        if size >= best:
            continue
        if node >= leaves:
            best = size
            continue
        left = _least_size(tree, 2 * node, x, y, z, growth)
        first = 2 * node + (_least_size(tree, 2 * node + 1, x, y, z, growth) < left)
        stack[depth], stack[depth + 1] = first ^ 1, first
        depth += 2
    return best


def _build_tree(balls: Floats) -> Floats:
    """Node n has the children 2n and 2n + 1. Each leaf is one ball."""
    leaves = 1 << (len(balls) - 1).bit_length()
    balls = balls[np.arange(leaves) % len(balls)]
    groups = 1
    while groups < leaves:
        points = balls[:, :3].reshape(groups, -1, 3)
        along = points[np.arange(groups), :, np.ptp(points, axis=1).argmax(axis=1)]
        order = np.argsort(along, axis=1, kind="stable")
        balls = balls[(order + np.arange(groups)[:, None] * order.shape[1]).ravel()]
        groups *= 2
    tree = np.zeros((2 * leaves, _ROW))
    tree[leaves:] = balls[:, [0, 1, 2, 0, 1, 2, 3, 4]]
    while groups > 1:
        children = tree[groups : 2 * groups].reshape(-1, 2, _ROW)
        tree[groups // 2 : groups] = children.min(axis=1)
        tree[groups // 2 : groups, 3:6] = children[:, :, 3:6].max(axis=1)
        groups //= 2
    return tree


class SizeCallback:
    """`limits[dim, tag]` holds an entity's largest size, the size below which curvature is
    followed less closely, and the size below which it is not followed. Tag 0 is the default."""

    def __init__(self, limits: Floats, growth: float) -> None:
        self.limits = limits
        self._growth = growth
        self._balls = np.array([[0, 0, 0, np.inf, np.inf]])
        self._install()

    def refine(self, field: SizeField) -> None:
        offsets = np.asarray(field.sizes) - self._growth * field.reach
        balls = np.column_stack([field.points, field.sizes, offsets])
        self._balls = np.vstack([self._balls, balls[balls[:, 3] < self.limits.max()]])
        self._install()

    def _install(self) -> None:
        tree = _build_tree(self._balls)
        header = [self.limits.shape[1], len(tree) // 2, self._growth, 0]
        # gmsh keeps only the address, so the array must live here.
        self._data = np.concatenate([header, self.limits.ravel(), tree.ravel()])
        gmsh.lib.gmshModelMeshSetSizeCallback(
            ctypes.c_void_p(_size_at.address),
            ctypes.c_void_p(self._data.ctypes.data),
            ctypes.byref(ctypes.c_int()),
        )
