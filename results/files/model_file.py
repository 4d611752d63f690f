"""The VTP file of the whole model's surfaces, with the parts that are not analysed."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from limbwright.results.files.case_file import LARGE_MESH
from limbwright.results.files.surface_mesh import SurfaceMesh
from limbwright.results.files.vtk_xml import VtkFile, write_vtk

if TYPE_CHECKING:
    from limbwright.geometry.model import Model
    from limbwright.geometry.tessellation import Surface

MODEL_FILE = "model.vtp"


def model_skin(surfaces: Mapping[str, Surface]) -> SurfaceMesh:
    parts = list(surfaces.values())
    starts = np.cumsum([0, *(len(part.points) for part in parts[:-1])])
    return SurfaceMesh.from_triangles(
        tuple(surfaces),
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.triangles + at for part, at in zip(parts, starts, strict=True)]),
        np.concatenate([part.faces for part in parts]),
        np.repeat(np.arange(len(parts)), [len(part.triangles) for part in parts]),
    )


def write_model(path: Path, model: Model, surfaces: Mapping[str, Surface]) -> None:
    skin = model_skin(surfaces)
    roles = {body.name: body.role for body in model.bodies}
    sections: dict[str, Any] = {
        "CellData": {
            "body": skin.body[skin.triangles[:, 0]].astype(np.int32),
            "face": skin.face[skin.triangles[:, 0]].astype(np.int32),
        },
        "Points": {"points_mm": skin.points.astype(np.float32)},
        "Polys": {
            "connectivity": skin.triangles.astype(np.int32).ravel(),
            "offsets": np.arange(1, len(skin.triangles) + 1, dtype=np.int32) * 3,
        },
        "FieldData": {},
    }
    counts = {"NumberOfPoints": len(skin.points), "NumberOfPolys": len(skin.triangles)}
    notes = {"roles": {name: roles[name] for name in skin.bodies}}
    write_vtk(path, "PolyData", counts, sections, notes, len(skin.points) > LARGE_MESH)


def read_model(path: Path) -> tuple[SurfaceMesh, dict[str, str]]:
    """The surfaces, and each body's role."""
    file = VtkFile(path)
    roles, triangles = file.notes["roles"], file["connectivity"].reshape(-1, 3)
    skin = SurfaceMesh.from_triangles(
        tuple(roles), file["points_mm"], triangles, file["face"], file["body"]
    )
    return skin, roles
