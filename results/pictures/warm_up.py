"""Imported by the picture process while the solver works: a first picture takes seconds."""

import numpy as np

from limbwright.results.files.surface_mesh import SurfaceMesh
from limbwright.results.pictures import painting  # noqa: F401
from limbwright.results.pictures.actors import outline_actor, painted_actor
from limbwright.results.pictures.camera import Camera, direction
from limbwright.results.pictures.stage import photograph

_skin = SurfaceMesh.from_triangles(
    ("part",), np.eye(3), np.array([[0, 1, 2]]), np.array([1]), np.array([0])
)
photograph(
    [painted_actor(_skin, np.zeros((3, 3), np.uint8)), outline_actor(_skin)],
    Camera.fitting(_skin.points, direction(30, 22), (16, 16)),
)
