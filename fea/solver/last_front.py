"""The dense problem on the springs that may change: (1/k + C) t = −r, for their tensions t.

C is the bodies' flexibility. It is factorised for one set of springs, the base. Any spring that
differs from the base is a further one beside it, of the difference in stiffness, and so is each
tie that is to be taken off. Those few make a second, small problem.
"""

from functools import partial

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.blas import daxpy

from limbwright.core.arrays import Floats, Integers

_SLACK = 1e-12  # of a tie's stiffness: a softer spring holds nothing that rounding would not hide
_MOST_CHANGED = 0.3  # of the base; beyond that a new one is cheaper

_substitute = partial(solve_triangular, lower=True, check_finite=False)
_factorise = partial(cholesky, lower=True, check_finite=False, overwrite_a=True)


class LastFront:
    """`remainder` is −C. The `ties`, with their stiffness, are its last rows."""

    def __init__(self, remainder: Floats, ties: Floats) -> None:
        self._remainder, self._ties = remainder, ties
        self._tied = np.arange(len(remainder) - len(ties), len(remainder))
        self._stiffness: Floats | None = None
        self._base_stiffness: Floats | None = None

    def set_springs(self, stiffness: Floats) -> None:
        """Raises ArithmeticError if they leave a body free."""
        stiffness = stiffness * (stiffness > _SLACK * self._ties.min(initial=np.inf))
        if self._stiffness is not None and np.array_equal(stiffness, self._stiffness):
            return
        self._stiffness, base = None, self._base_stiffness
        try:
            if base is None or (stiffness != base).sum() > _MOST_CHANGED * len(self._base):
                self._rebase(base := stiffness)
            self._amend(stiffness - base)
        except np.linalg.LinAlgError:
            raise ArithmeticError("The springs leave a body free.") from None
        self._stiffness = stiffness

    def tensions(self, left: Floats) -> Floats:
        half = _substitute(self._factor, left[self._base])
        rest = _substitute(self._second, left[self._changed] - self._across @ half)
        rest = _substitute(self._second, self._signs * rest, trans=1)
        tensions = np.zeros(len(left))
        tensions[self._base] = -_substitute(self._factor, half + rest @ self._across, trans=1)
        tensions[self._changed] += rest
        return tensions

    def moved_by(self, tensions: Floats) -> Floats:
        moved = np.zeros(len(tensions))
        for row in np.flatnonzero(tensions).tolist():
            daxpy(self._remainder[row], moved, a=-tensions[row])
        return moved

    def _flexibility(self, rows: Integers, columns: Integers) -> Floats:
        block = self._remainder[rows].take(columns, axis=1)
        return np.negative(block, out=block)

    def _rebase(self, stiffness: Floats) -> None:
        self._base_stiffness, self._base = None, np.flatnonzero(stiffness)
        matrix = self._flexibility(self._base, self._base)
        matrix[np.diag_indices(len(matrix))] += 1 / stiffness[self._base]
        self._factor = _factorise(matrix.T)
        self._columns: dict[int, Floats] = {}
        self._base_stiffness = stiffness

    def _amend(self, change: Floats) -> None:
        """Added springs go first. The signs of the pivots then tell whether the whole is stable."""
        added, removed = np.flatnonzero(change > 0), np.flatnonzero(change < 0)
        self._changed = changed = np.r_[added, removed, self._tied]
        fresh = np.array([row for row in changed.tolist() if row not in self._columns], np.int64)
        found = _substitute(self._factor, self._flexibility(fresh, self._base).T, overwrite_b=True)
        self._columns.update(zip(fresh.tolist(), found.T, strict=True))
        across = np.array([self._columns[row] for row in changed.tolist()])
        self._across = across = across.reshape(len(changed), len(self._base))
        matrix = self._flexibility(changed, changed) - across @ across.T
        matrix[np.diag_indices(len(changed))] += (
            1 / np.r_[change[added], change[removed], -self._ties]
        )
        first, last = slice(len(added)), slice(len(added), None)
        matrix[first, first] = _factorise(matrix[first, first])
        matrix[last, first] = below = _substitute(matrix[first, first], matrix[first, last]).T
        matrix[last, last] = _factorise(below @ below.T - matrix[last, last])
        self._second, self._signs = matrix, np.where(np.arange(len(changed)) < len(added), -1, 1)
