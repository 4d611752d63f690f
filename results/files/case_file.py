"""The VTU file of one case: its mesh and fields, and all that is needed to draw them."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from limbwright.core.arrays import Floats, Integers, Vector, as_vector
from limbwright.results.files.vtk_xml import VtkFile, write_vtk

if TYPE_CHECKING:
    from limbwright.fea.model.solution import Modes, Solution
    from limbwright.fea.post.fatigue import FatigueFields
    from limbwright.meshing.mesh import Mesh

_QUADRATIC_TETRAHEDRON = 24
# A larger mesh is stored deflated. Its fields keep this many bits of each node's largest component:
# over four digits where a figure is quoted from them, and otherwise nearly three.
LARGE_MESH = 20_000  # nodes
_QUOTED = ("displacement_mm", "von_mises_mpa", "safety_factor", "fatigue_load_factor")
_QUOTED_BITS, _OTHER_BITS = 15, 9


def write_case(
    path: Path,
    name: str,
    mesh: Mesh,
    solution: Solution,
    *,
    safety_factor: Floats | None = None,
    fatigue: FatigueFields | None = None,
    buckling: Modes | None = None,
    vibration: Modes | None = None,
    load_lines: Iterable[tuple[Vector, Vector]] = (),
    supported_faces: Iterable[int] = (),
    loaded_faces: Iterable[int] = (),
    is_nonlinear: bool = False,
) -> None:
    """Store one case. A load line is a point on it and the force along it."""
    fields: dict[str, Floats | None] = {
        "displacement_mm": solution.displacement,
        "stress_mpa": solution.stress,
        "von_mises_mpa": solution.von_mises,
        "principal_stresses_mpa": solution.principal_stresses,
        "safety_factor": safety_factor,
        "contact_pressure_mpa": solution.contact_pressure,
        "plastic_strain": solution.plastic_strain,
    }
    if fatigue is not None:
        fields["fatigue_load_factor"] = fatigue.load_factor
        fields["fatigue_life_cycles"] = fatigue.life
        fields["fatigue_damage"] = fatigue.damage
        fields["fatigue_amplitude_mpa"] = fatigue.amplitude
        fields["fatigue_mean_mpa"] = fatigue.mean
    for kind, modes in (("buckling", buckling), ("vibration", vibration)):
        for number, shape in enumerate(modes.shapes if modes else (), 1):
            fields[f"{kind}_mode_{number}"] = shape
    with np.errstate(over="ignore"):  # a life beyond the range of float32 is infinite
        point_data = {key: v.astype(np.float32) for key, v in fields.items() if v is not None}
    if is_large := len(mesh.points) > LARGE_MESH:
        for key, values in point_data.items():
            point_data[key] = _rounded(values, _QUOTED_BITS if key in _QUOTED else _OTHER_BITS)
    points, elements = mesh.points.astype(np.float32), len(mesh.tets)
    sections: dict[str, Any] = {
        "PointData": point_data,
        "CellData": {"body": mesh.tet_body.astype(np.int32)},
        "Points": {"points_mm": points},
        "Cells": {
            "connectivity": mesh.tets.astype(np.int32).ravel(),
            "offsets": np.arange(1, elements + 1, dtype=np.int32) * 10,
            "types": np.full(elements, _QUADRATIC_TETRAHEDRON, dtype=np.uint8),
        },
        "FieldData": {
            "surface_triangles": mesh.triangles.astype(np.int32),
            "surface_face": mesh.triangle_face.astype(np.int32),
            "surface_body": mesh.triangle_body.astype(np.int32),
        },
    }
    notes = {
        "case": name,
        "bodies": mesh.bodies,
        "mesh_checksum": zlib.crc32(points.tobytes()),
        "load_lines": [(as_vector(point), as_vector(force)) for point, force in load_lines],
        "supported_faces": sorted(map(int, supported_faces)),
        "loaded_faces": sorted(map(int, loaded_faces)),
        "nonlinear": is_nonlinear,
        "buckling_factors": [float(value) for value in buckling.values] if buckling else [],
        "frequencies_hz": [float(value) for value in vibration.values] if vibration else [],
    }
    counts = {"NumberOfPoints": len(points), "NumberOfCells": elements}
    write_vtk(path, "UnstructuredGrid", counts, sections, notes, is_large)


def _rounded(values: Floats, bits: int) -> Floats:
    """Digits far below the mesh's error are noise, which would not deflate."""
    largest = np.abs(values).max(axis=1, keepdims=True) if values.ndim == 2 else values
    shift = bits - np.frexp(largest)[1]
    with np.errstate(over="ignore"):
        return np.ldexp(np.rint(np.ldexp(values, shift)), -shift) + np.float32(0)


class StoredCase(VtkFile):
    """A case on the disk: `case["von_mises_mpa"]` reads one field."""

    @property
    def name(self) -> str:
        return str(self.notes["case"])

    @property
    def bodies(self) -> list[str]:
        return list(self.notes["bodies"])

    @property
    def is_nonlinear(self) -> bool:
        """Solved with large displacements or plasticity, which the first release did not have."""
        return bool(self.notes.get("nonlinear"))

    def nodes_by_body(self) -> list[Integers]:
        body = np.empty(len(self["points_mm"]), dtype=int)
        body[self["connectivity"]] = self["body"].repeat(10)
        return [np.flatnonzero(body == index) for index in range(len(self.bodies))]

    def body_at(self, node: int) -> int:
        return int(self["body"][np.argmax(self["connectivity"] == node) // 10])


def read_case(path: Path) -> StoredCase:
    return StoredCase(path)
