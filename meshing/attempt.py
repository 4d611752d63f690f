"""One attempt at a mesh. This runs in the child process."""

from dataclasses import replace

import numpy as np

from limbwright.core.arrays import format_vector
from limbwright.core.errors import LimbwrightError
from limbwright.geometry.model import Model
from limbwright.meshing.budget import require_room
from limbwright.meshing.generate import AttemptFailedError, Recipe
from limbwright.meshing.grading import estimate_from_edges, mesh_edges, mesh_faces, size_limits
from limbwright.meshing.jacobians import scaled_jacobians, shape_qualities
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.readout import JoinedMesh, read_second_order
from limbwright.meshing.repair import straighten
from limbwright.meshing.separation import separate_bodies
from limbwright.meshing.session import gmsh, gmsh_session
from limbwright.meshing.settings import MeshSettings
from limbwright.meshing.size_callback import SizeCallback
from limbwright.meshing.sizes import body_sizes
from limbwright.meshing.topology import Region, load_regions

_SURFACE_ALGORITHMS = {"MeshAdapt": 1, "Frontal": 6}
_VOLUME_ALGORITHMS = {"Delaunay": 1, "HXT": 10}
LEAST_SHAPE = 1e-4


def attempt_mesh(model: Model, settings: MeshSettings, recipe: Recipe) -> Mesh:
    with gmsh_session():
        try:
            regions = load_regions(model)
            joined = _run_gmsh(model, regions, settings, recipe)
        except LimbwrightError:
            raise
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific
                raise
            raise AttemptFailedError(f"{error}.") from None

    shapes = shape_qualities(joined.points, joined.tets)
    if shapes.min() < LEAST_SHAPE:
        place = format_vector(joined.points[joined.tets[shapes.argmin()]].mean(axis=0))
        raise AttemptFailedError(f"an element at {place} is flat.")
    on_cad = joined.points.copy()
    straighten(joined.points, joined.tets)
    jacobians = scaled_jacobians(joined.points, joined.tets)
    if jacobians.min() <= 0:
        place = format_vector(joined.points[joined.tets[jacobians.argmin()]].mean(axis=0))
        raise AttemptFailedError(f"an element at {place} stays inverted.")
    shifts = np.linalg.norm(joined.points - on_cad, axis=1)
    quality = {
        "method": str(recipe),
        "sizes_mm": {n: s * settings.scale for n, s in body_sizes(model, settings).items()},
        "min_scaled_jacobian": float(jacobians.min()),
        "min_shape": float(shapes.min()),
        "mean_shape": float(shapes.mean()),
        "straightened_nodes": int(np.count_nonzero(shifts)),
        "max_straightening_mm": float(shifts.max()),
    }
    return replace(separate_bodies(joined, regions), quality=quality)


def _run_gmsh(
    model: Model, regions: list[Region], settings: MeshSettings, recipe: Recipe
) -> JoinedMesh:
    gmsh.option.setNumber("Mesh.Algorithm", _SURFACE_ALGORITHMS[recipe.surface])
    gmsh.option.setNumber("Mesh.Algorithm3D", _VOLUME_ALGORITHMS[recipe.volume])
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", settings.curvature / settings.scale)
    limits = size_limits(regions, body_sizes(model, settings), settings, recipe.floor)
    callback = SizeCallback(limits, settings.growth * settings.scale)
    require_room(model, settings, estimate_from_edges(regions, callback))
    if (field := settings.size_field) is not None:
        callback.refine(replace(field, sizes=np.maximum(field.sizes, settings.min_size or 0)))
    mesh_edges(callback)
    mesh_faces(callback)
    gmsh.model.mesh.generate(3)
    return read_second_order(regions)
