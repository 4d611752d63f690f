"""A part laid on the bed, saved as 3MF, and what would spoil it. Runs in the CAD process."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import trimesh

from limbwright.core.arrays import Floats, format_vector
from limbwright.core.directions import axes_about
from limbwright.geometry.facets.three_mf import Triangles, write_3mf
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.stl_writing import checked_mesh
from limbwright.geometry.workshop.features import own_axes
from limbwright.geometry.workshop.jobs import Item, Printer
from limbwright.geometry.workshop.thin_walls import thin_wall

_OVERHANG = np.cos(np.radians(45))
_TURNS = np.radians([0, 90, *range(2, 90, 2), *range(92, 180, 2)])


def prepare_print(item: Item, printer: Printer, path: Path | None) -> list[str]:
    """Writes the 3MF file if there is a `path`, and returns warnings."""
    body, bed = item.bodies[0], np.array(printer.bed)
    mesh = checked_mesh(body)
    if item.build_direction:
        poses = [axes_about(np.array(item.build_direction))]
    else:
        axes = np.eye(3) if body.facets else own_axes(solid_of(body), mesh.vertices)
        poses = [np.roll(axes, n, axis=0) * [[1], [s], [s]] for n in range(3) for s in (1, -1)]
    laid = [_turned_to_fit(mesh.vertices @ pose.T, bed) for pose in poses]
    points = min(laid, key=lambda at: (max(_fill(at, bed), 1), _support(mesh, at)))
    low, high = points.min(axis=0), points.max(axis=0)
    points = points - [*(low + high - bed)[:2] / 2, low[2]]
    if path:
        write_3mf(path, Triangles(item.name, points, mesh.faces))
    warnings = []
    if _fill(points, bed) > 1:
        way = "in its build direction" if item.build_direction else "whichever way up"
        warnings.append(
            f"{item.name} is too large for the bed {way}: it needs {_box(high - low)} mm, and "
            f"manufacture.bed is {_box(bed)} mm. Split it, or use a larger printer."
        )
    if thin := thin_wall(mesh, printer.min_wall):
        warnings.append(
            f"{item.name} has a wall too thin to print: {thin.thickness:.2f} mm at "
            f"{format_vector(thin.at)}. About {thin.area:.0f} mm² of its surface is under "
            f"manufacture.min_wall, {printer.min_wall:g} mm. Thicken it."
        )
    return warnings


def _box(size: Floats) -> str:
    return " × ".join(f"{length:.4g}" for length in size)


def _fill(points: Floats, bed: Floats) -> float:
    return round(float((np.ptp(points, axis=0) / bed).max()), 4)


def _turned_to_fit(points: Floats, bed: Floats) -> Floats:
    """About z: square to the bed if it fits so, or else across it."""

    def turned() -> Iterator[Floats]:
        for cos, sin in zip(np.cos(_TURNS), np.sin(_TURNS), strict=True):
            yield (trial := points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
            if _fill(trial[:, :2], bed[:2]) <= 1:
                return

    return min(turned(), key=lambda trial: _fill(trial[:, :2], bed[:2]))


def _support(mesh: trimesh.Trimesh, points: Floats) -> float:
    """The area that would need support, less that which lies on the bed."""
    corners = points[mesh.faces]
    down = -np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    is_on_bed = corners[..., 2].max(axis=1) < points[:, 2].min() + 0.01
    overhangs = (down > _OVERHANG * mesh.area_faces) & ~is_on_bed
    return round(float(down[overhangs].sum() - down[is_on_bed].sum()), 1)
