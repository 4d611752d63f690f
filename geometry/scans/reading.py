"""Scan files: STL, PLY, OBJ and AAOP."""

import io
from pathlib import Path

import numpy as np

from limbwright.core.errors import InputError
from limbwright.core.files import read_text, require_file
from limbwright.geometry.scans.aop import parse_aop
from limbwright.geometry.scans.record import Scan, ScanError

SUFFIXES = (".stl", ".ply", ".obj", ".aop")


def read_scan(path: Path, field: str) -> Scan:
    """`field` is where the user named the file."""
    require_file(path, field)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise ScanError(f"a scan's name must end in {', '.join(SUFFIXES)}. Export it as one.")
    if suffix == ".aop":
        return parse_aop(read_text(path, field))
    try:
        content = read_text(path, field).encode() if suffix == ".obj" else path.read_bytes()
    except OSError as error:
        raise InputError(f'{field} = "{path}": {error.strerror}. Make it readable.') from None
    return _parse_mesh(content, suffix[1:])


def _parse_mesh(content: bytes, kind: str) -> Scan:
    import trimesh

    try:
        # From memory, so that no texture or other file that it names is opened.
        mesh = trimesh.load_mesh(io.BytesIO(content), kind, process=False, skip_materials=True)
        points, triangles = np.asarray(mesh.vertices, float), np.asarray(mesh.faces, np.int64)
        triangles = triangles.reshape(-1, 3)
        triangles = triangles[np.isfinite(points).all(axis=1)[triangles].all(axis=1)]
    except Exception:  # each of trimesh's parsers fails in its own way
        raise ScanError(
            f"it cannot be read as {kind.upper()}. It may be cut short; copy or export it again."
        ) from None
    if not len(triangles):
        raise ScanError(
            "it holds no triangles: it is a cloud of points, or empty, or cut short. Export a "
            "mesh from the scanner's program."
        )
    return Scan(points, triangles)
