"""Levels below the corner nodes: smoothed aggregation with the six rigid motions.

An aggregate's six unknowns count as two nodes of the next level, so that every level has the
same 3 × 3 blocks.
"""

import numpy as np
from pyamg.aggregation import fit_candidates, standard_aggregation
from scipy import sparse

from limbwright.core.arrays import Floats
from limbwright.fea.solver.blocks import block_product, graph_of


class AggregateTransfer:
    """Built from the bodies alone, so no aggregate spans a joint that can slide or open."""

    def __init__(self, matrix: sparse.bsr_array, motions: Floats, jacobi: Floats) -> None:
        """`motions` is (nodes, 3, 6); `jacobi`, the damped inverses of the diagonal blocks."""
        members = standard_aggregation(graph_of(matrix))[0]
        tentative, coarse_motions = fit_candidates(members, motions.reshape(-1, 6), tol=1e-7)
        self.coarse_motions = coarse_motions.reshape(-1, 3, 6)
        weights = block_product(matrix, tentative)
        node = np.repeat(np.arange(len(motions)), np.diff(weights.indptr))
        weights.data = -jacobi.astype(float)[node] @ weights.data
        aggregate = np.full(len(motions), -1)
        aggregate[np.diff(tentative.indptr) > 0] = tentative.indices
        weights.data[weights.indices == aggregate[node]] += tentative.data
        transposed = weights.T
        coarse = block_product(transposed, block_product(matrix, weights))
        # A motion that the supports forbid to a whole aggregate leaves an empty row.
        row = np.repeat(np.arange(members.shape[1]), np.diff(coarse.indptr))
        on_diagonal = np.flatnonzero(coarse.indices == row)[:, None], np.arange(6), np.arange(6)
        diagonal = coarse.data[on_diagonal]
        coarse.data[on_diagonal] = np.where(diagonal > 0, diagonal * (1 + 1e-13), diagonal.max())
        self.coarse_matrix = coarse
        self._weights = weights
        self._up, self._down = _single(weights), _single(transposed)

    def restrict(self, fine: Floats) -> Floats:
        return (self._down @ fine.ravel()).reshape(-1, 3)

    def add_prolonged(self, coarse: Floats, fine: Floats) -> None:
        fine += (self._up @ coarse.ravel()).reshape(-1, 3)

    def coarse_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(block_product(rows.tobsr((1, 3)), self._weights).tocsr())


def _single(matrix: sparse.bsr_array) -> sparse.bsr_array:
    arrays = matrix.data.astype(np.float32), matrix.indices, matrix.indptr
    return sparse.bsr_array(arrays, shape=matrix.shape)
