"""STL files in mm, each read back and checked before it is kept. Runs in the CAD process."""

from pathlib import Path

import numpy as np
import trimesh

from limbwright.core.arrays import Floats, Integers
from limbwright.core.errors import ComputeError
from limbwright.core.files import atomic_path
from limbwright.geometry.facets.triangles import enclosed_volumes
from limbwright.geometry.model import Body
from limbwright.geometry.triangulating import body_surface

# Greatest distance from the exact surface in mm, and greatest turn between triangles in radians.
_ATTEMPTS = ((0.05, 0.3), (0.02, 0.15), (0.005, 0.08))
_VOLUME_TOLERANCE = 0.005


def write_part(body: Body, path: Path) -> None:
    with atomic_path(path) as scratch:
        for tolerance, angle in _ATTEMPTS:
            scratch.write_bytes(_closed_mesh(body, tolerance, angle).export(file_type="stl"))
            if (fault := find_fault(scratch, _volume(body))) is None:
                return
        raise ComputeError(f'The STL of "{body.name}" {fault}, so it was not kept. Use the STEP.')


def checked_mesh(body: Body) -> trimesh.Trimesh:
    """Closed triangles of the right volume, for another format than STL."""
    for tolerance, angle in _ATTEMPTS:
        mesh = _closed_mesh(body, tolerance, angle)
        if (fault := _fault(mesh, _volume(body))) is None:
            return mesh
    raise ComputeError(f'The surface of "{body.name}" {fault} as triangles. Use the STEP.')


def closed_triangles(body: Body) -> tuple[Floats, Integers]:
    mesh = checked_mesh(body)
    return np.array(mesh.vertices), np.array(mesh.faces)


def find_fault(path: Path, volume: float) -> str | None:
    """What would trouble a slicer in an STL file that should enclose `volume`, if anything."""
    return _fault(trimesh.load_mesh(path, file_type="stl"), volume)


def _volume(body: Body) -> float:
    """A faceted body is written with the triangles that it came with."""
    return float(enclosed_volumes(body.facets.corners).sum()) if body.facets else body.volume


def _fault(mesh: trimesh.Trimesh, volume: float) -> str | None:
    if not mesh.is_watertight:
        return "is not closed"
    if not mesh.is_winding_consistent:
        return "is not wound consistently"
    if abs(mesh.volume - volume) > _VOLUME_TOLERANCE * volume:
        return f"encloses {mesh.volume:.6g} mm³ instead of {volume:.6g}"
    return None


def _closed_mesh(body: Body, tolerance: float, angle: float) -> trimesh.Trimesh:
    surface = body_surface(body, tolerance, angle)
    # Neighbouring faces must meet in the very same points, at the file's single precision.
    rounded = surface.points.round(6).astype(np.float32) + 0.0
    points, index = np.unique(rounded, axis=0, return_inverse=True)
    triangles = index.ravel()[surface.triangles]
    # At the pole of a sphere or the tip of a cone, two corners of a triangle coincide.
    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return trimesh.Trimesh(points, triangles[proper], process=False)
