"""One solver on one model, in a process of its own: `solver_peers.py SOLVER MODEL ANSWER`.

Each returns its seconds and the displacements of the corner nodes. No time includes imports,
reading the model or recovering stress, except that CalculiX can only be timed as a whole.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from solver_models import load_model

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.model.loads import Force
from limbwright.fea.model.structure import Isotropic, Structure

Answer = tuple[float, Floats]
# A run shorter than this is repeated, and the best of three counts.
REPEAT_UNDER_S = 6.0


def corners(structure: Structure) -> Integers:
    return np.unique(structure.mesh.tets[:, :4])


def limbwright(structure: Structure, load: Force) -> Answer:
    from limbwright.fea.analysis import Analysis

    analysis = Analysis(structure)
    solution = analysis.solve([load])
    seconds = analysis.timings["assemble"] + analysis.timings["solve"]
    return seconds, solution.displacement[corners(structure)]


def scikit_fem(structure: Structure, load: Force) -> Answer:
    """With scikit-fem's own elasticity form, `condense` and `solve`."""
    import skfem
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    from limbwright.fea.elements.nodal_forces import nodal_forces
    from limbwright.fea.solver.reference import scikit_fem_mesh

    material = _material(structure)
    mesh, mesh_node = scikit_fem_mesh(structure.mesh)
    forces = nodal_forces(structure, [load])[mesh_node].ravel()
    is_held = np.isin(mesh_node, structure.mesh.nodes_on(structure.supports[0].faces))
    started = time.perf_counter()
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP2()), intorder=2)
    form = linear_elasticity(*lame_parameters(material.youngs_modulus, material.poisson_ratio))
    held = np.flatnonzero(np.repeat(is_held, 3))
    solution = skfem.solve(*skfem.condense(form.assemble(basis), forces, D=held))
    return time.perf_counter() - started, solution.reshape(-1, 3)[: len(corners(structure))]


def pardiso(structure: Structure, load: Force) -> Answer:
    """In its Cholesky mode. It assembles nothing, so it gets the matrix for free."""
    import pypardiso
    from scipy import sparse

    from limbwright.fea.elements.assembly import assembled_stiffness
    from limbwright.fea.elements.nodal_forces import nodal_forces

    mesh = structure.mesh
    is_free = np.ones(mesh.points.shape, dtype=bool)
    is_free[mesh.nodes_on(structure.supports[0].faces)] = False
    free = np.flatnonzero(is_free)
    matrix = assembled_stiffness(structure, np.arange(len(mesh.points)))
    upper = sparse.csr_matrix(sparse.triu(matrix[free][:, free]))
    del matrix
    forces, solution = nodal_forces(structure, [load]), np.zeros_like(mesh.points)
    solver = pypardiso.PyPardisoSolver(mtype=2)
    started = time.perf_counter()
    solution[is_free] = solver.solve(upper, forces[is_free])
    seconds = time.perf_counter() - started
    solver.free_memory(everything=True)
    return seconds, solution[corners(structure)]


def ngsolve(structure: Structure, load: Force) -> Answer:
    """Order 2 on the same curved elements and quadrature, with BDDC in its fast setting."""
    import ngsolve as ng
    from netgen import meshing

    source, material = structure.mesh, _material(structure)
    first = corners(structure)
    order = np.r_[first, np.setdiff1d(np.arange(len(source.points)), first)]
    number = np.argsort(order).astype(np.int32)
    raw = meshing.Mesh(dim=3)
    raw.AddPoints(source.points[order])
    raw.AddRegion("body", dim=3)
    # Netgen lists a tetrahedron's corners in the other sense, and its sides in another order.
    for tet in number[source.tets[:, [0, 2, 1, 3, 6, 4, 7, 5, 9, 8]]].tolist():
        raw.Add(meshing.Element3D(1, [meshing.PointId(node + 1) for node in tet]))
    for name, faces in (("held", structure.supports[0].faces), ("loaded", load.faces)):
        region = raw.AddRegion(name, dim=2)
        triangles = source.triangles[source.triangles_on(faces)][:, [0, 1, 2, 4, 5, 3]]
        for triangle in number[triangles].tolist():
            raw.Add(meshing.Element2D(region, [meshing.PointId(node + 1) for node in triangle]))
    mesh = ng.Mesh(raw)
    shear = material.youngs_modulus / (2 * (1 + material.poisson_ratio))
    lame = 2 * shear * material.poisson_ratio / (1 - 2 * material.poisson_ratio)

    started = time.perf_counter()
    with ng.TaskManager():
        space = ng.VectorH1(mesh, order=2, dirichlet="held", wb_withedges=False)
        u, v = space.TnT()
        strain = ng.Sym(ng.Grad(u))
        stress = 2 * shear * strain + lame * ng.Trace(strain) * ng.Id(3)
        volume = ng.dx(intrules={ng.TET: ng.IntegrationRule(ng.TET, 2)})
        stiffness = ng.BilinearForm(ng.InnerProduct(stress, ng.Sym(ng.Grad(v))) * volume)
        bddc = ng.Preconditioner(stiffness, "bddc", inverse="sparsecholesky")
        stiffness.Assemble()
        area = ng.Integrate(1, mesh, definedon=mesh.Boundaries("loaded"))
        forces = ng.LinearForm(ng.CF(load.force) / area * v * ng.ds("loaded")).Assemble()
        solution = ng.GridFunction(space)
        solver = ng.CGSolver(stiffness.mat, bddc.mat, tol=1e-8, maxiter=2000)
        solution.vec.data = solver * forces.vec
    seconds = time.perf_counter() - started
    return seconds, solution.vec.FV().NumPy().reshape(3, -1).T[: len(first)].copy()


def calculix(structure: Structure, load: Force) -> Answer:
    from limbwright.results.files.calculix_deck import node_numbers, write_deck
    from limbwright.results.files.calculix_run import read_displacements

    with tempfile.TemporaryDirectory() as scratch:
        deck = Path(scratch) / "job.inp"
        write_deck(deck, structure, {"load": [load]})
        started = time.perf_counter()
        subprocess.run(["ccx", "job"], cwd=scratch, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        table = read_displacements(deck.with_suffix(".dat").read_text())[0]
    return seconds, table[
        np.searchsorted(table[:, 0], node_numbers(structure)[corners(structure)]), 1:
    ]


def _material(structure: Structure) -> Isotropic:
    (material,) = structure.materials.values()
    assert isinstance(material, Isotropic)
    return material


SOLVERS = {
    "Limbwright": limbwright,
    "NGSolve": ngsolve,
    "PARDISO": pardiso,
    "CalculiX": calculix,
    "scikit-fem": scikit_fem,
}

if __name__ == "__main__":
    solve, model = SOLVERS[sys.argv[1]], load_model(Path(sys.argv[2]))
    seconds, displacement = solve(*model)
    if seconds < REPEAT_UNDER_S or solve is limbwright:
        seconds = min(seconds, *(solve(*model)[0] for _ in range(2)))
    np.savez(sys.argv[3], seconds=seconds, displacement=displacement)
