"""Springs on linear combinations of displacements: how every joint and bolt enters a solve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.fea.constraints.friction import Friction, changing_springs, secant_stiffness


@dataclass(frozen=True, eq=False)
class Springs:
    """Spring i stores ½ k (rows[i] · u + gap)². A one-sided spring does so only in compression."""

    rows: sparse.csr_array  # (springs, 3 × nodes)
    stiffness: Floats
    gap: Floats
    is_one_sided: Flags
    friction: Friction | None = None

    @classmethod
    def two_sided(cls, rows: sparse.csr_array, stiffness: Floats | float) -> "Springs":
        count = rows.shape[0]
        return cls(rows, np.zeros(count) + stiffness, np.zeros(count), np.zeros(count, dtype=bool))

    @classmethod
    def joined(cls, groups: Sequence["Springs"], node_count: int) -> "Springs":
        groups = [cls.two_sided(sparse.csr_array((0, 3 * node_count)), 0.0), *groups]
        return cls(
            sparse.vstack([group.rows for group in groups], format="csr"),
            np.concatenate([group.stiffness for group in groups]),
            np.concatenate([group.gap for group in groups]),
            np.concatenate([group.is_one_sided for group in groups]),
        )

    @property
    def may_change(self) -> Flags:
        return changing_springs(self.is_one_sided, self.friction)

    def openings(self, displacement: Floats) -> Floats:
        return self.rows @ displacement.ravel() + self.gap

    def engaged(self, openings: Floats) -> Flags:
        return ~self.is_one_sided | (openings <= 0)

    def secant(self, openings: Floats, limits: Floats | None = None) -> Floats:
        return secant_stiffness(self.stiffness, self.is_one_sided, self.friction, openings, limits)

    def tensions(self, openings: Floats, limits: Floats | None = None) -> Floats:
        """`limits` are those of the friction, if they are not to follow the openings."""
        return self.secant(openings, limits) * openings

    def resistance(self, tensions: Floats) -> Floats:
        """The nodal forces (nodes, 3) that it takes to hold the springs at these tensions."""
        return (self.rows.T @ tensions).reshape(-1, 3)


def weighted_rows(nodes: Integers, weights: Floats, node_count: int) -> sparse.csr_array:
    """Rows with `weights` (rows, k, 3) on the displacements of `nodes` (rows, k)."""
    columns = 3 * nodes[..., None] + np.arange(3)
    starts = np.arange(len(nodes) + 1) * 3 * nodes.shape[1]
    return sparse.csr_array(
        (weights.ravel(), columns.ravel(), starts), shape=(len(nodes), 3 * node_count)
    )
