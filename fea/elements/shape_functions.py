"""The quadratic tetrahedron and triangle, tabulated once from scikit-fem.

scikit-fem numbers the nodes of both as the mesh does, so the tables need no reordering.
"""

import numpy as np
from skfem import ElementTetP2, ElementTriP2
from skfem.quadrature import get_quadrature
from skfem.refdom import RefTet

from limbwright.core.arrays import Floats
from limbwright.meshing.mesh import TET_EDGES

# Four points integrate the stiffness of a straight element exactly; CalculiX uses the same.
STIFFNESS_ORDER = 2
# The lowest order with positive weights that integrates the mass of a straight element exactly.
MASS_ORDER = 5


def _tabulate(element: ElementTetP2 | ElementTriP2, at: Floats) -> tuple[Floats, Floats]:
    values, shape_gradients = zip(
        *(element.lbasis(at, i) for i in range(len(element.doflocs))), strict=True
    )
    return np.array(values).T.copy(), np.array(shape_gradients).transpose(2, 1, 0).copy()


def tet_shapes(at: Floats) -> tuple[Floats, Floats]:
    """Values (points, 10) and reference gradients (points, 3, 10) at `at` (3, points)."""
    return _tabulate(ElementTetP2(), at)


def triangle_shapes(at: Floats) -> tuple[Floats, Floats]:
    """Values (points, 6) and reference gradients (points, 2, 6) at `at` (2, points)."""
    return _tabulate(ElementTriP2(), at)


EDGES = np.array(TET_EDGES)
POINTS, WEIGHTS = get_quadrature(RefTet, STIFFNESS_ORDER)
SHAPES, SHAPE_GRADIENTS = tet_shapes(POINTS)

# (10, 4): the nodal values of the linear field that has given values at the quadrature points.
EXTRAPOLATION = np.c_[np.ones(10), ElementTetP2.doflocs] @ np.linalg.inv(
    np.c_[np.ones(4), POINTS.T]
)


def strain_matrices(nodes: Floats) -> tuple[Floats, Floats]:
    """B (elements, 4, 6, 30) and the weights (elements, 4), for `nodes` (elements, 10, 3)."""
    jacobian = SHAPE_GRADIENTS @ nodes[:, None]
    adjugate = np.cross(jacobian[..., [1, 2, 0], :], jacobian[..., [2, 0, 1], :]).swapaxes(2, 3)
    determinant = np.einsum("eqi,eqi->eq", jacobian[..., 0, :], adjugate[..., 0])
    gradients = adjugate / determinant[..., None, None] @ SHAPE_GRADIENTS
    matrices = np.zeros((len(nodes), 4, 6, 10, 3))
    for row, (i, j) in enumerate(((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))):
        matrices[:, :, row, :, i] = gradients[:, :, j]
        matrices[:, :, row, :, j] = gradients[:, :, i]
    return matrices.reshape(-1, 4, 6, 30), determinant * WEIGHTS
