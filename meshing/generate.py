"""From a model to a checked mesh, by a ladder of attempts in a child process."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from limbwright.core.errors import ComputeError, InputError
from limbwright.core.isolation import Worker, WorkerLostError
from limbwright.geometry.model import Model
from limbwright.meshing.budget import estimate_mesh, require_room
from limbwright.meshing.gap_closing import close_gaps
from limbwright.meshing.gaps import TOUCHING, GapClosure
from limbwright.meshing.grafting import Graft, mesh_with_facets
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.settings import MeshSettings

MESHER = Worker("mesher", preload="limbwright.meshing.attempt")
_of_thread = threading.local()


class AttemptFailedError(ComputeError):
    """One way of meshing failed, and another may succeed."""


@dataclass(frozen=True)
class Recipe:
    surface: str
    volume: str
    scale: float = 1.0
    floor: float = 1.0  # multiplies the smallest size that curvature may ask for

    def __str__(self) -> str:
        sizes = "" if self.scale == 1 else f", sizes × {self.scale:g}"
        return f"{self.surface} and {self.volume}{sizes}"


LADDER = (
    Recipe("Frontal", "HXT"),
    Recipe("MeshAdapt", "Delaunay"),
    Recipe("Frontal", "Delaunay", scale=0.75, floor=0.5),
    Recipe("MeshAdapt", "HXT", scale=0.5, floor=0.5),
    Recipe("MeshAdapt", "Delaunay", scale=0.9, floor=4),
)
# Flatter elements than this slow the solver down, so another attempt is worth its time.
SLIVER = 1e-3


def mesh_model(model: Model, settings: MeshSettings | None = None) -> Mesh:
    """Mesh the structural bodies. The same input gives the same mesh."""
    settings = settings or MeshSettings()
    require_room(model, settings)
    if any(body.facets for body in model.bodies if body.role == "structural"):
        return mesh_with_facets(model, settings, mesh_model, _climb_ladder)
    closure = close_gaps(model, settings, _mesher())
    try:
        return _climb_ladder(model, settings, closure)
    except ComputeError:
        if closure.boolean_tolerance == TOUCHING:
            raise
    # Merging by tolerance can ruin small features. The gaps then stay open, with a reservation.
    return _climb_ladder(model, settings, replace(closure, boolean_tolerance=TOUCHING))


@contextlib.contextmanager
def own_mesher() -> Iterator[None]:
    """This thread then meshes beside the others, in a process that ends with the block."""
    _of_thread.mesher = Worker("mesher", preload="limbwright.meshing.attempt")
    try:
        yield
    finally:
        _of_thread.__dict__.pop("mesher").close()


def _mesher() -> Worker:
    mesher: Worker = getattr(_of_thread, "mesher", MESHER)
    return mesher


def _climb_ladder(model: Model, settings: MeshSettings, closure: GapClosure | Graft) -> Mesh:
    failures: list[str] = []
    meshes: list[Mesh] = []
    for recipe in LADDER:
        try:
            meshes.append(_attempt(model, settings, recipe, closure))
        except (AttemptFailedError, WorkerLostError) as error:
            failures.append(f"{recipe}: {error}")
            continue
        except InputError:
            if recipe.scale == 1:
                raise
            failures.append(f"{recipe}: the mesh would be too large.")
            continue
        # Slivers that two methods both leave belong to the shape itself.
        if meshes[-1].quality["min_shape"] >= SLIVER or len(meshes) == 2:
            break
    if not meshes:
        raise ComputeError(
            "The model could not be meshed. Try another mesh.size, or remove the smallest "
            "features of the part. The attempts were:\n  " + "\n  ".join(failures)
        )
    mesh = max(meshes, key=lambda mesh: mesh.quality["min_shape"])
    if len(mesh.tets) > 200_000:
        _mesher().stop()  # gives its memory to the solver
    return replace(
        mesh,
        quality={**mesh.quality, "failed_attempts": failures, "shape_digest": model.shape_digest},
    )


def _attempt(
    model: Model, settings: MeshSettings, recipe: Recipe, closure: GapClosure | Graft
) -> Mesh:
    settings = replace(settings, scale=settings.scale * recipe.scale)
    # Generous, so that a busy machine ends on the same rung as an idle one.
    time_limit = settings.time_limit or round(
        90 + 0.3 * len(model.faces) + 1e-3 * estimate_mesh(model, settings).elements
    )
    if settings.size_field is not None and not settings.time_limit:
        time_limit += len(settings.size_field.sizes) // 100
    target = "limbwright.meshing.attempt:attempt_mesh"
    if isinstance(closure, Graft):
        target = "limbwright.meshing.faceted:attempt_faceted"
    return _mesher().call(target, model, settings, recipe, closure, time_limit=time_limit)
