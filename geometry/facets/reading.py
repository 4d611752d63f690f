"""An STL, OBJ or 3MF file as a model."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.core.errors import InputError, Reservation
from limbwright.core.files import as_utf8, read_text
from limbwright.geometry.cad_files import unit_scale
from limbwright.geometry.design import Notes
from limbwright.geometry.facets.bodies import faceted_body
from limbwright.geometry.facets.checking import SurfaceError, solids_of, welded
from limbwright.geometry.facets.recognition import recognise, with_faces
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.three_mf import Triangles, read_3mf
from limbwright.geometry.facets.triangles import compacted, dot, unit
from limbwright.geometry.model import Body, Face, Model
from limbwright.geometry.naming import body_names
from limbwright.geometry.scans.obj import obj_polygons
from limbwright.geometry.scans.reading import parse_stl
from limbwright.geometry.scans.record import fans

_MOST_TRIANGLES = 2_000_000
_MOST_NOISE = 2e-5  # of the diagonal; coordinates that seem coarser are simply round numbers


def import_triangles(path: Path, length_unit: str | None) -> Model:
    where, suffix = f'model.file = "{path}"', path.suffix.lower()
    if suffix == ".3mf" and length_unit is not None:
        raise InputError(
            f'model.unit = "{length_unit}": a 3MF file states its own. Leave this out.'
        )
    scale = unit_scale(length_unit or "mm")
    try:
        solids = [each for part in _read(path) for each in _solids(part, scale)]
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}. Make it readable.") from None
    except SurfaceError as error:
        raise InputError(f"{where}: {error}.") from None
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{where}: it cannot be read as {suffix[1:].upper()}: {error}. It may be cut short; "
            "copy or export it again."
        ) from None
    names = body_names([name for name, _ in solids], path.stem if len(solids) == 1 else "solid")
    bodies, faces, warnings = list[Body](), list[Face](), list[str]()
    for name, (_, facets) in zip(names, solids, strict=True):
        body, own, doubts = faceted_body(name, facets, len(faces) + 1)
        bodies, faces, warnings = [*bodies, body], faces + own, warnings + doubts
    if suffix != ".3mf" and length_unit is None:
        size = np.ptp([corner for body in bodies for corner in body.bounds], axis=0)
        text = (
            f"{path.name} states no unit, and was read in mm: it is "
            f"{' × '.join(f'{each:.4g}' for each in size)} mm. Give its unit, as in "
            'model.unit = "mm" or "in".'
        )
        warnings.insert(0, Reservation(text, "assumed-unit"))
    return Model(tuple(bodies), tuple(faces), notes=Notes(warnings=tuple(warnings)))


def _read(path: Path) -> list[Triangles]:
    if path.suffix.lower() == ".3mf":
        parts = read_3mf(path)
    elif path.suffix.lower() == ".obj":
        points, polygons = obj_polygons(read_text(path, "model.file", any_code_page=True))
        parts = [Triangles("", points, _triangulated(points, polygons))]
    else:
        content = path.read_bytes()
        is_marked = content[:2] in (b"\xff\xfe", b"\xfe\xff") and b"f\0a\0c\0e\0t" in content[:999]
        scan = parse_stl(as_utf8(content)[0] if is_marked else content)
        parts = [Triangles("", scan.points, scan.triangles)]
    parts = [part for part in parts if len(part.triangles)]
    if not parts:
        raise ValueError("it holds no triangles")
    if (count := sum(len(part.triangles) for part in parts)) > _MOST_TRIANGLES:
        raise SurfaceError(f"it has {count:,} triangles, over {_MOST_TRIANGLES:,}. Export fewer")
    for part in parts:
        if not 0 <= part.triangles.min() <= part.triangles.max() < len(part.points):
            raise ValueError("a face names a vertex that it lacks")
        if not (np.abs(part.points[part.triangles]) < 1e12).all():
            raise ValueError("a coordinate is not a number")
    return parts


def _triangulated(points: Floats, polygons: list[list[int]]) -> Integers:
    if fans(polygons).max(initial=-1) >= len(points):
        raise ValueError("a face names a vertex that it lacks")
    return np.array([each for polygon in polygons for each in _ears(points, polygon)], np.int64)


def _ears(points: Floats, polygon: list[int]) -> Iterator[list[int]]:
    """A fan would fold over where the polygon is not convex."""
    while len(polygon) > 3:
        at = points[polygon] - points[polygon[0]]
        before, after = np.roll(at, 1, axis=0), np.roll(at, -1, axis=0)
        normal = np.cross(at, after).sum(axis=0)
        turns = np.cross(unit(at - before), unit(after - at)) @ normal
        for ear in np.argsort(-turns).tolist():
            corners = np.array([before[ear], at[ear], after[ear]])
            inward = np.cross(normal, corners[[1, 2, 0]] - corners)
            others = at[(at[:, None] != corners).any(axis=2).all(axis=1)]
            if turns[ear] <= 0 or not (dot(others[:, None] - corners, inward) >= 0).all(1).any():
                break
        yield [polygon[ear - 1], polygon[ear], polygon[(ear + 1) % len(polygon)]]
        polygon = polygon[:ear] + polygon[ear + 1 :]
    yield polygon


def _solids(part: Triangles, scale: float) -> Iterator[tuple[str, Facets]]:
    used = part.points[np.unique(part.triangles)]
    noise = scale * _rounding(used)
    points, triangles, kept = welded(scale * part.points, part.triangles, min(noise, 1e-4))
    for own in solids_of(points, triangles, noise):
        solid = compacted(points, triangles[own])
        if part.face is None:
            yield part.name, recognise(*solid, noise)
        else:
            yield part.name, with_faces(*solid, part.face[kept][own], noise)


def _rounding(points: Floats) -> float:
    """How far a coordinate may be off: by single precision, or by the digits that were written."""
    values = np.abs(points[points != 0])
    largest = float(values.max(initial=1e-30))
    noise = 1e-7 * largest
    values = values[values > 1e-3 * largest]
    for digits in range(7, 3, -1):
        step = 10.0 ** (math.floor(math.log10(largest)) + 1 - digits)
        for steps in (step, 10 ** (np.floor(np.log10(values)) + 1 - digits)):  # fixed or floating
            if np.abs(values / steps - np.round(values / steps)).max(initial=0) < 1e-4:
                noise = max(noise, step / 2)
    return max(1e-7 * largest, min(noise, _MOST_NOISE * math.hypot(*np.ptp(points, axis=0))))
