"""The third level: smoothed aggregation of the corner nodes, with the six rigid motions."""

import numpy as np
from pyamg.aggregation import fit_candidates, standard_aggregation
from scipy import sparse

from limbwright.core.arrays import Floats
from limbwright.fea.supports import Restraint


class AggregateTransfer:
    """Built from the bodies alone, so no aggregate spans a joint that can slide or open."""

    def __init__(
        self, matrix: sparse.bsr_array, points: Floats, restraint: Restraint, jacobi: Floats
    ) -> None:
        """`jacobi` (nodes, 3, 3) is the damped inverse of the matrix's diagonal blocks."""
        count = len(points)
        columns, starts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        graph = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(count, count))
        members, roots = standard_aggregation(graph)
        arms = points - members @ points[roots]
        motions = np.empty((count, 3, 6))
        motions[:, :, :3] = np.eye(3)
        motions[:, :, 3:] = np.cross(np.eye(3), arms[:, None]).transpose(0, 2, 1)
        motions[restraint.nodes] = restraint.projectors @ motions[restraint.nodes]
        tentative = fit_candidates(members, motions.reshape(-1, 6), tol=1e-6)[0]
        relax = sparse.bsr_array((jacobi.astype(float), np.arange(count), np.arange(count + 1)))
        self._matrix = tentative - relax @ (matrix @ tentative)
        coarse = self._matrix.T @ (matrix @ self._matrix)
        # A motion that the supports forbid to a whole aggregate leaves an empty row.
        diagonal = coarse.diagonal()
        self.coarse_matrix = coarse + sparse.diags_array(
            np.where(diagonal > 0, 1e-12 * diagonal, 1.0)
        )
        self._up = self._matrix.astype(np.float32)
        self._down = self._up.T

    def restrict(self, fine: Floats) -> Floats:
        return self._down @ fine.ravel()

    def add_prolonged(self, coarse: Floats, fine: Floats) -> None:
        fine += (self._up @ coarse).reshape(-1, 3)

    def coarse_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        if not rows.nnz:
            return sparse.csr_array((rows.shape[0], self._matrix.shape[1]))
        return rows @ self._matrix.tocsr()
