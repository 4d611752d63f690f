"""The preconditioner: quadratic elements, then linear ones on the corners, then aggregates."""

from typing import Protocol

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.solver.blocks import BlockOperator, NodalTransfer
from limbwright.fea.solver.cholesky import DirectSolver, RestrainedDirectSolver
from limbwright.fea.solver.element_setup import corner_weights
from limbwright.fea.solver.elements import ElementOperator
from limbwright.fea.solver.smoother import Smoother
from limbwright.fea.supports import Restraint

MAX_DIRECT_CORNERS = 4000
FINE = {"degree": 3, "span": 12}
COARSE = {"degree": 4, "span": 20}


class Preconditioner(Protocol):
    def set_springs(self, stiffness: Floats) -> None: ...

    def __call__(self, forces: Floats) -> Floats: ...


class Transfer(Protocol):
    def restrict(self, fine: Floats) -> Floats: ...

    def add_prolonged(self, coarse: Floats, fine: Floats) -> None: ...


class Cycle:
    """Smooth, correct from the coarser level, and smooth again."""

    def __init__(
        self,
        smoother: Smoother,
        spring_rows: sparse.csr_array,
        transfer: Transfer,
        coarser: Preconditioner,
    ) -> None:
        self._smoother, self._spring_rows = smoother, spring_rows
        self._transfer, self._coarser = transfer, coarser

    def set_springs(self, stiffness: Floats) -> None:
        self._smoother.set_springs(self._spring_rows, stiffness)
        self._coarser.set_springs(stiffness)

    def __call__(self, forces: Floats) -> Floats:
        smoother, transfer = self._smoother, self._transfer
        forces = np.ascontiguousarray(forces, np.float32)
        x = np.zeros(forces.shape, np.float32)
        smoother.smooth(x, forces, is_zero=True)
        transfer.add_prolonged(self._coarser(transfer.restrict(smoother.residual(x, forces))), x)
        smoother.smooth(smoother.restrain(x), forces)
        return x


def multigrid(
    bodies: ElementOperator,
    points: Floats,
    diagonal: Floats,
    linear_blocks: Floats,
    restraint: Restraint,
    spring_rows: sparse.csr_array,
) -> Cycle:
    corners, weights = corner_weights(points, bodies.batches.nodes)
    is_corner = corners[:, 0] == np.arange(len(points))
    number = np.cumsum(is_corner) - 1
    corners = number[corners]
    ends = np.sort(corners[:, :2], axis=1)
    interpolation = sparse.csr_array(
        (weights.ravel(), corners.ravel(), 4 * np.arange(len(points) + 1))
    )
    interpolation.eliminate_zeros()
    transfer = NodalTransfer(interpolation)
    held = is_corner[restraint.nodes]
    coarser = _corner_level(
        _from_edges(ends, linear_blocks),
        linear_blocks[is_corner],
        points[is_corner],
        Restraint(number[restraint.nodes[held]], restraint.axes[held], restraint.is_held[held]),
        transfer.coarse_rows(spring_rows),
    )
    smoother = Smoother(bodies.in_single_precision(), diagonal, restraint, **FINE)
    return Cycle(smoother, spring_rows, transfer, coarser)


def _from_edges(ends: Integers, blocks: Floats) -> sparse.bsr_array:
    """The symmetric matrix that has blocks[i] at ends[i], on or above its diagonal."""
    is_side = ends[:, 0] != ends[:, 1]
    rows, columns = np.r_[ends, ends[is_side, ::-1]].T
    order = np.argsort(rows * len(ends) + columns)
    data = np.r_[blocks, blocks[is_side].transpose(0, 2, 1)][order]
    return sparse.bsr_array((data, columns[order], np.r_[0, np.cumsum(np.bincount(rows))]))


def _corner_level(
    matrix: sparse.bsr_array,
    diagonal: Floats,
    points: Floats,
    restraint: Restraint,
    spring_rows: sparse.csr_array,
) -> Preconditioner:
    if len(points) <= MAX_DIRECT_CORNERS:
        return RestrainedDirectSolver(matrix, restraint, spring_rows)
    from limbwright.fea.solver.aggregation import AggregateTransfer

    smoother = Smoother(BlockOperator(matrix), diagonal, restraint, **COARSE)
    transfer = AggregateTransfer(
        matrix, points, restraint, smoother.inverse * 1.5 / smoother.largest
    )
    coarsest = DirectSolver(transfer.coarse_matrix, transfer.coarse_rows(spring_rows))
    return Cycle(smoother, spring_rows, transfer, coarsest)
