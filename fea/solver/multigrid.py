"""The preconditioner: quadratic elements, then linear ones on the corners, then aggregates."""

from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.constraints.supports import HeldNodes
from limbwright.fea.elements.compiling import kernel
from limbwright.fea.solver.blocks import BlockOperator, NodalTransfer, graph_of
from limbwright.fea.solver.cholesky import CholmodSolver, RestrainedCholmodSolver
from limbwright.fea.solver.element_setup import corner_weights
from limbwright.fea.solver.elements import ElementOperator
from limbwright.fea.solver.smoother import Smoother

MAX_DIRECT_CORNERS = 2500
# The smoothers' degrees and spans. On thin walls it is the linear element that limits
# convergence, so more smoothing of the quadratic one buys next to nothing.
_QUADRATIC = 2, 8.0
_COARSER = 3, 16.0
_DAMPING = 1.5  # of the Jacobi step that smooths the aggregates, over the largest eigenvalue
# A further level slows convergence, above all on slender parts, and those factorise cheaply.
# So one is added only in a bulky part, where factorising would cost more than the iteration.
_BULKY_NEIGHBOURS = 28
_DIRECT_WORK = 1.5e4  # operations for each node of the mesh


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
    restraint: HeldNodes,
    spring_rows: sparse.csr_array,
) -> Cycle:
    corners, weights = corner_weights(points, bodies.batches.nodes)
    is_corner = corners[:, 0] == np.arange(len(points))
    number = np.cumsum(is_corner) - 1
    corners = number[corners]
    interpolation = sparse.csr_array(
        (weights.ravel(), corners.flatten(), 4 * np.arange(len(points) + 1))
    )
    interpolation.eliminate_zeros()
    transfer = NodalTransfer(interpolation)
    held = is_corner[restraint.nodes]
    corner_restraint = HeldNodes(
        number[restraint.nodes[held]], restraint.axes[held], restraint.is_held[held]
    )
    matrix, corner_rows = _from_sides(corners, linear_blocks), transfer.coarse_rows(spring_rows)
    coarser: Preconditioner
    if is_corner.sum() <= MAX_DIRECT_CORNERS:
        coarser = RestrainedCholmodSolver(matrix, corner_restraint, corner_rows)
    else:
        motions = _rigid_motions(points[is_corner], corner_restraint)
        coarser = _aggregated(matrix, motions, corner_restraint, corner_rows, len(points))
    smoother = Smoother(bodies.in_single_precision(), diagonal, restraint, *_QUADRATIC)
    return Cycle(smoother, spring_rows, transfer, coarser)


def _from_sides(corners: Integers, blocks: Floats) -> sparse.bsr_array:
    starts = np.r_[0, np.cumsum(np.bincount(corners[:, :2].ravel()) - 1)]
    columns, data = np.empty(starts[-1], np.int32), np.empty((starts[-1], 3, 3))
    _lay_out(corners, blocks, starts.copy(), columns, data)
    return sparse.bsr_array((data, columns, starts))


@kernel
def _lay_out(
    corners: Integers, blocks: Floats, place: Integers, columns: Integers, data: Floats
) -> None:
    """Put each node's block between its first two corners, and its transpose opposite."""
    for node in range(len(corners)):
        low, high = min(corners[node, 0], corners[node, 1]), max(corners[node, 0], corners[node, 1])
        above, below = place[low], place[high]
        place[low], place[high] = above + 1, below + 1
        columns[above], columns[below] = high, low
        for i in range(3):
            for j in range(3):
                data[above, i, j] = data[below, j, i] = blocks[node, i, j]


def _rigid_motions(points: Floats, restraint: HeldNodes) -> Floats:
    motions = np.empty((len(points), 3, 6))
    motions[:, :, :3] = np.eye(3)
    motions[:, :, 3:] = np.cross(points[:, None] - points.mean(axis=0), np.eye(3))
    motions[restraint.nodes] = restraint.projectors @ motions[restraint.nodes]
    return motions


def _aggregated(
    matrix: sparse.bsr_array,
    motions: Floats,
    restraint: HeldNodes,
    spring_rows: sparse.csr_array,
    fine_nodes: int,
) -> Cycle:
    from limbwright.fea.solver.aggregation import AggregateTransfer

    row = np.repeat(np.arange(len(motions)), np.diff(matrix.indptr))
    smoother = Smoother(
        BlockOperator(matrix), matrix.data[matrix.indices == row], restraint, *_COARSER
    )
    transfer = AggregateTransfer(matrix, motions, smoother.inverse * (_DAMPING / smoother.largest))
    coarse, coarse_rows = transfer.coarse_matrix, transfer.coarse_rows(spring_rows)
    coarser: Preconditioner
    is_bulky = len(coarse.indices) > _BULKY_NEIGHBOURS * len(coarse.indptr)
    if not is_bulky or _banded_work(coarse) <= _DIRECT_WORK * fine_nodes:
        coarser = CholmodSolver(coarse, coarse_rows)
    else:
        unheld = HeldNodes.of(np.empty(0, dtype=int), np.empty((0, 3)))
        coarser = _aggregated(
            coarse.tobsr((3, 3)), transfer.coarse_motions, unheld, coarse_rows, fine_nodes
        )
    return Cycle(smoother, spring_rows, transfer, coarser)


def _banded_work(matrix: sparse.bsr_array) -> float:
    """The operations of a Cholesky factorisation in its envelope: few if the part is slender."""
    graph = graph_of(matrix)
    rank = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    widths = rank - np.minimum.reduceat(rank[graph.indices], graph.indptr[:-1])
    return float((widths.astype(float) ** 2).sum() * matrix.blocksize[0] ** 3)
