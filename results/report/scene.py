"""The data of the report's 3D view: surfaces and fields, packed small.

unpack.js undoes each step: arrays are 16-bit or 32-bit, split into planes of bytes, and deflated.
"""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from limbwright.core.arrays import Floats, Integers
from limbwright.results.files.case_file import StoredCase
from limbwright.results.files.surface_mesh import SurfaceMesh
from limbwright.results.pictures.fields import DISPLACEMENT, Field, magnification, quantities_of
from limbwright.results.pictures.scales import COLOURS, NO_DATA, Scale

# Values are kept as logarithms, which holds each to 0.05% from 1e-12 to 1e12.
_STEPS_AN_OCTAVE = 800
_UNLIMITED, _NO_DATA = 65534, 65535
# A scene of more bytes is held to 0.7%, which no colour band shows, and deflates far better.
_LARGE_SCENE, _COARSE_STEP = 5_000_000, 16
_PACKED_SHARE = 0.6  # a hopeful guess at what deflating leaves, once written as text


class _Packer:
    def __init__(self, step: int = 1) -> None:
        self.step = step  # to which the codes of fields are rounded
        self.blobs: list[str] = []
        self._known: dict[bytes, int] = {}

    def add(self, array: NDArray[Any]) -> int:
        """Its index among the blobs. Arrays that are the same share one."""
        planes = np.ascontiguousarray(array).reshape(-1, 1).view(np.uint8).T.tobytes()
        if planes not in self._known:
            self._known[planes] = len(self.blobs)
            self.blobs.append(base64.b64encode(zlib.compress(planes, 1)).decode())
        return self._known[planes]

    def add_steps(self, array: NDArray[Any]) -> int:
        """Column by column, as differences, which are small between neighbours."""
        flat = array.T.ravel()
        return self.add(np.diff(flat, prepend=flat.dtype.type(0)))

    @property
    def size(self) -> int:
        return sum(map(len, self.blobs))


def pack_scene(cases: Sequence[StoredCase], budget: int) -> dict[str, Any] | None:
    """Within `budget` bytes: mid-side nodes go first, and then the last of `cases`."""
    needed = sum(2 * case["surface_face"].size * _bytes_a_vertex(case) for case in cases)
    step = _COARSE_STEP if needed > _LARGE_SCENE else 1
    scene = _pack(cases, budget, step, is_full=True) if needed * _PACKED_SHARE < budget else None
    if scene is None or len(scene["cases"]) < len(cases):
        scene = _pack(cases, budget, step, is_full=False)
    return scene


def _pack(
    cases: Sequence[StoredCase], budget: int, step: int, is_full: bool
) -> dict[str, Any] | None:
    packer = _Packer(step)
    surfaces: dict[int, tuple[SurfaceMesh, list[Integers]]] = {}
    meshes, views = {}, []
    for case in cases:
        key, kept = case.notes["mesh_checksum"], len(packer.blobs)
        if key not in surfaces:
            skin = SurfaceMesh.of_case(case, with_mid_sides=is_full)
            surfaces[key] = skin, case.nodes_by_body()
            meshes[key] = _mesh(skin, packer)
        view = _view(case, *surfaces[key], packer)
        if packer.size > budget:
            del packer.blobs[kept:]
            break
        views.append(view)
    if not views:
        return None
    notes = ["Colours come from the corner nodes alone; the stated extremes from all nodes."] * (
        not is_full
    )
    if len(views) < len(cases):
        notes.append(
            f"To keep the file small, the {len(cases) - len(views)} safest cases are left out."
        )
    return {
        "colours": [*COLOURS, NO_DATA],
        "stepsAnOctave": _STEPS_AN_OCTAVE,
        "meshes": meshes,
        "cases": views,
        "note": " ".join(notes),
        "blobs": packer.blobs,
    }


def pack_model(skin: SurfaceMesh, colours: Sequence[str]) -> dict[str, Any]:
    """A model alone, with the number of the face that each vertex belongs to."""
    packer = _Packer()
    mesh = _mesh(skin, packer) | {"face": packer.add_steps(skin.face.astype("<u4"))}
    return {"colours": [*colours, NO_DATA], "meshes": {"model": mesh}, "blobs": packer.blobs}


def _bytes_a_vertex(case: StoredCase) -> int:
    return sum(6 if quantity.is_motion else 2 for quantity in quantities_of(case))


def _mesh(skin: SurfaceMesh, packer: _Packer) -> dict[str, Any]:
    return {
        "bodies": skin.bodies,
        "size": skin.size,
        "points": packer.add(skin.points.T.astype("<f4")),
        "body": packer.add_steps(skin.body.astype("<u2")),
        "triangles": packer.add_steps(skin.triangles.ravel().astype("<u4")),
        "edges": packer.add_steps(skin.edges.ravel().astype("<u4")),
    }


def _view(
    case: StoredCase, skin: SurfaceMesh, nodes: list[Integers], packer: _Packer
) -> dict[str, Any]:
    fields = [_field(case, quantity, skin, nodes, packer) for quantity in quantities_of(case)]
    return {
        "name": case.name,
        "mesh": case.notes["mesh_checksum"],
        "loadLines": case.notes["load_lines"],
        "isNonlinear": case.is_nonlinear,
        "fields": fields,
        "displacement": next(i for i, f in enumerate(fields) if f["key"] == DISPLACEMENT.key),
    }


def _field(
    case: StoredCase, quantity: Field, skin: SurfaceMesh, nodes: list[Integers], packer: _Packer
) -> dict[str, Any]:
    values, points = quantity.values(case), case["points_mm"]
    severity, on_skin = quantity.severity(values), values[skin.node]
    field: dict[str, Any] = {"key": quantity.key, "title": quantity.title, "unit": quantity.unit}
    if quantity.is_motion:
        largest = float(values.max())
        motion = case[quantity.key][skin.node] * (32767 / packer.step / (largest or 1))
        motion = np.clip(packer.step * np.rint(motion), -32767, 32767).astype("<i2")
        times = magnification(largest, skin.size)
        field |= {"motion": packer.add_steps(motion), "largest": largest, "magnification": times}
    else:
        field["values"] = packer.add_steps(_logarithms(on_skin, packer.step))

    def legend(node: int, shown: Any) -> dict[str, Any]:
        scale: Scale = quantity.scale(on_skin[shown], skin.areas[shown])
        worst = float(values[node])
        is_marked = math.isfinite(worst) and not quantity.is_mode
        return {
            "edges": scale.edges,
            "labels": scale.labels(worst),
            "worst": f"{quantity.extreme} {quantity.show(worst)}",
            "at": points[node].tolist() if is_marked else None,
        }

    field["legends"] = [legend(int(severity.argmax()), slice(None))]
    for body, own in enumerate(nodes if len(nodes) > 1 else ()):
        field["legends"].append(legend(int(own[severity[own].argmax()]), skin.body == body))
    return field


def _logarithms(values: Floats, step: int) -> NDArray[np.uint16]:
    with np.errstate(divide="ignore", invalid="ignore"):
        codes = step * np.rint(np.log2(np.maximum(values, 0)) * _STEPS_AN_OCTAVE / step) + 32768
    return np.where(np.isnan(values), _NO_DATA, np.clip(codes, 0, _UNLIMITED)).astype("<u2")
