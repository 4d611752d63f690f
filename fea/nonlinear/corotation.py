"""Carrying a preconditioner from the shape for which it was made to one that has since bent.

Turning each node's displacement with the material is not enough. Where the rotation varies, a
translation would become a strain, and that hides every soft mode of a slender part. What has to
turn is the difference along each side. So the false differences are summed up again, by least
squares on the corners, and taken off.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.shape_functions import EDGES
from limbwright.fea.solver.system import Operator, Problem

_JOINT_ROW = 36  # entries; a longer one is a bolt's, whose ends are far apart
_ANCHOR = 1e-9  # on every corner, for a body that no support holds outright


class Corotation:
    """For the nodes and joints of one problem."""

    def __init__(self, problem: Problem) -> None:
        tets, count = problem.tets, problem.numbering.count
        self._corners, own = np.unique(tets[:, :4], return_inverse=True)
        self._tets = own = own.reshape(-1, 4)
        ends = np.empty((count, 2), np.int64)
        ends[tets[:, 4:]] = own[:, EDGES]
        ends[self._corners] = np.arange(len(self._corners))[:, None]
        self._to_nodes = _pairs(ends, 0.5, 0.5, len(self._corners))
        joined = _joined(problem.spring_rows, ends[:, 0])
        sides = np.unique(np.sort(np.vstack([ends, joined]), axis=1) @ [count, 1])
        sides = np.column_stack(np.divmod(sides, count))
        sides = sides[sides[:, 0] != sides[:, 1]]
        self._along = _pairs(sides, -1.0, 1.0, len(self._corners))
        self._middle = _pairs(self._corners[sides], 0.5, 0.5, count)
        held = problem.restraint.nodes[problem.restraint.is_held.all(axis=1)]
        anchors = np.where(np.isin(self._corners, held), 1e6, _ANCHOR)
        self._summed = splu(
            sparse.csc_array(self._along.T @ self._along + sparse.diags_array(anchors)),
            *("MMD_AT_PLUS_A", 0.0),
            options={"SymmetricMode": True},
        ).solve
        self._gradient: tuple[Floats | None, sparse.csr_array] = None, sparse.csr_array((0, 0))
        self._restraint = problem.restraint

    def carried(self, precondition: Operator, before: Floats, now: Floats) -> Operator:
        """`before` and `now` are the places of the nodes."""
        turns = self._rotations(before, now).reshape(-1, 9)
        at_nodes, changes = _blocks(self._to_nodes @ turns), _blocks(self._along @ turns)
        back_at_nodes, back_changes = at_nodes.T, changes.T
        to_nodes, along, middle = self._to_nodes, self._along, self._middle

        def turned(forces: Floats) -> Floats:
            false = back_changes @ (along @ self._summed(to_nodes.T @ forces)).ravel()
            forces = (back_at_nodes @ forces.ravel()).reshape(-1, 3)
            forces -= middle.T @ false.reshape(-1, 3)
            moves = precondition(self._restraint.free_part(forces))
            false = (changes @ (middle @ moves).ravel()).reshape(-1, 3)
            moves = (at_nodes @ moves.ravel()).reshape(-1, 3)
            moves -= to_nodes @ self._summed(along.T @ false)
            return self._restraint.free_part(moves)

        return turned

    def _rotations(self, before: Floats, now: Floats) -> Floats:
        """At the corners: the orthogonal part of the mean deformation gradient around each."""
        if self._gradient[0] is not before:
            self._gradient = before, self._mean_gradient(before[self._corners])
        turns = (self._gradient[1] @ now[self._corners]).reshape(-1, 3, 3).transpose(0, 2, 1).copy()
        turns /= np.maximum(np.linalg.norm(turns, axis=(1, 2), keepdims=True) / np.sqrt(3), 1.0)
        for _ in range(2):  # of Newton and Schulz's iteration
            turns = turns @ (1.5 * np.eye(3) - 0.5 * turns.transpose(0, 2, 1) @ turns)
        return turns

    def _mean_gradient(self, corners: Floats) -> sparse.csr_array:
        """(3 × corners, corners): of a field, weighted by the volumes of the elements around."""
        tets, count = self._tets, len(corners)
        sides = corners[tets[:, 1:]] - corners[tets[:, :1]]
        areas = np.cross(sides[:, [1, 2, 0]], sides[:, [2, 0, 1]])
        volumes = np.einsum("ei,ei->e", sides[:, 0], areas[:, 0])
        areas = np.hstack([-areas.sum(axis=1, keepdims=True), areas])
        areas *= np.sign(volumes)[:, None, None]
        starts = 4 * np.arange(len(tets) + 1)
        around = sparse.csr_array((np.ones(tets.size), tets.ravel(), starts)).T.tocsr()
        means = sparse.diags_array(1 / (around @ np.abs(volumes))) @ around
        slopes = (
            sparse.csr_array((each.ravel(), tets.ravel(), starts))
            for each in areas.transpose(2, 0, 1)
        )
        by_axis = sparse.vstack([means @ each for each in slopes], format="csr")
        return sparse.csr_array(by_axis[np.arange(3 * count).reshape(3, count).T.ravel()])


def _joined(rows: sparse.csr_array, corner_of: Integers) -> Integers:
    """A corner from each end of each joint's spring, which are its two sides."""
    lengths = np.diff(rows.indptr)
    short = np.flatnonzero((lengths > 0) & (lengths <= _JOINT_ROW))
    nodes, starts = rows.indices // 3, rows.indptr[short]
    return corner_of[np.c_[nodes[starts], nodes[starts + lengths[short] - 1]]]


def _pairs(columns: Integers, first: float, second: float, count: int) -> sparse.csr_array:
    weights, starts = np.tile([first, second], len(columns)), 2 * np.arange(len(columns) + 1)
    return sparse.csr_array((weights, columns.flatten(), starts), shape=(len(columns), count))


def _blocks(entries: Floats) -> sparse.bsr_array:
    index = np.arange(len(entries) + 1)
    return sparse.bsr_array((entries.reshape(-1, 3, 3), index[:-1], index))
