"""The reference solver: stock scikit-fem assembly, SuperLU and ARPACK. Slow, and independent."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, splu
from skfem import Basis, BilinearForm, ElementTetP2, ElementVector, MeshTet1, MeshTet2
from skfem.helpers import ddot, dot, grad, mul, sym_grad

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.elasticity import stiffness_table
from limbwright.fea.elements.shape_functions import STIFFNESS_ORDER
from limbwright.fea.model.stress import TENSOR
from limbwright.fea.solver.eigen import largest_eigenpairs
from limbwright.fea.solver.system import Operator, Problem, require_untangled
from limbwright.meshing.mesh import Mesh


def scikit_fem_mesh(mesh: Mesh) -> tuple[MeshTet2, Integers]:
    """The same curved elements, and for each of their nodes its number in `mesh`."""
    corners, tets = np.unique(mesh.tets[:, :4], return_inverse=True)
    straight = MeshTet1(mesh.points[corners].T.copy(), tets.reshape(-1, 4).T.copy(), sort_t=False)
    quadratic = MeshTet2.from_mesh(straight)
    mesh_node = np.empty(len(mesh.points), dtype=int)
    mesh_node[quadratic.dofs.element_dofs] = mesh.tets.T
    return MeshTet2(mesh.points[mesh_node].T.copy(), quadratic.t), mesh_node


class ReferenceSystem:
    def __init__(self, problem: Problem) -> None:
        self.iterations = 0
        self.warnings: list[str] = []
        self._problem = problem
        mesh, numbering = problem.structure.mesh, problem.numbering
        curved, self._mesh_node = scikit_fem_mesh(mesh)
        self._scalar = Basis(curved, ElementTetP2(), intorder=STIFFNESS_ORDER)
        self._vector = self._scalar.with_element(ElementVector(ElementTetP2()))
        # scikit-fem integrates with the absolute Jacobian, and would not notice.
        is_tangled = (self._scalar.mapping.detDF(self._scalar.X) <= 0).any(axis=1)
        require_untangled(mesh.points[mesh.tets[is_tangled, 0]])
        count = len(self._mesh_node)
        self._merge = sparse.csr_array(
            (np.ones(count), (np.arange(count), numbering.node_of[self._mesh_node]))
        )

        table = stiffness_table(problem.structure)
        self._moduli = table.matrices[table.row][:, TENSOR][..., TENSOR]

        @BilinearForm
        def elasticity(u: Any, v: Any, _: Any) -> Floats:
            return ddot(self._hooke(sym_grad(u)), sym_grad(v))

        merge = sparse.kron(self._merge, sparse.eye_array(3), format="csr")
        self._bodies = merge.T @ elasticity.assemble(self._vector) @ merge
        self.diagonal = self._bodies.diagonal().reshape(-1, 3).mean(axis=1)
        self._free = problem.restraint.free_basis(numbering.count)
        self._stiffness: Floats | None = None

    def _hooke(self, strain: Floats) -> Floats:
        return np.einsum("eijkl,kleq->ijeq", self._moduli, strain)

    def multiply(self, displacement: Floats) -> Floats:
        return (self._bodies @ displacement.ravel()).reshape(-1, 3)

    def set_springs(self, stiffness: Floats) -> None:
        if self._stiffness is not None and np.array_equal(stiffness, self._stiffness):
            return
        rows = self._problem.spring_rows
        whole = self._bodies + rows.T @ sparse.diags_array(stiffness) @ rows
        self._matrix = (self._free.T @ whole @ self._free).tocsc()
        self._factor = splu(
            self._matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        self._stiffness = stiffness

    def solve(self, forces: Floats, tolerance: float, is_rough: bool = False) -> Floats:
        return (self._free @ self._factor.solve(self._free.T @ forces.ravel())).reshape(-1, 3)

    def precondition(self, forces: Floats) -> Floats:
        return self.solve(forces, 0.0)

    def foresight(self, forces: Floats) -> None:
        return None

    def point_stresses(self, displacement: Floats) -> Floats:
        field = self._vector.interpolate(displacement[self._mesh_node].ravel())
        return self._hooke(sym_grad(field))[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]].transpose(
            1, 2, 0
        )

    def stress_stiffness(self, point_stresses: Floats) -> Operator:
        stress = point_stresses[..., TENSOR].transpose(2, 3, 0, 1)

        @BilinearForm
        def stiffening(u: Any, v: Any, _: Any) -> Floats:
            return dot(mul(stress, grad(u)), grad(v))

        matrix = self._merge.T @ stiffening.assemble(self._scalar) @ self._merge
        return lambda displacement: matrix @ displacement

    def largest_eigenpairs(
        self, other: Operator, count: int, negligible: float, added: Operator | None = None
    ) -> tuple[Floats, Floats]:
        free, shape = self._free, self._matrix.shape
        if added:  # ARPACK would need it factorised
            return self._clustered_eigenpairs(other, count, negligible, added)
        try:
            # scikit-fem's own eigen helper looks near 10, and would miss a factor below 1.
            values, vectors = eigsh(
                LinearOperator(shape, lambda x: free.T @ other((free @ x).reshape(-1, 3)).ravel()),
                k=count,
                M=self._matrix,
                Minv=LinearOperator(shape, self._factor.solve),
                which="LA",
                v0=np.random.default_rng(0).standard_normal(shape[0]),
                ncv=min(max(40, 3 * count), shape[0]),
                maxiter=100,
                tol=1e-8,
            )
        except ArpackNoConvergence:  # it cannot part the cluster near zero of a part in tension
            return self._clustered_eigenpairs(other, count, negligible)
        kept = np.flatnonzero(values > negligible)[::-1]
        return values[kept], (free @ vectors[:, kept]).T.reshape(len(kept), free.shape[0] // 3, 3)

    def _clustered_eigenpairs(
        self, other: Operator, count: int, negligible: float, added: Operator | None = None
    ) -> tuple[Floats, Floats]:
        def on_free(action: Operator) -> Operator:
            return lambda x: (self._free @ action(self._free.T @ x.ravel())).reshape(-1, 3)

        return largest_eigenpairs(
            lambda x: (
                on_free(self._matrix.dot)(x) + (on_free(np.asarray)(added(x)) if added else 0)
            ),
            lambda x: on_free(np.asarray)(other(x)),
            on_free(self._factor.solve),
            *(self._free.shape[0] // 3, count, negligible),
        )
