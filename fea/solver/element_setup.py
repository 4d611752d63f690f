"""The one pass over the elements that prepares the product, the smoother and the coarse level."""

import numpy as np
from numba import prange

from limbwright.core.arrays import Flags, Floats, Integers, Vector
from limbwright.fea.elements.compiling import inlined, kernel, threaded_kernel
from limbwright.fea.elements.shape_functions import EDGES, SHAPE_GRADIENTS, WEIGHTS
from limbwright.fea.elements.small_matrices import (
    Matrix,
    adjugate,
    apply,
    bow,
    inverse,
    is_side_curved,
    offset,
    plus,
    plus_outer,
    reference_gradient,
    row_of,
    scaled,
    set_row,
    transpose,
)
from limbwright.fea.model.stress import TENSOR
from limbwright.fea.solver.batches import LANES

# The corners of a curved element may be nearly flat. Counting at least this share of its true
# volume keeps the linear element on them from becoming stiff without bound.
_LEAST_VOLUME = 0.3
_ZERO = ((0.0, 0.0, 0.0),) * 3


@threaded_kernel
def prepare_elements(
    points: Floats,
    nodes: Integers,
    first_target: Integers,
    shares: Integers,
    element_count: int,
    moduli: Floats,
    is_isotropic: Flags,
    material: Integers,
    geometry_starts: Integers,
    geometry: Floats,
    diagonal: Floats,
    linear: Floats,
    least_jacobian: Floats,
) -> None:
    """Fills the last four arguments.

    `diagonal` gets K's 3 × 3 diagonal blocks. `linear` gets the stiffness of the linear element
    on the corners: at a corner its diagonal block, and at a mid-side node the block between that
    side's ends, lower number first.
    """
    for share in prange(len(shares) - 1):
        gradients = np.empty((40, 3))
        for element in range(shares[share] * LANES, min(shares[share + 1] * LANES, element_count)):
            batch, lane = element // LANES, element % LANES
            own = geometry[geometry_starts[batch] + lane : geometry_starts[batch + 1]]
            target = first_target[batch] + lane
            volume, least = _map_element(points, nodes, element, own, gradients)
            least_jacobian[element] = least
            law = moduli, material[element], is_isotropic[material[element]]
            for local in range(10):
                products = _ZERO
                for point in range(4):
                    gradient = row_of(gradients, 10 * point + local)
                    products = plus_outer(products, gradient, gradient)
                _add_block(law, products, diagonal, nodes[target, local])
            _linear_gradients(points, nodes, element, volume, gradients)
            for corner in range(4):
                gradient = row_of(gradients, corner)
                _add_block(
                    law, plus_outer(_ZERO, gradient, gradient), linear, nodes[target, corner]
                )
            for edge in range(6):
                low, high = EDGES[edge, 0], EDGES[edge, 1]
                if nodes[element, low] > nodes[element, high]:
                    low, high = high, low
                first, second = row_of(gradients, low), row_of(gradients, high)
                _add_block(law, plus_outer(_ZERO, first, second), linear, nodes[target, 4 + edge])


@inlined
def _map_element(
    points: Floats, nodes: Integers, element: int, geometry: Floats, gradients: Floats
) -> tuple[float, float]:
    """Stores the weighted J⁻¹ and shape gradients; returns the volume and the least det J."""
    volume, least = 0.0, np.inf
    for point in range(4):
        (x, y, z), determinant = inverse(reference_gradient(points, nodes, element, point))
        volume, least = volume + WEIGHTS[point] * determinant, min(least, determinant)
        root = np.sqrt(WEIGHTS[point] * determinant)
        x, y, z = scaled(x, root), scaled(y, root), scaled(z, root)
        if 9 * point * LANES < len(geometry):
            for slot, value in enumerate(x + y + z):
                geometry[(9 * point + slot) * LANES] = value
        for local in range(10):
            slope = (
                SHAPE_GRADIENTS[point, 0, local],
                SHAPE_GRADIENTS[point, 1, local],
                SHAPE_GRADIENTS[point, 2, local],
            )
            set_row(gradients, 10 * point + local, apply(transpose((x, y, z)), slope))
    return volume, least


@inlined
def _linear_gradients(
    points: Floats, nodes: Integers, element: int, volume: float, gradients: Floats
) -> None:
    (x, y, z), determinant = adjugate(_sides(points, nodes, element))
    root = 1 / np.sqrt(6 * max(abs(determinant), 6 * _LEAST_VOLUME * volume))
    x, y, z = scaled(x, root), scaled(y, root), scaled(z, root)
    set_row(gradients, 0, plus(plus(scaled(x, -1.0), -1.0, y), -1.0, z))
    set_row(gradients, 1, x)
    set_row(gradients, 2, y)
    set_row(gradients, 3, z)


@inlined
def _sides(points: Floats, nodes: Integers, element: int) -> tuple[Vector, Vector, Vector]:
    """The Jacobian of the straight element."""
    origin = nodes[element, 0]
    first = offset(points, nodes[element, 1], origin)
    second = offset(points, nodes[element, 2], origin)
    return transpose((first, second, offset(points, nodes[element, 3], origin)))


@inlined
def _add_block(law: tuple[Floats, int, bool], products: Matrix, blocks: Floats, at: int) -> None:
    """blocks[at, i, j] += C_ikjl products[k, l], where those are products of shape gradients."""
    moduli, row, is_isotropic = law
    if is_isotropic:
        lame, shear = moduli[row, 0, 1], moduli[row, 3, 3]
        (x, y, z), (across_x, across_y, across_z) = products, transpose(products)
        trace = shear * (x[0] + y[1] + z[2])
        _add_row(blocks, at, 0, plus(plus((trace, 0.0, 0.0), lame, x), shear, across_x))
        _add_row(blocks, at, 1, plus(plus((0.0, trace, 0.0), lame, y), shear, across_y))
        _add_row(blocks, at, 2, plus(plus((0.0, 0.0, trace), lame, z), shear, across_z))
    else:
        for i in range(3):
            for j in range(3):
                for k in range(3):
                    for m in range(3):
                        blocks[at, i, j] += moduli[row, TENSOR[i, k], TENSOR[j, m]] * products[k][m]


@inlined
def _add_row(blocks: Floats, at: int, row: int, values: Vector) -> None:
    blocks[at, row, 0] += values[0]
    blocks[at, row, 1] += values[1]
    blocks[at, row, 2] += values[2]


@kernel
def corner_weights(points: Floats, nodes: Integers) -> tuple[Integers, Floats]:
    """For each node, four corners and weights that reproduce every linear field there.

    The mean of a curved side's ends would not do: it strains the element under a rigid rotation,
    and rotation is most of what a slender part or a linkage does. The first two corners of a
    mid-side node are the ends of its side; those of a corner node are itself.
    """
    corners, weights = np.empty((len(points), 4), np.uint32), np.zeros((len(points), 4))
    best = np.full(len(points), np.inf)
    for element in range(len(nodes)):
        for corner in range(4):
            node = nodes[element, corner]
            corners[node, 0] = corners[node, 1] = corners[node, 2] = corners[node, 3] = node
            weights[node, 0] = 1.0
        for edge in range(6):
            node = nodes[element, 4 + edge]
            if best[node] == 0:
                continue
            start, end = EDGES[edge, 0], EDGES[edge, 1]
            first, last = nodes[element, start], nodes[element, end]
            a = b = c = 0.0
            if is_side_curved(points, first, node, last):
                a, b, c = apply(
                    inverse(_sides(points, nodes, element))[0], bow(points, first, node, last)
                )
            size = abs(a) + abs(b) + abs(c) + abs(a + b + c)
            if not size < 4:  # too flat an element to say
                a, b, c, size = 0.0, 0.0, 0.0, 4.0
            if size < best[node]:
                best[node], shift, spare = size, (-a - b - c, a, b, c), 2
                for corner in range(4):
                    slot = 0 if corner == start else 1 if corner == end else spare
                    spare += slot >= 2
                    corners[node, slot] = nodes[element, corner]
                    weights[node, slot] = shift[corner] + 0.5 * (slot < 2)
    return corners, weights
