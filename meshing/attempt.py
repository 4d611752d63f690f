"""One attempt at a mesh. This runs in the child process."""

from dataclasses import replace
from typing import Any

import numpy as np

from limbwright.core.arrays import Flags, Floats, format_vector
from limbwright.core.errors import LimbwrightError, Reservation
from limbwright.geometry.model import Model
from limbwright.meshing.budget import require_room
from limbwright.meshing.gap_warnings import gap_warnings, measured_fits, trim_warning
from limbwright.meshing.gaps import GapClosure, pair_name
from limbwright.meshing.generate import SLIVER, AttemptFailedError, Recipe
from limbwright.meshing.grading import count_triangles, mesh_edges, mesh_faces, size_limits
from limbwright.meshing.imprint import imprint, joined_faces
from limbwright.meshing.jacobians import shape_qualities
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.readout import JoinedMesh, read_second_order
from limbwright.meshing.repair import repair_elements
from limbwright.meshing.separation import separate_bodies
from limbwright.meshing.session import gmsh, gmsh_session
from limbwright.meshing.settings import MeshSettings
from limbwright.meshing.size_callback import SizeCallback
from limbwright.meshing.sizes import body_sizes, structural_bodies
from limbwright.meshing.topology import Region, load_regions

_SURFACE_ALGORITHMS = {"MeshAdapt": 1, "Frontal": 6}
VOLUME_ALGORITHMS = {"Delaunay": 1, "HXT": 10}
FLAT = 1e-7  # an element of a poorer shape has no volume to speak of


def attempt_mesh(model: Model, settings: MeshSettings, recipe: Recipe, closure: GapClosure) -> Mesh:
    with gmsh_session():
        try:
            regions, trimmed = imprint(model, load_regions(model), closure)
            joined = _run_gmsh(model, regions, settings, recipe)
        except LimbwrightError:
            raise
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific
                raise
            raise AttemptFailedError(f"{error}.") from None

    quality = make_valid(joined)
    pairs = joined_faces(regions)
    depths = {pair: trim.depth for pair, trim in trimmed.items() if trim.is_fit}
    threads = {pair: trim for pair, trim in trimmed.items() if not trim.is_fit}
    pressed = (gap for gap in closure.overlaps if pair_name(*gap.bodies) not in threads)
    closure = replace(closure, overlaps=tuple(pressed))
    warnings = list(gap_warnings(model, closure, pairs, depths, settings.gap_tolerance))
    warnings += [trim_warning(*each, settings.joints or ()) for each in threads.items()]
    quality["warnings"] = warnings + quality["warnings"]
    quality["reservations"] = [str(each) for each in warnings if isinstance(each, Reservation)]
    if fits := measured_fits(closure, pairs):
        quality["fits"] = [{"faces": sorted(g.numbers), "interference_mm": -g.width} for g in fits]
    sizes = {name: size * settings.scale for name, size in body_sizes(model, settings).items()}
    return replace(
        separate_bodies(joined, regions),
        quality={"method": str(recipe), "sizes_mm": sizes, **quality},
    )


def make_valid(joined: JoinedMesh) -> dict[str, Any]:
    """Repair the mesh in place, or refuse it. Returns its quality figures."""
    points, tets = joined.points, joined.tets

    def worst(values: Floats) -> str:
        return format_vector(points[tets[values.argmin()]].mean(axis=0))

    shapes = shape_qualities(points, tets)
    if not shapes.min() >= FLAT:
        raise AttemptFailedError(f"an element at {worst(shapes)} is flat.")
    pinned, planes = _freedom(joined)
    on_cad = points[pinned]
    jacobians, repaired = repair_elements(points, tets, pinned, planes)
    if not jacobians.min() > 0:
        raise AttemptFailedError(f"an element at {worst(jacobians)} stays inverted.")
    shifts = np.linalg.norm(points[pinned] - on_cad, axis=1)
    slivers = int(np.sum(shapes < SLIVER))
    warning = (
        f"The mesh has {slivers} nearly flat elements, the worst at {worst(shapes)}. They slow the "
        "solver, and stresses in them are unsure. Remove the sliver of the part there, or use a "
        "smaller mesh size."
    )
    return {
        "min_scaled_jacobian": float(jacobians.min()),
        "min_shape": float(shapes.min()),
        "mean_shape": float(shapes.mean()),
        "slivers": slivers,
        "repaired_elements": repaired,
        "straightened_nodes": int(np.sum(shifts > 1e-9)),
        "max_straightening_mm": float(shifts.max(initial=0)),
        "warnings": [warning] if slivers else [],
    }


def _freedom(joined: JoinedMesh) -> tuple[Flags, Floats]:
    """The nodes on CAD edges or curved faces, and the normals of those inside flat faces."""
    faces_at = np.zeros(len(joined.points), dtype=np.int16)
    planes = np.zeros_like(joined.points)
    for patch in joined.patches.values():
        faces_at[patch.triangles] += 1 if patch.is_flat else 2
        planes[patch.triangles] = patch.normals
    return faces_at > 1, planes


def _run_gmsh(
    model: Model, regions: list[Region], settings: MeshSettings, recipe: Recipe
) -> JoinedMesh:
    gmsh.option.setNumber("Mesh.Algorithm", _SURFACE_ALGORITHMS[recipe.surface])
    gmsh.option.setNumber("Mesh.Algorithm3D", VOLUME_ALGORITHMS[recipe.volume])
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", settings.curvature / settings.scale)
    sizes = body_sizes(model, settings)
    # Elements much wider than a wall is thick cannot be improved, and trying takes minutes.
    thinness = min(2 * b.volume / b.area / sizes[b.name] for b in structural_bodies(model))
    gmsh.option.setNumber("Mesh.OptimizeThreshold", min(0.3, 0.9 * thinness / settings.scale))
    limits = size_limits(regions, sizes, settings, recipe.floor)
    callback = SizeCallback(limits, settings.growth * settings.scale)
    require_room(model, settings, count_triangles(regions, callback))
    if settings.size_field is not None:
        callback.refine(settings.size_field)
    mesh_edges(callback)
    mesh_faces(callback)
    require_room(model, settings, gmsh.option.getNumber("Mesh.NbTriangles"))
    gmsh.model.mesh.generate(3)
    return read_second_order(regions)
