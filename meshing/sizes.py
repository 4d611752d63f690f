"""The element size that suits each body."""

import math

from limbwright.core.errors import InputError, suggestion
from limbwright.geometry.model import Body, Model
from limbwright.meshing.settings import MeshSettings


def structural_bodies(model: Model) -> list[Body]:
    bodies = [body for body in model.bodies if body.role == "structural"]
    if not bodies:
        raise InputError('model: it has no body to mesh. Give a part the role "structural".')
    return bodies


def default_size(body: Body) -> float:
    """About 2,000 surface triangles, but fewer on a block and more on a thin shell."""
    wall = 2 * body.volume / body.area
    breadth = math.sqrt(body.area)
    coarsest = min(max(3 * wall, breadth / 100), math.dist(*body.bounds) / 8)
    return min(max(breadth / 30, wall / 2), coarsest)


def body_sizes(model: Model, settings: MeshSettings) -> dict[str, float]:
    """The largest size in each structural body, before `settings.scale`."""
    names = [body.name for body in model.bodies]
    for name, size in settings.body_sizes.items():
        if name not in names:
            raise InputError(
                f"mesh.body_sizes.{name} = {size:g}: there is no such body. "
                + suggestion(name, names)
            )
    for number in settings.face_sizes.keys() - {face.number for face in model.faces}:
        raise InputError(
            f"mesh.face_sizes: there is no face {number}. Choose from 1 to {len(model.faces)}."
        )
    return {
        body.name: settings.body_sizes.get(body.name)
        or settings.size
        or max(default_size(body), settings.min_size or 0)
        for body in structural_bodies(model)
    }
