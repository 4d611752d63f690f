"""A model's surfaces as triangles, for pictures."""

from functools import partial
from typing import NamedTuple

from limbwright.core.arrays import Floats, Integers
from limbwright.core.reuse import reused
from limbwright.geometry.kernel import in_kernel
from limbwright.geometry.model import Model


class Surface(NamedTuple):
    """Each face has points of its own, so that edges stay sharp under smooth shading."""

    points: Floats  # (points, 3)
    triangles: Integers  # (triangles, 3), anticlockwise from outside
    faces: Integers  # (triangles,) the model's face number


def tessellate(model: Model, tolerance: float = 0.1) -> dict[str, Surface]:
    """The surface of each body, within `tolerance` mm of the exact one."""
    first, surfaces = {face.body: face.number for face in reversed(model.faces)}, {}
    for body in model.bodies:
        make = partial(
            in_kernel, "triangulating:body_surface", body, tolerance, doing="making triangles"
        )
        surface = reused(("triangles", body.shape, repr(tolerance)), make)
        surfaces[body.name] = surface._replace(faces=surface.faces + first[body.name] - 1)
    return surfaces
