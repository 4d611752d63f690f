"""gmsh's global state, from a clean start to a clean end. For the child process only."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from limbwright.core.errors import ComputeError

_DEBIAN_PACKAGES = {
    "libGLU": "libglu1-mesa",
    "libGL": "libgl1",
    "libOpenGL": "libopengl0",
    "libX11": "libx11-6",
    "libXcursor": "libxcursor1",
    "libXext": "libxext6",
    "libXfixes": "libxfixes3",
    "libXft": "libxft2",
    "libXinerama": "libxinerama1",
    "libXrender": "libxrender1",
    "libfontconfig": "libfontconfig1",
    "libgomp": "libgomp1",
}

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,  # more threads give a different mesh each time
    "General.AbortOnError": 2,
    "Geometry.OCCParallel": 0,
    "Mesh.Renumber": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,  # the size callback grades instead
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCircleNodes": 8,
}


def _import_gmsh() -> Any:
    try:
        import gmsh
    except OSError as error:
        library = re.search(r"(lib\w+)\.so", str(error))
        package = _DEBIAN_PACKAGES.get(library[1] if library else "")
        remedy = (
            f"Install the package {package} (on Debian or Ubuntu: apt install {package})"
            if package
            else "Install the system package that holds that library"
        )
        raise ComputeError(f"gmsh cannot start: {error}. {remedy}.") from None
    return gmsh


gmsh = _import_gmsh()


@contextlib.contextmanager
def gmsh_session() -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        yield
    finally:
        gmsh.finalize()
