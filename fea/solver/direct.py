"""A direct solver that is factorised once, however its contacts open and close.

The tension of each spring that may change is an unknown of its own, and those are left to the last
front. That front is the bodies' flexibility at the springs, so a new set of closed ones costs only
a small dense factorisation. Bolts go there too, as their rows are long. Without all these the
bodies would float, so each is tied to the ground, and the last front takes the ties off again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats, Integers
from limbwright.core.memory import memory_limit
from limbwright.fea.constraints.joints import connected_groups
from limbwright.fea.constraints.springs import weighted_rows
from limbwright.fea.elements.elasticity import stiffness_table
from limbwright.fea.solver.dissection import Fronts, dissect
from limbwright.fea.solver.frontal import FrontalFactor
from limbwright.fea.solver.last_front import LastFront
from limbwright.fea.solver.system import Problem

_MOST_BYTES, _SHARE_OF_MEMORY = 2e9, 0.15  # for one factor
_MOST_KEPT = 7000
_OF_A_CYCLE, _ASSEMBLY_CYCLES = 15_000, 40  # the first is in operations for each node
_LONG_ROW = 100  # entries; that of a contact point has 36
# Both are over the diagonal of the elements' stiffness.
_SUPPORT, _TIE = 1e7, 1e-2


@dataclass(frozen=True, eq=False)
class Elimination:
    """What holds for any shape of one problem."""

    fronts: Fronts
    kept: Integers  # the springs that are left to the last front
    tied: Integers  # the nodes that are tied to the ground, which come after them there

    @classmethod
    def of(cls, problem: Problem) -> "Elimination":
        rows, tets = problem.spring_rows, problem.tets
        is_kept = problem.may_change | (np.diff(rows.indptr) > _LONG_ROW)
        kept = np.flatnonzero(is_kept)
        tied = _far_apart(problem.points, tets) if len(kept) else kept
        last = _by_node(_last_rows(rows, kept, tied), 3)
        return cls(dissect(tets, _by_node(rows[~is_kept], 1), last), kept, tied)

    @property
    def fits_in_memory(self) -> bool:
        most = min(_MOST_BYTES, _SHARE_OF_MEMORY * memory_limit())
        return 4 * self.fronts.entries.sum() <= most and len(self.kept) <= _MOST_KEPT

    @property
    def cost(self) -> float:
        """Of a factorisation, in multigrid cycles."""
        return _ASSEMBLY_CYCLES + self.fronts.operations / len(self.fronts.rank) / _OF_A_CYCLE


class DirectSolver:
    """`diagonal` (nodes,) is the size of that of the elements' stiffness."""

    def __init__(self, problem: Problem, elimination: Elimination, diagonal: Floats) -> None:
        self._problem, self.elimination, self._diagonal = problem, elimination, diagonal
        self._order = (3 * elimination.fronts.rank[:, None] + np.arange(3)).ravel()
        self._ties = np.repeat(_TIE * diagonal[elimination.tied], 3)
        self._steady: Floats | None = None

    def set_springs(self, stiffness: Floats) -> None:
        """Raises ArithmeticError if the whole is not positive definite."""
        steady = stiffness.copy()
        steady[self.elimination.kept] = 0.0
        if self._steady is None or not np.array_equal(steady, self._steady):
            self._factorise(steady)
        self._last.set_springs(stiffness[self.elimination.kept])

    def __call__(self, forces: Floats) -> Floats:
        x = self._forward(forces)
        x[forces.size :] = self._last.tensions(x[forces.size :].astype(float))
        self._factor.backward(x)
        return x[self._order[: forces.size]].reshape(forces.shape)

    def openings_under(self, forces: Floats) -> Callable[[Floats, Floats], Floats]:
        """How far the kept springs open, for any stiffness and any tensions that they start with.

        It needs no further pass through the factor. Arguments and result are for all springs.
        """
        kept, free = self.elimination.kept, self._forward(forces)[forces.size :].astype(float)

        def opened(stiffness: Floats, tensions: Floats) -> Floats:
            self.set_springs(stiffness)
            pulls, openings = np.zeros(len(free)), np.zeros(len(stiffness))
            pulls[: len(kept)] = tensions[kept]
            pulls += self._last.tensions(free + self._last.moved_by(pulls))
            openings[kept] = -(free + self._last.moved_by(pulls))[: len(kept)]
            return openings

        return opened

    def _forward(self, forces: Floats) -> Floats:
        x = np.zeros(len(self._order), np.float32)
        x[self._order[: forces.size]] = forces.ravel()
        self._factor.forward(x)
        return x

    def _factorise(self, steady: Floats) -> None:
        problem, plan, self._steady = self._problem, self.elimination, None
        self.__dict__.pop("_factor", None)  # before the next one takes its memory
        nodes, directions = problem.restraint.directions()
        held = weighted_rows(nodes[:, None], directions[:, None], len(self._diagonal))
        last = _last_rows(problem.spring_rows, plan.kept, plan.tied)
        ties = last[last.shape[0] - len(self._ties) :]
        rows = sparse.vstack([problem.spring_rows[steady > 0], held, ties], format="csr")
        stiffness = np.r_[steady[steady > 0], _SUPPORT * self._diagonal[nodes], self._ties]
        whole = sparse.vstack([rows.T @ sparse.diags_array(stiffness) @ rows, last], format="coo")
        row, column = self._order[whole.row], self._order[whole.col]
        entries = whole.data[row >= column], (row[row >= column], column[row >= column])
        self._factor = FrontalFactor(
            *(plan.fronts, problem.points, problem.tets, stiffness_table(problem.structure)),
            sparse.csc_array(entries, shape=(len(self._order),) * 2),
        )
        self._last, self._steady = LastFront(self._factor.remainder, self._ties), steady


def _last_rows(rows: sparse.csr_array, kept: Integers, tied: Integers) -> sparse.csr_array:
    """Three rows count as a node, so the springs' are padded."""
    padding = sparse.csr_array((-len(kept) % 3, rows.shape[1]))
    axes = np.tile(np.eye(3), (len(tied), 1))[:, None]
    ties = weighted_rows(np.repeat(tied, 3)[:, None], axes, rows.shape[1] // 3)
    return sparse.csr_array(sparse.vstack([rows[kept], padding, ties], format="csr"))


def _by_node(rows: sparse.csr_array, together: int) -> sparse.csr_array:
    """The nodes that each few rows touch, even with a weight that is zero for now."""
    shape = rows.shape[0] // together, rows.shape[1] // 3
    pattern = sparse.csr_array(
        (np.ones(len(rows.indices)), rows.indices // 3, rows.indptr[::together].copy()), shape
    )
    pattern.sum_duplicates()
    return pattern


def _far_apart(points: Floats, tets: Integers) -> Integers:
    """Three nodes of each piece of the mesh, which span a large triangle."""
    piece = connected_groups(tets[:, 1:4].ravel(), np.repeat(tets[:, 0], 3), len(points))
    corners, chosen = np.unique(tets[:, :4]), []
    for number in np.unique(piece[corners]):
        own = corners[piece[corners] == number]
        first = np.linalg.norm(points[own] - points[own[0]], axis=1).argmax()
        arms = points[own] - points[own[first]]
        second = np.linalg.norm(arms, axis=1).argmax()
        third = np.linalg.norm(np.cross(arms, arms[second]), axis=1).argmax()
        chosen += own[[first, second, third]].tolist()
    return np.array(chosen)
