"""Sparse matrices of small blocks: the linear element's stiffness, and transfers between levels."""

import numpy as np
from numba import get_num_threads, prange
from scipy import sparse

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.compiling import inlined, kernel, prefetch, threaded_kernel


class BlockOperator:
    """A matrix of 3 × 3 blocks in single precision, with the product's interface."""

    def __init__(self, matrix: sparse.bsr_array) -> None:
        self.rows = matrix.shape[0] // 3
        self._starts = matrix.indptr.astype(np.uint32)
        self._columns = matrix.indices.astype(np.uint32)
        self._blocks = matrix.data.astype(np.float32).ravel()

    def add_product(self, x: Floats, y: Floats) -> None:
        _add_block_product(self._starts, self._columns, self._blocks, x.reshape(-1), y.reshape(-1))


@threaded_kernel
def _add_block_product(
    starts: Integers, columns: Integers, blocks: Floats, x: Floats, y: Floats
) -> None:
    for row in prange(len(starts) - 1):
        first = second = third = np.float32(0)
        for entry in range(np.int64(starts[row]), np.int64(starts[row + 1])):
            prefetch(blocks, 9 * entry + 512)
            at, column = 9 * entry, 3 * np.int64(columns[entry])
            a, b, c = x[column], x[column + 1], x[column + 2]
            first += blocks[at] * a + blocks[at + 1] * b + blocks[at + 2] * c
            second += blocks[at + 3] * a + blocks[at + 4] * b + blocks[at + 5] * c
            third += blocks[at + 6] * a + blocks[at + 7] * b + blocks[at + 8] * c
        y[3 * row] += first
        y[3 * row + 1] += second
        y[3 * row + 2] += third


class NodalTransfer:
    """Interpolation from coarse nodes to fine ones, the same for each direction."""

    def __init__(self, weights: sparse.csr_array) -> None:
        self.weights = weights
        self._up, self._down = _compact(weights), _compact(weights.T.tocsr())

    def restrict(self, fine: Floats) -> Floats:
        coarse = np.zeros((self.weights.shape[1], 3), np.float32)
        _add_weighted(*self._down, fine.reshape(-1), coarse.reshape(-1))
        return coarse

    def add_prolonged(self, coarse: Floats, fine: Floats) -> None:
        _add_weighted(*self._up, coarse.reshape(-1), fine.reshape(-1))

    def coarse_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        if not rows.nnz:
            return sparse.csr_array((rows.shape[0], 3 * self.weights.shape[1]))
        return rows @ sparse.kron(self.weights, sparse.eye_array(3), format="csr")


def _compact(matrix: sparse.csr_array) -> tuple[Integers, Integers, Floats]:
    starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    return starts, columns, matrix.data.astype(np.float32)


@threaded_kernel
def _add_weighted(
    starts: Integers, columns: Integers, weights: Floats, x: Floats, y: Floats
) -> None:
    for row in prange(len(starts) - 1):
        first = second = third = np.float32(0)
        for entry in range(starts[row], starts[row + 1]):
            weight, column = weights[entry], 3 * np.int64(columns[entry])
            first += weight * x[column]
            second += weight * x[column + 1]
            third += weight * x[column + 2]
        y[3 * row] += first
        y[3 * row + 1] += second
        y[3 * row + 2] += third


class SpringOperator:
    """Bᵀ k B, applied in that form: opening or closing a contact then costs no assembly."""

    def __init__(self, rows: sparse.csr_array, stiffness: Floats, dtype: type[np.floating]) -> None:
        engaged = np.flatnonzero(stiffness)
        self.rows = rows[engaged]
        self.rows.data *= np.repeat(np.sqrt(stiffness[engaged]), np.diff(self.rows.indptr))
        self._arrays = *_compact(self.rows)[:2], self.rows.data.astype(dtype)

    def add_product(self, x: Floats, y: Floats) -> None:
        if self.rows.nnz:
            _add_spring_product(*self._arrays, x.reshape(-1), y.reshape(-1))

    def bounding_blocks(self, node_count: int) -> Floats:
        """(nodes, 3, 3): a block diagonal that is at least as stiff as the springs."""
        blocks = np.zeros((node_count, 3, 3))
        by_node = self.rows.tobsr((1, 3))
        _add_bounds(
            by_node.indptr.astype(np.int64),
            by_node.indices.astype(np.int64),
            by_node.data[:, 0].copy(),
            blocks,
        )
        return blocks


@kernel
def _add_spring_product(
    starts: Integers, columns: Integers, values: Floats, x: Floats, y: Floats
) -> None:
    for row in range(len(starts) - 1):
        stretch = 0.0
        for entry in range(starts[row], starts[row + 1]):
            stretch += values[entry] * x[columns[entry]]
        for entry in range(starts[row], starts[row + 1]):
            y[columns[entry]] += stretch * values[entry]


@kernel
def _add_bounds(starts: Integers, nodes: Integers, weights: Floats, blocks: Floats) -> None:
    """By Cauchy and Schwarz, (Σ bᵢ·uᵢ)² ≤ (Σ |bᵢ|) Σ (bᵢ·uᵢ)² / |bᵢ|."""
    sizes = np.sqrt(weights[:, 0] ** 2 + weights[:, 1] ** 2 + weights[:, 2] ** 2)
    for row in range(len(starts) - 1):
        total = sizes[starts[row] : starts[row + 1]].sum()
        for entry in range(starts[row], starts[row + 1]):
            if sizes[entry] > 0:
                for i in range(3):
                    for j in range(3):
                        outer = weights[entry, i] * weights[entry, j]
                        blocks[nodes[entry], i, j] += total / sizes[entry] * outer


def graph_of(matrix: sparse.bsr_array) -> sparse.csr_array:
    columns, starts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(starts) - 1,) * 2)


def block_product(left: sparse.bsr_array, right: sparse.bsr_array) -> sparse.bsr_array:
    """`left @ right` for blocks of any × 3 and 3 × 6, several times faster than SciPy's."""
    width = right.shape[1] // 6
    pattern = [a.astype(np.uint32) for m in (left, right) for a in (m.indptr, m.indices)]
    pieces = np.linspace(0, len(left.indptr) - 1, get_num_threads() + 1).astype(np.int64)
    starts = np.zeros(len(left.indptr), np.int64)
    columns, data = np.empty(0, np.int32), np.empty((0, left.blocksize[0], 6))
    arrays = *pattern, np.ascontiguousarray(left.data), np.ascontiguousarray(right.data)
    _block_product(*arrays, width, pieces, starts, columns, data)
    starts = np.cumsum(starts)
    columns, data = np.empty(starts[-1], np.int32), np.zeros((starts[-1], *data.shape[1:]))
    _block_product(*arrays, width, pieces, starts, columns, data)
    return sparse.bsr_array((data, columns, starts), shape=(left.shape[0], right.shape[1]))


@threaded_kernel
def _block_product(
    left_starts: Integers,
    left_columns: Integers,
    right_starts: Integers,
    right_columns: Integers,
    left: Floats,
    right: Floats,
    width: int,
    pieces: Integers,
    starts: Integers,
    columns: Integers,
    data: Floats,
) -> None:
    """With no room in `columns` it only counts each row's blocks, into `starts`."""
    is_counting = len(columns) == 0
    for piece in prange(len(pieces) - 1):
        place, filled = np.empty(width, np.int64), 0 if is_counting else starts[pieces[piece]]
        place[:] = -1
        for row in range(pieces[piece], pieces[piece + 1]):
            first = filled
            for a in range(left_starts[row], left_starts[row + 1]):
                for b in range(right_starts[left_columns[a]], right_starts[left_columns[a] + 1]):
                    column = right_columns[b]
                    if place[column] < first:
                        place[column] = filled
                        filled += 1
                    if is_counting:
                        continue
                    at = np.uint64(place[column])
                    columns[at] = column
                    x, y, z = _six(right, b, 0), _six(right, b, 1), _six(right, b, 2)
                    for i in range(left.shape[1]):
                        p, q, r = left[a, i, 0], left[a, i, 1], left[a, i, 2]
                        for j in range(6):
                            data[at, i, j] += p * x[j] + q * y[j] + r * z[j]
            if is_counting:
                starts[row + 1] = filled - first


@inlined
def _six(blocks: Floats, at: int, i: int) -> tuple[float, ...]:
    return (
        blocks[at, i, 0],
        blocks[at, i, 1],
        blocks[at, i, 2],
        blocks[at, i, 3],
        blocks[at, i, 4],
        blocks[at, i, 5],
    )
