"""Gaps measured along a normal that turns with the surface.

A gap is n · d. The distance d and two tangents on each side are linear in the displacements, and
each side's normal is α a₁ + β a₂ + γ a₁ × a₂ of its tangents. With the mean of the two normals a
pin turns in its hole by any angle and opens no gap, since a chord is at right angles to it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats, Integers
from limbwright.core.joint_kinds import Adhesive, Bush
from limbwright.fea.constraints.contact_points import ContactPoints
from limbwright.fea.elements.compiling import kernel
from limbwright.fea.elements.factored_stiffness import FactoredStiffness
from limbwright.fea.elements.shape_functions import triangle_shapes
from limbwright.fea.elements.small_matrices import cross, dot, plus, row_of, scaled, set_row


@dataclass(frozen=True, eq=False)
class NormalGaps:
    nodes: Integers  # (gaps, k)
    weights: Floats  # (gaps, 5, k): from those nodes to d, and the tangents of each side
    at_rest: Floats  # (gaps, 5, 3)
    mix: Floats  # (gaps, 2, 3): half of each side's α, β and γ
    # The wall of a bush in each gap. The normal is not of unit length, and must not stretch it.
    filled: Floats | float = 0.0
    # Glue stops the slip through which a turning normal would add stiffness, so that is left out.
    is_glued: bool = False

    @classmethod
    def of(cls, points: Floats, nodes: Integers, weights: Floats, normal: Floats) -> "NormalGaps":
        at_rest = weights @ (points[nodes] - points[nodes[:, :1]])
        first, second = at_rest[:, 1::2], at_rest[:, 2::2]
        frames = np.stack([first, second, np.cross(first, second)], axis=-1)
        mix = np.linalg.solve(frames, normal[:, None, :, None])[..., 0] / 2
        return cls(np.ascontiguousarray(nodes, np.int64), weights, at_rest, mix)

    @classmethod
    def of_contact(
        cls, points: Floats, node_of: Integers, pairs: ContactPoints, along: Floats | None = None
    ) -> "NormalGaps":
        """`along` is a tangent at each point, for the slip in place of the gap."""
        weights = np.zeros((len(pairs.area), 5, 2, 6))
        weights[:, 0] = pairs.shapes * [[-1], [1]]
        for side in range(2):
            weights[:, 1 + 2 * side : 3 + 2 * side, side] = triangle_shapes(pairs.local[:, side].T)[
                1
            ]
        nodes = node_of[pairs.nodes].reshape(-1, 12)
        gaps = cls.of(
            points, nodes, weights.reshape(-1, 5, 12), pairs.normal if along is None else along
        )
        if isinstance(pairs.patch.joint.detail, Bush):
            return replace(gaps, filled=(gaps.at_rest[:, 0] * pairs.normal).sum(axis=1)[:, None])
        return replace(gaps, is_glued=isinstance(pairs.patch.joint.detail, Adhesive))

    def __len__(self) -> int:
        return len(self.nodes)

    def vectors(self, displacement: Floats) -> Floats:
        vectors = self.at_rest + self.weights @ displacement[self.nodes]
        if np.any(self.filled):
            vectors[:, 0] -= self.filled * self.normals(vectors)
        return vectors

    def normals(self, vectors: Floats) -> Floats:
        first, second = vectors[:, 1::2], vectors[:, 2::2]
        alpha, beta, gamma = self.mix.transpose(2, 0, 1)[..., None]
        return (alpha * first + beta * second + gamma * np.cross(first, second)).sum(axis=1)

    def linearised(self, displacement: Floats) -> tuple[Floats, sparse.csr_array]:
        gaps, slopes = np.empty(len(self)), np.empty((*self.nodes.shape, 3))
        filled = np.zeros(len(self)) + np.ravel(self.filled)
        arrays = (self.weights, self.at_rest, self.mix, filled, displacement)
        _linearise(self.nodes, *map(np.ascontiguousarray, arrays), gaps, slopes)
        shape = len(self), displacement.size
        return gaps, sparse.csr_array((slopes.ravel(), *self._pattern), shape=shape)

    @cached_property
    def _pattern(self) -> tuple[Integers, Integers]:
        columns = (3 * self.nodes[..., None] + np.arange(3)).astype(np.int32).ravel()
        return columns, np.arange(len(self) + 1, dtype=np.int32) * 3 * self.nodes.shape[1]

    def turning_stiffness(self, displacement: Floats, tensions: Floats) -> FactoredStiffness | None:
        if self.is_glued:
            return None
        loaded = np.flatnonzero(tensions)
        crossings = np.cross(np.eye(3), self.vectors(displacement)[loaded, :, None])  # [v]×
        blocks = np.zeros((len(loaded), 5, 3, 5, 3))
        for side, (a, b) in enumerate(((1, 2), (3, 4))):
            alpha, beta, gamma = (self.mix[loaded, side].T * tensions[loaded])[..., None, None]
            blocks[:, 0, :, a] = alpha * np.eye(3) - gamma * crossings[:, b]
            blocks[:, 0, :, b] = beta * np.eye(3) + gamma * crossings[:, a]
            blocks[:, a, :, b] = -gamma * crossings[:, 0]
        upper, width = blocks.reshape(-1, 15, 15), self.nodes.shape[1]
        columns = np.repeat(self.nodes[loaded], 5, axis=0).ravel()
        rows = sparse.csr_array(
            (self.weights[loaded].ravel(), columns, width * np.arange(5 * len(loaded) + 1)),
            shape=(5 * len(loaded), len(displacement)),
        )
        rows.eliminate_zeros()
        return FactoredStiffness(rows, upper + upper.transpose(0, 2, 1))


@kernel
def _linearise(
    nodes: Integers,
    weights: Floats,
    at_rest: Floats,
    mix: Floats,
    filled: Floats,
    displacement: Floats,
    gaps: Floats,
    slopes: Floats,
) -> None:
    """Fills the last two: each gap, and its derivative by the displacements of its nodes."""
    vectors = np.empty((5, 3))
    for gap in range(len(gaps)):
        for which in range(5):
            moved = row_of(at_rest[gap], which)
            for at in range(nodes.shape[1]):
                moved = plus(moved, weights[gap, which, at], row_of(displacement, nodes[gap, at]))
            set_row(vectors, which, moved)
        normal = (0.0, 0.0, 0.0)
        for side in range(2):
            first, second = row_of(vectors, 1 + 2 * side), row_of(vectors, 2 + 2 * side)
            alpha, beta, gamma = row_of(mix[gap], side)
            normal = plus(
                plus(plus(normal, alpha, first), beta, second), gamma, cross(first, second)
            )
        distance = plus(row_of(vectors, 0), -filled[gap], normal)
        gaps[gap] = dot(normal, plus(distance, filled[gap] / 2, normal))
        set_row(vectors, 0, normal)  # from here on they hold the derivatives by each vector
        for side in range(2):
            first, second = row_of(vectors, 1 + 2 * side), row_of(vectors, 2 + 2 * side)
            alpha, beta, gamma = row_of(mix[gap], side)
            set_row(
                vectors, 1 + 2 * side, plus(scaled(distance, alpha), gamma, cross(second, distance))
            )
            set_row(
                vectors, 2 + 2 * side, plus(scaled(distance, beta), gamma, cross(distance, first))
            )
        for at in range(nodes.shape[1]):
            slope = (0.0, 0.0, 0.0)
            for which in range(5):
                slope = plus(slope, weights[gap, which, at], row_of(vectors, which))
            set_row(slopes[gap], at, slope)
