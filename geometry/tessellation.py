"""A model's surfaces as triangles, for pictures."""

from typing import NamedTuple

from limbwright.core.arrays import Floats, Integers
from limbwright.geometry.kernel import in_kernel
from limbwright.geometry.model import Model


class Surface(NamedTuple):
    """Each face has points of its own, so that edges stay sharp under smooth shading."""

    points: Floats  # (points, 3)
    triangles: Integers  # (triangles, 3), anticlockwise from outside
    faces: Integers  # (triangles,) the model's face number


def tessellate(model: Model, tolerance: float = 0.1) -> dict[str, Surface]:
    """The surface of each body, within `tolerance` mm of the exact one."""
    surfaces: dict[str, Surface] = in_kernel(
        "triangulating:model_surfaces", model, tolerance, doing="making triangles"
    )
    return surfaces
