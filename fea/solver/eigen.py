"""The largest eigenvalues of G x = μ K x, by a block Davidson method with locally optimal restarts.

Buckling factors and squared frequencies are 1/μ. Seeking the largest μ needs no shift, so the
lowest mode cannot be passed over for one nearer to a guess. It is LOBPCG with a longer memory,
which halves the work on the close modes of thin walls.
"""

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import ComputeError
from limbwright.fea.solver.system import Operator

# The error of an eigenvalue is at most its relative residual, and usually near the square of it.
TOLERANCE = 1e-3
_SPARE = 2  # Ritz vectors kept beyond those that are wanted
_MAX_STEPS = 400
# A bar has two modes close together, and one vector alone may settle on the higher. So the next
# is followed too, until it has this residual or for this many steps.
_GUARD_TOLERANCE, _GUARD_STEPS = 0.1, 20


class _Subspace:
    """A K-orthonormal basis in rows, with its products."""

    def __init__(self, stiffness: Operator, other: Operator, capacity: int, length: int) -> None:
        self._stiffness, self._other = stiffness, other
        self._arrays = np.empty((3, capacity, length))
        self.projected = np.zeros((0, 0))

    @property
    def size(self) -> int:
        return len(self.projected)

    def vectors(self, mix: Floats) -> Floats:
        return mix.T @ self._arrays[0, : self.size]

    def residuals(self, mix: Floats, values: Floats) -> Floats:
        _, stiff, other = self._arrays[:, : self.size]
        residuals = mix.T @ other
        residuals -= (mix * values).T @ stiff
        return residuals

    def extend(self, fresh: Floats) -> bool:
        """Returns whether `fresh` held anything new."""
        old = self.size
        basis, stiff, other = self._arrays
        overlap = fresh @ stiff[:old].T
        fresh = fresh - overlap @ basis[:old]
        products = np.array([self._stiffness(x.reshape(-1, 3)).ravel() for x in fresh])
        gram = fresh @ products.T
        lengths = np.sqrt(np.abs(np.diag(gram)) + (overlap**2).sum(axis=1)) + 1e-300
        sizes, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
        mix = (axes[:, sizes > 1e-10] / np.sqrt(sizes[sizes > 1e-10]) / lengths[:, None]).T
        new = slice(old, old + len(mix))
        np.matmul(mix, fresh, out=basis[new])
        np.matmul(mix, products, out=stiff[new])
        for row in range(new.start, new.stop):
            other[row] = self._other(basis[row].reshape(-1, 3)).ravel()
        self.projected = np.pad(self.projected, (0, len(mix)))
        self.projected[new] = other[new] @ basis[: new.stop].T
        self.projected[:, new] = self.projected[new].T
        return len(mix) > 0

    def shrink(self, mix: Floats) -> None:
        """To the combinations in the orthonormal columns of `mix`."""
        for array in self._arrays:
            for start in range(0, array.shape[1], 8192):  # in pieces that stay in the cache
                piece = array[:, start : start + 8192]
                piece[: mix.shape[1]] = mix.T @ piece[: len(mix)]
        self.projected = mix.T @ self.projected @ mix


def largest_eigenpairs(
    stiffness: Operator,
    other: Operator,
    precondition: Operator,
    node_count: int,
    count: int,
    negligible: float,
    pace: int = 1,
) -> tuple[Floats, Floats]:
    """Values, falling, and vectors (values, nodes, 3). Both operators must apply the supports.

    A step is worth `pace` of those with multigrid.
    """

    def preconditioned(rows: Floats) -> Floats:
        return np.array([precondition(row.reshape(-1, 3)).ravel() for row in rows], dtype=float)

    capacity = 4 * count + 2 * _SPARE + 4
    space = _Subspace(stiffness, other, capacity, 3 * node_count)
    space.extend(
        preconditioned(np.random.default_rng(0).random((count + _SPARE, 3 * node_count)) - 0.5)
    )
    last = np.zeros((0, 0))
    errors, is_guarding = np.full(count, np.inf), space.size > count
    for step in range(_MAX_STEPS):
        values, mixes = np.linalg.eigh(space.projected)
        values, mixes = values[::-1], mixes[:, ::-1]
        wanted = values[:count]
        # The modes may have changed places, so all are checked again before they are accepted.
        is_final = (errors <= _allowed(wanted, negligible, pace * step)).all()
        open_modes = np.flatnonzero(is_final | (errors > _allowed(wanted, negligible, pace * step)))
        residuals = space.residuals(mixes[:, open_modes], wanted[open_modes])
        corrections = preconditioned(residuals)
        errors[open_modes] = np.sqrt(np.abs(np.einsum("ij,ij->i", residuals, corrections)))
        if is_guarding:
            residual = space.residuals(mixes[:, [count]], values[[count]])
            corrections = np.vstack([corrections, preconditioned(residual)])
            error = np.sqrt(abs(residual[0] @ corrections[-1]))
            is_guarding = step < _GUARD_STEPS and error > _GUARD_TOLERANCE * abs(values[count])
        elif (
            len(open_modes) == count and (errors <= _allowed(wanted, negligible, pace * step)).all()
        ):
            found = np.flatnonzero((wanted > negligible) & (errors < 0.05 * wanted))
            found = found[found == np.arange(len(found))]
            return wanted[found], space.vectors(mixes[:, found]).reshape(len(found), node_count, 3)
        current = mixes[:, : count + is_guarding]
        if space.size + len(corrections) > capacity:
            last = np.pad(last, ((0, space.size - len(last)), (0, 0)))
            kept = np.linalg.qr(np.c_[mixes[:, : count + _SPARE], last])[0]
            space.shrink(kept)
            current = kept.T @ current
        last = current
        is_guarded = len(corrections) > len(open_modes)
        if not (np.isfinite(errors).all() and (space.extend(corrections) or is_guarded)):
            break
    raise ComputeError(
        f"The eigenvalue iteration did not converge in {step + 1} steps. "
        "Ask for fewer modes, or refine the mesh where the wall is thin."
    )


def _allowed(values: Floats, negligible: float, step: int) -> Floats:
    """The residual at which each Ritz value is accepted."""
    allowed = TOLERANCE * np.abs(values)
    if negligible and step >= 15:  # a buckling factor of over 30 needs fewer digits
        allowed *= np.where(values < 1 / 30, 5, 1)
    if negligible and step >= 30:
        # These are buckling factors of over a thousand, in a cluster that has not come apart.
        remote = 1e3 * negligible
        allowed = np.maximum(allowed, np.where(values < remote, 0.1 * (remote - values), 0))
    return allowed
