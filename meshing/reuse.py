"""A mesh that an earlier run made of the same solids with the same settings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbwright.core.reuse import reused
from limbwright.geometry.model import Model
from limbwright.meshing.generate import mesh_model
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.settings import MeshSettings
from limbwright.meshing.sizes import structural_bodies

_LEAST_SECONDS = 0.3


def reused_mesh(model: Model, settings: MeshSettings) -> Mesh:
    mesh = reused(mesh_inputs(model, settings), lambda: mesh_model(model, settings), _LEAST_SECONDS)
    return replace(mesh, quality={**mesh.quality, "shape_digest": model.shape_digest})


def mesh_inputs(model: Model, settings: MeshSettings) -> Iterator[str | bytes]:
    """All that decides a mesh. Materials, loads and the bodies that are not meshed do not."""
    bodies = {body.name: body for body in structural_bodies(model)}
    yield repr(("mesh", replace(settings, size_field=None), list(bodies)))
    yield repr([face for face in model.faces if face.body in bodies])
    yield from (body.shape for body in bodies.values())
    if settings.joints is None:
        yield repr((model.joints, model.named_faces))
    if (field := settings.size_field) is not None:
        yield np.column_stack([field.points, field.sizes, field.reach]).tobytes()
