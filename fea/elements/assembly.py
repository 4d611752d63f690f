"""The stiffness as a stored matrix, for other solvers to be compared with ours."""

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Integers
from limbwright.fea.elements.elasticity import stiffness_table
from limbwright.fea.elements.shape_functions import strain_matrices
from limbwright.fea.model.structure import Structure


def assembled_stiffness(structure: Structure, node_of: Integers) -> sparse.csr_array:
    mesh, table = structure.mesh, stiffness_table(structure)
    matrix = sparse.csr_array((3 * (int(node_of.max()) + 1),) * 2)
    for elements in np.array_split(np.arange(len(mesh.tets)), len(mesh.tets) // 20_000 + 1):
        tets = mesh.tets[elements]
        strains, volumes = strain_matrices(mesh.points[tets])
        stresses = table.matrices[table.row[elements], None] @ strains * volumes[..., None, None]
        entries = strains.reshape(-1, 24, 30).transpose(0, 2, 1) @ stresses.reshape(-1, 24, 30)
        dofs = (
            3 * node_of.astype(np.int32)[tets][..., None] + np.arange(3, dtype=np.int32)
        ).reshape(-1, 30)
        places = np.repeat(dofs, 30, axis=1).ravel(), np.tile(dofs, 30).ravel()
        matrix += sparse.csr_array((entries.ravel(), places), shape=matrix.shape)
    return matrix
