"""A part laid on the bed, saved as 3MF, and what would spoil it. Runs in the CAD process."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np
import trimesh

from limbwright.core.arrays import Floats, format_vector
from limbwright.core.directions import axes_about
from limbwright.core.files import atomic_path
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.stl_writing import checked_mesh
from limbwright.geometry.workshop.features import own_axes
from limbwright.geometry.workshop.jobs import Item, Printer
from limbwright.geometry.workshop.thin_walls import thin_wall

_OVERHANG = np.cos(np.radians(45))
_TURNS = np.radians([0, 90, *range(2, 90, 2), *range(92, 180, 2)])
_SCHEMAS = "http://schemas.openxmlformats.org/package/2006"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{_SCHEMAS}/relationships">'
    '<Relationship Target="/3D/3dmodel.model" Id="rel0" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>',
}


def prepare_print(item: Item, printer: Printer, path: Path | None) -> list[str]:
    """Writes the 3MF file if there is a `path`, and returns warnings."""
    body, bed = item.bodies[0], np.array(printer.bed)
    mesh = checked_mesh(body)
    if item.build_direction:
        poses = [axes_about(np.array(item.build_direction))]
    else:
        axes = own_axes(solid_of(body), mesh.vertices)
        poses = [np.roll(axes, n, axis=0) * [[1], [s], [s]] for n in range(3) for s in (1, -1)]
    laid = [_turned_to_fit(mesh.vertices @ pose.T, bed) for pose in poses]
    points = min(laid, key=lambda at: (max(_fill(at, bed), 1), _support(mesh, at)))
    low, high = points.min(axis=0), points.max(axis=0)
    points = points - [*(low + high - bed)[:2] / 2, low[2]]
    if path:
        _save(points, mesh.faces, item.name, path)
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


def _save(points: Floats, triangles: Floats, name: str, path: Path) -> None:
    vertices = "".join(f'<vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>' for x, y, z in points)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triangles)
    model = (
        '<model unit="millimeter" xml:lang="en-US" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">'
        '<metadata name="Application">Limbwright</metadata>'
        f'<resources><object id="1" type="model" name={quoteattr(name)}><mesh>'
        f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>"
        '</mesh></object></resources><build><item objectid="1"/></build></model>'
    )
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as file:
        for member, text in (_PACKAGE | {"3D/3dmodel.model": model}).items():
            file.writestr(member, _XML + text)
