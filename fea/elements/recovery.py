"""Stress at the quadrature points and, recovered from those, at the nodes.

The points lie inside the elements and understate a peak on the surface, so each element's
stress is extrapolated to its nodes and averaged there. Every body has nodes of its own, so two
materials are never averaged.
"""

import numpy as np
from numba import prange

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.compiling import kernel, mesh_arrays, threaded_kernel
from limbwright.fea.elements.elasticity import stiffness_table
from limbwright.fea.elements.shape_functions import EXTRAPOLATION, WEIGHTS
from limbwright.fea.elements.small_matrices import inverse, reference_gradient, times
from limbwright.fea.model.structure import Structure
from limbwright.meshing.mesh import Mesh


def element_stresses(structure: Structure, displacement: Floats) -> tuple[Floats, Floats]:
    """Unaveraged stress (elements, 4, 6), and the volume (elements, 4) of each point."""
    mesh, table = structure.mesh, stiffness_table(structure)
    stress, volumes = np.empty((len(mesh.tets), 4, 6)), np.empty((len(mesh.tets), 4))
    displacement = np.ascontiguousarray(displacement, dtype=float)
    _stresses(*mesh_arrays(mesh), displacement, table.matrices, table.row, stress, volumes)
    return stress, volumes


def nodal_stresses(mesh: Mesh, point_stresses: Floats) -> Floats:
    return _average(*mesh_arrays(mesh), np.ascontiguousarray(point_stresses, float))


@threaded_kernel
def _stresses(
    points: Floats,
    tets: Integers,
    displacement: Floats,
    matrices: Floats,
    row: Integers,
    stress: Floats,
    volumes: Floats,
) -> None:
    for element in prange(len(tets)):
        for point in range(4):
            to_reference, volume = inverse(reference_gradient(points, tets, element, point))
            x, y, z = times(reference_gradient(displacement, tets, element, point), to_reference)
            strain = x[0], y[1], z[2], x[1] + y[0], y[2] + z[1], x[2] + z[0]
            volumes[element, point] = volume * WEIGHTS[point]
            for i in range(6):
                total = 0.0
                for j in range(6):
                    total += matrices[row[element], i, j] * strain[j]
                stress[element, point, i] = total


@kernel
def _average(points: Floats, tets: Integers, stress: Floats) -> Floats:
    """Weighted by the elements' shape, so that a sliver counts little and a small one fully."""
    totals, weights = np.zeros((len(points), 6)), np.zeros((len(points), 1))
    for element in range(len(tets)):
        volume, squares = np.inf, 0.0
        for point in range(4):
            volume = min(volume, inverse(reference_gradient(points, tets, element, point))[1])
            for other in range(point):
                for i in range(3):
                    squares += (
                        points[tets[element, point], i] - points[tets[element, other], i]
                    ) ** 2
        weight = volume / (squares * np.sqrt(squares))
        for local in range(10):
            node = tets[element, local]
            weights[node, 0] += weight
            for point in range(4):
                share = weight * EXTRAPOLATION[local, point]
                for i in range(6):
                    totals[node, i] += share * stress[element, point, i]
    for node in range(len(points)):
        for i in range(6):
            totals[node, i] /= weights[node, 0]
    return totals
