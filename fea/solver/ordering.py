"""Elements along a Morton curve, and nodes in the order in which those first use them."""

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.solver.compiling import kernel
from limbwright.fea.system import Numbering
from limbwright.meshing.mesh import Mesh

_BITS = 12  # for each axis


def cache_friendly_numbering(mesh: Mesh, merged: Integers) -> Numbering:
    """`merged` (nodes,) numbers the mesh's nodes from 0, alike where they are bonded."""
    tets = np.ascontiguousarray(mesh.tets, np.int64)
    order = np.argsort(_morton_codes(mesh.points[tets[:, 5]] + mesh.points[tets[:, 7]]))
    return Numbering(_by_first_use(tets, order, merged.astype(np.int64))[merged], order)


def _morton_codes(points: Floats) -> Integers:
    points = points - points.min(axis=0)
    cells = (points * ((2**_BITS - 1) / max(points.max(), 1e-300))).astype(np.int64)
    spread = sum((np.arange(2**_BITS) >> bit & 1) << 3 * bit for bit in range(_BITS))
    x, y, z = np.take(spread, cells.T)
    # The element's own number breaks ties, so that any sorting method gives the same order.
    return (x | y << 1 | z << 2) * len(points) + np.arange(len(points))


@kernel
def _by_first_use(tets: Integers, order: Integers, merged: Integers) -> Integers:
    number, count = np.full(len(merged), -1, np.int64), 0
    for element in order:
        for local in range(10):
            node = merged[tets[element, local]]
            if number[node] < 0:
                number[node] = count
                count += 1
    return number
