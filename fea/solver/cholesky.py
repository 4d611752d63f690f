"""Multigrid's coarsest level, solved by CHOLMOD as CVXOPT ships it."""

import cvxopt
import numpy as np
from cvxopt import cholmod
from scipy import sparse

from limbwright.core.arrays import Floats
from limbwright.fea.constraints.supports import HeldNodes
from limbwright.fea.solver.blocks import SpringOperator


def _lower_by_columns(symmetric: sparse.sparray) -> sparse.csc_array:
    """With its rows in order, in which CVXOPT takes it in fastest."""
    return sparse.tril(symmetric, format="csr").tocsc()


class CholmodSolver:
    """The inverse of a stored matrix plus springs."""

    def __init__(self, matrix: sparse.sparray, spring_rows: sparse.csr_array) -> None:
        self._lower, self._spring_rows = _lower_by_columns(matrix), spring_rows

    def set_springs(self, stiffness: Floats) -> None:
        """Raises ArithmeticError if the matrix is not positive definite."""
        lower = self._lower
        if stiffness.any():
            rows = SpringOperator(self._spring_rows, stiffness, np.float64).rows
            lower = lower + _lower_by_columns(rows.T @ rows)
        entries = lower.tocoo()
        rows, columns = (cvxopt.matrix(index.astype(np.int64)) for index in entries.coords)
        matrix = cvxopt.spmatrix(cvxopt.matrix(entries.data), rows, columns, entries.shape)
        self._factor = cholmod.symbolic(matrix)
        cholmod.numeric(matrix, self._factor)

    def __call__(self, forces: Floats) -> Floats:
        solution = cvxopt.matrix(forces.astype(float).ravel())
        cholmod.solve(self._factor, solution)
        return np.asarray(solution).reshape(forces.shape).astype(forces.dtype)


class RestrainedCholmodSolver:
    """The same for a matrix on nodes, of which some are held."""

    def __init__(
        self, matrix: sparse.sparray, restraint: HeldNodes, spring_rows: sparse.csr_array
    ) -> None:
        self._free = free = restraint.free_basis(matrix.shape[0] // 3)
        self._free_transposed = free.T.tocsr()
        matrix = self._free_transposed @ matrix.tocsr() @ free
        # Corner nodes alone may miss a motion that a support's mid-side nodes hold.
        matrix += sparse.diags_array(1e-13 * matrix.diagonal())
        self._solver = CholmodSolver(matrix, spring_rows @ free)

    def set_springs(self, stiffness: Floats) -> None:
        self._solver.set_springs(stiffness)

    def __call__(self, forces: Floats) -> Floats:
        solution = self._free @ self._solver(self._free_transposed @ forces.ravel())
        return solution.reshape(-1, 3).astype(forces.dtype)
