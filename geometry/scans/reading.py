"""Scan files: STL, PLY, OBJ and AAOP."""

import io
from pathlib import Path

import numpy as np

from limbwright.core.errors import InputError
from limbwright.core.files import read_text, require_file
from limbwright.geometry.scans.aop import parse_aop
from limbwright.geometry.scans.obj import parse_obj
from limbwright.geometry.scans.ply import parse_ply
from limbwright.geometry.scans.record import Scan, ScanError, Turning

SUFFIXES = (".stl", ".ply", ".obj", ".aop")
_STL_HEAD, _STL_TRIANGLE = 84, 50  # bytes


def read_scan(path: Path, field: str, spokes: Turning | None = None) -> Scan:
    """`field` is where the user named the file."""
    require_file(path, field)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise ScanError(f"a scan's name must end in {', '.join(SUFFIXES)}. Export it as one.")
    if suffix == ".aop":
        return parse_aop(read_text(path, field, any_code_page=True), spokes)
    if spokes:
        raise ScanError("only an AAOP file has spokes. Remove scan_spokes.")
    try:
        if suffix == ".obj":
            scan = parse_obj(read_text(path, field, any_code_page=True))
        else:
            scan = (parse_ply if suffix == ".ply" else parse_stl)(path.read_bytes())
        if scan.triangles.size and scan.triangles.max() >= len(scan.points):
            raise ValueError("a face names a vertex that it lacks")
    except OSError as error:
        raise InputError(f'{field} = "{path}": {error.strerror}. Make it readable.') from None
    except (ValueError, OverflowError) as error:
        raise ScanError(
            f"it cannot be read as {suffix[1:].upper()}: {error}. It may be cut short; copy or "
            "export it again."
        ) from None
    triangles = scan.triangles[np.isfinite(scan.points[scan.triangles]).all(axis=(1, 2))]
    if not len(triangles):
        raise ScanError(
            "it holds no triangles: it is a cloud of points, or empty, or cut short. Export a "
            "mesh from the scanner's program."
        )
    return Scan(scan.points, triangles)


def parse_stl(content: bytes) -> Scan:
    """trimesh reads it, but only if a binary file ends with its last triangle."""
    import trimesh

    count = int.from_bytes(content[_STL_HEAD - 4 : _STL_HEAD], "little")
    if (end := _STL_HEAD + _STL_TRIANGLE * count) <= len(content):  # text would count gigabytes
        rest = content[end:]
        if len(rest) % _STL_TRIANGLE == 0 and rest.strip(b"\0 \r\n"):
            raise ValueError(f"it counts {count} triangles, and has more")
        content = content[:end]
    else:
        content = content.lower().decode("ascii", "ignore").replace(",", ".").encode()
        content = content.replace(b"\r", b"\n")
        count = content.count(b"endfacet")
    try:
        mesh = trimesh.load_mesh(io.BytesIO(content), "stl", process=False)
        points, triangles = np.asarray(mesh.vertices, float), np.asarray(mesh.faces, np.int64)
    except Exception:  # trimesh fails in many ways
        raise ValueError("its triangles are not whole") from None
    if len(triangles) != count:
        raise ValueError("its triangles are not whole")
    return Scan(points.reshape(-1, 3), triangles.reshape(-1, 3))
