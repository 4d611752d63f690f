"""The discrete problem as both solvers see it, and what a solver has to offer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Flags, Floats, Integers, format_vector
from limbwright.core.errors import ComputeError
from limbwright.fea.constraints.supports import HeldNodes
from limbwright.fea.elements.surface import sum_at
from limbwright.fea.model.structure import Structure

Operator = Callable[[Floats], Floats]  # from (nodes, 3) to (nodes, 3)
# From the springs' stiffness and the tensions that they start with, to how far they open.
Foresight = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Numbering:
    """The solver's nodes: those of the mesh in an order of its own, with bonded ones merged."""

    node_of: Integers  # (mesh nodes,)
    element_order: Integers
    is_curved: Flags  # (elements,)

    @cached_property
    def count(self) -> int:
        return int(self.node_of.max()) + 1

    def collect(self, forces: Floats) -> Floats:
        return sum_at(self.node_of, forces, self.count)

    def pick(self, values: Floats) -> Floats:
        """A field that is the same at bonded nodes, from the mesh's nodes to the solver's."""
        picked = np.empty((self.count, *values.shape[1:]))
        picked[self.node_of] = values
        return picked

    def spread(self, motion: Floats) -> Floats:
        """To the solver's nodes, where a node that is bonded to a moved one moves with it."""
        return self.collect(motion) / np.maximum(self.collect((motion != 0) * 1.0), 1)

    def renumbered(self, rows: sparse.csr_array) -> sparse.csr_array:
        node, axis = np.divmod(rows.indices, 3)
        return sparse.csr_array(
            (rows.data.copy(), 3 * self.node_of[node] + axis, rows.indptr.copy()),
            shape=(rows.shape[0], 3 * self.count),
        )


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    numbering: Numbering
    restraint: HeldNodes  # on the solver's nodes
    spring_rows: sparse.csr_array  # on the solver's nodes
    may_change: Flags  # (springs,) whether its stiffness depends on the load

    @cached_property
    def points(self) -> Floats:
        return self.numbering.pick(self.structure.mesh.points)

    @property
    def tets(self) -> Integers:
        return self.numbering.node_of[self.structure.mesh.tets]


class System(Protocol):
    """K + Bᵀ k B with the supports applied. Vectors are (solver nodes, 3)."""

    iterations: int  # in all solves so far
    warnings: list[str]
    diagonal: Floats  # (nodes,) the size of K's diagonal, which sets the rounding error

    def multiply(self, displacement: Floats) -> Floats:
        """K u: the bodies alone, without springs or supports."""

    def set_springs(self, stiffness: Floats) -> None: ...

    def solve(self, forces: Floats, tolerance: float, is_rough: bool = False) -> Floats:
        """To a relative residual; or, if rough, to about that relative error in energy."""

    def precondition(self, forces: Floats) -> Floats:
        """A cheap, symmetric and positive approximation to `solve`."""

    def foresight(self, forces: Floats) -> Foresight | None:
        """For the springs that may change, if it costs far less than a solve.

        Using it sets the springs.
        """

    def point_stresses(self, displacement: Floats) -> Floats:
        """(elements, 4, 6) in the mesh's order, from displacements of the mesh's nodes."""

    def stress_stiffness(self, point_stresses: Floats) -> Operator: ...

    def largest_eigenpairs(
        self, other: Operator, count: int, negligible: float, added: Operator | None = None
    ) -> tuple[Floats, Floats]:
        """Of other(x) = μ (K + added) x, falling. Values under `negligible` may be left out."""


def require_untangled(places: Floats) -> None:
    """Refuse a mesh that has elements with a Jacobian of zero or less at `places` (any, 3)."""
    if len(places):
        raise ComputeError(
            f"{len(places)} elements of the mesh are turned inside out, one of them at "
            f"{format_vector(places[0])} mm. Mesh again with a smaller size there."
        )
