"""The elements of a problem, ready to be multiplied with."""

from dataclasses import dataclass, replace

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.compiling import kernel
from limbwright.fea.elements.elasticity import isotropic_matrix, stiffness_table
from limbwright.fea.solver.batches import LANES, Batches
from limbwright.fea.solver.element_setup import prepare_elements
from limbwright.fea.solver.product import (
    ANISOTROPIC,
    GRADIENT_WEIGHTS,
    ISOTROPIC,
    PRESTRESSED,
    add_product,
)
from limbwright.fea.solver.system import Problem, require_untangled


@dataclass(frozen=True, eq=False)
class ElementOperator:
    """The arguments of `add_product`, in one precision."""

    batches: Batches
    geometry: Floats
    geometry_starts: Integers
    laws: Integers
    constants: Floats
    constant_starts: Integers

    @property
    def rows(self) -> int:
        return self.batches.rows

    def add_product(self, x: Floats, y: Floats) -> None:
        """y += K x, where y has `rows` rows. The spare ones are left at zero."""
        batches, weights = self.batches, GRADIENT_WEIGHTS.astype(x.dtype)
        add_product(
            *(batches.indices.reshape(-1), batches.first_target, batches.shares, weights),
            *(self.geometry, self.geometry_starts, self.laws, self.constants),
            *(self.constant_starts, x.reshape(-1), y.reshape(-1)),
        )
        _fold(batches.spare_nodes, y)

    def __call__(self, x: Floats) -> Floats:
        y = np.zeros((self.rows, 3), self.geometry.dtype)
        self.add_product(np.ascontiguousarray(x, y.dtype), y)
        return y[: self.batches.node_count]

    def in_single_precision(self) -> "ElementOperator":
        geometry, constants = self.geometry.astype(np.float32), self.constants.astype(np.float32)
        return replace(self, geometry=geometry, constants=constants)

    def prestressed(self, point_stresses: Floats) -> "ElementOperator":
        """The stress stiffness of `point_stresses` (elements, 4, 6), in the mesh's order."""
        batches = self.batches
        stresses = batches.by_lane(point_stresses[batches.element], np.float64)
        laws, starts = np.full(batches.count, PRESTRESSED), np.arange(batches.count) * 24 * LANES
        return replace(self, laws=laws, constant_starts=starts, constants=stresses.ravel())


@kernel
def _fold(spare_nodes: Integers, y: Floats) -> None:
    first = len(y) - len(spare_nodes)
    for spare, node in enumerate(spare_nodes):
        for axis in range(3):
            y[node, axis] += y[first + spare, axis]
            y[first + spare, axis] = 0


def prepared(problem: Problem, points: Floats) -> tuple[ElementOperator, Floats, Floats]:
    """K, its diagonal blocks, and the linear element's blocks as `prepare_elements` lays them."""
    numbering, table = problem.numbering, stiffness_table(problem.structure)
    batches = Batches.of(problem.structure.mesh.tets, numbering.element_order, numbering.node_of)
    lame = table.matrices[:, (0, 3), (1, 3)]
    is_isotropic = np.isclose(table.matrices, isotropic_matrix(*lame.T), 1e-13, 0).all(axis=(1, 2))
    material = table.row[batches.element].astype(np.int64)

    is_curved = numbering.is_curved[batches.element].reshape(-1, LANES).any(axis=1)
    geometry_starts = np.r_[0, np.cumsum(np.where(is_curved, 36, 9))] * LANES
    geometry = np.zeros(geometry_starts[-1])  # and zero it stays for the padding
    diagonal, linear = np.zeros((batches.rows, 3, 3)), np.zeros((batches.rows, 3, 3))
    jacobians = np.empty(batches.element_count)
    prepare_elements(
        *(points, batches.indices, batches.first_target, batches.shares, batches.element_count),
        *(table.matrices, is_isotropic, material, geometry_starts),
        *(geometry, diagonal, linear, jacobians),
    )
    require_untangled(points[batches.nodes[~(jacobians > 0), 0]])

    is_plain = np.asarray(is_isotropic)[material].reshape(-1, LANES).all(axis=1)
    general = table.matrices[material[np.repeat(~is_plain, LANES)]]
    constants = [
        batches.by_lane(values, np.float64).ravel() for values in (lame[material], general)
    ]
    general_starts = len(constants[0]) + 36 * LANES * (np.cumsum(~is_plain) - 1)
    starts = np.where(is_plain, 2 * LANES * np.arange(batches.count), general_starts)
    laws = np.where(is_plain, ISOTROPIC, ANISOTROPIC)
    operator = ElementOperator(
        batches, geometry, geometry_starts, laws, np.concatenate(constants), starts
    )
    return operator, batches.folded(diagonal), batches.folded(linear)
