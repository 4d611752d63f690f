"""`lighten` against pyMOTO on a 3D cantilever. It needs `pip install pymoto`.

The beam is clamped at one end and pushed down over the other, and half of it is removed. pyMOTO
gets the same volume, kept ends, filter radius and erosion, on its own hexahedra with its own
optimiser. Ours is the compliance of the finished part, meshed anew. Voxels make a shape seem
stiffer, so pyMOTO also solves our part on its voxels.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pymoto
import pyvista

from limbwright.studies import Study, lighten

LENGTH, WIDTH, HEIGHT = 60.0, 15.0, 30.0
MODULUS, POISSON, FORCE = 70_000.0, 0.3, 500.0
WALL, RADIUS, ERODED, KEPT = 2.6, 4.42, 0.7, 3.0
VOXEL = 1.5


def ours():
    """The whole beam's compliance, the lightened one's, the share that is left, and its shape."""
    with tempfile.TemporaryDirectory() as folder:
        script = f"import cadquery as cq\nresult = cq.Workplane().box({LENGTH}, {WIDTH}, {HEIGHT})"
        Path(folder, "beam.py").write_text(script)
        material = {"base": "al-7075-t6", "youngs_modulus": MODULUS, "poisson_ratio": POISSON}
        load = {"on": {"plane": "x", "at": "max"}, "force": [0, 0, -FORCE]}
        data = {
            "model": {"script": "beam.py", "material": material},
            "support": {"on": {"plane": "x", "at": "min"}},
            "case": {"name": "tip", "load": load},
        }
        study = Study(data, "beam", Path(folder))
        found = lighten(study, {"remove": 50, "min_wall": WALL, "symmetry": "y", "size": 2.5})
        runs = study.run(), found.result
        energies = (run.summary()["cases"]["tip"]["stored_energy_j"] for run in runs)
        return *(2000 * energy for energy in energies), 1 - found.removed, found.result.model


def in_voxels(model, counts, finer=6):
    """How full each voxel of the half beam is, in pyMOTO's order."""
    facets, step = model.bodies[0].facets, VOXEL / finer
    origin = np.array([-LENGTH / 2, 0, -HEIGHT / 2]) + step / 2
    grid = pyvista.ImageData(
        dimensions=np.multiply(counts, finer), spacing=[step] * 3, origin=origin
    )
    surface = pyvista.PolyData.from_regular_faces(facets.points, facets.triangles)
    mask = np.array(surface.voxelize_binary_mask(reference_volume=grid)["mask"])
    return (
        mask.reshape([n for count in counts[::-1] for n in (count, finer)]).mean((1, 3, 5)).ravel()
    )


def theirs(share, model):
    """The same, from the half of the beam on one side of its mirror plane; and that of `model`."""
    counts = [round(length / VOXEL) for length in (LENGTH, WIDTH / 2, HEIGHT)]
    domain = pymoto.VoxelDomain(*counts, VOXEL, VOXEL, VOXEL)
    x, y, z = domain.get_node_position()
    held = np.flatnonzero(x == 0)
    fixed = np.unique([*(3 * held[:, None] + range(3)).ravel(), *(3 * np.flatnonzero(y == 0) + 1)])
    areas = (x == x.max()) / (1 + np.isin(y, (0, y.max()))) / (1 + np.isin(z, (0, z.max())))
    forces = np.zeros(3 * domain.nnodes)
    forces[2::3] = -FORCE / 2 * areas / areas.sum()
    along = x[domain.conn].mean(axis=1)
    kept = np.flatnonzero((along < KEPT) | (along > LENGTH - KEPT))

    def compliance(stiffness):
        matrix = pymoto.AssembleStiffness(
            domain, bc=fixed, e_modulus=MODULUS, poisson_ratio=POISSON
        )(stiffness)
        return pymoto.EinSum("i,i->")(
            pymoto.LinSolve(solver=pymoto.solvers.SolverSparseCholeskyCVXOPT())(matrix, forces),
            forces,
        )

    def projected(field, sharpness, level):
        low, high = np.tanh(sharpness * level), np.tanh(sharpness * (1 - level))
        step = f"({low} + tanh({sharpness} * (inp0 - {level}))) / {low + high}"
        return pymoto.SetValue(kept, 1.0)(pymoto.MathExpression(step)(field))

    def of_densities(densities):
        return 2 * float(compliance(pymoto.Signal("", 1e-6 + densities)).state)

    whole, on_voxels = map(of_densities, (np.ones(domain.nel), in_voxels(model, counts)))
    variables = pymoto.Signal("x", np.full(domain.nel, share))
    for sharpness, steps in ((2, 25), (4, 15), (8, 15), (16, 15)):
        with pymoto.Network() as network:
            field = pymoto.SetValue(kept, 1.0)(variables)
            field = pymoto.DensityFilter(domain, radius=RADIUS / VOXEL)(field)
            eroded, part = (projected(field, sharpness, level) for level in (ERODED, 0.5))
            work = compliance(pymoto.MathExpression("1e-3 + 0.999 * inp0^3")(eroded))
            volume = pymoto.EinSum("i->")(part)
            responses = [
                pymoto.Scaling(scaling=100.0)(work),
                pymoto.Scaling(scaling=10.0, maxval=share * domain.nel)(volume),
            ]
        pymoto.minimize_mma(variables, responses, network, maxit=steps, verbosity=0)
        network.response()
    # A voxel that the surface cuts is as stiff as it is full.
    return whole, of_densities(part.state), float(part.state.mean()), on_voxels


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="pymoto")
    whole, light, share, model = ours()
    print(f"Limbwright: {light:.2f} N·mm with {share:.1%} of the beam; {whole:.2f} with all")
    whole, peer, share, on_voxels = theirs(share, model)
    print(f"pyMOTO: {peer:.2f} N·mm with {share:.1%} of the beam; {whole:.2f} with all")
    print(f"Limbwright's shape on pyMOTO's voxels: {on_voxels:.2f} N·mm")
    print(f"Difference: {light / peer - 1:+.1%}; on the same voxels {on_voxels / peer - 1:+.1%}")
