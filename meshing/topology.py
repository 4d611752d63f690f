"""The model's bodies inside gmsh, with the model's face numbers."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from limbwright.core.errors import ComputeError
from limbwright.geometry.model import Body, Face, Model
from limbwright.meshing.session import gmsh
from limbwright.meshing.sizes import structural_bodies


@dataclass(frozen=True)
class Region:
    """One body, by gmsh's tags. A surface where two bodies touch belongs to both."""

    name: str
    volumes: list[int]
    surfaces: dict[int, Face]
    convex: set[int]  # surfaces that are flat or bulge outwards


def load_regions(model: Model) -> list[Region]:
    gmsh.model.add("bodies")
    bodies = structural_bodies(model)
    volumes = [import_body(body) for body in bodies]
    gmsh.model.occ.synchronize()
    regions = []
    for body, tags in zip(bodies, volumes, strict=True):
        surfaces = _match_faces(tags, [face for face in model.faces if face.body == body.name])
        convex = {tag for tag, face in surfaces.items() if _is_convex(tag, face)}
        regions.append(Region(body.name, tags, surfaces, convex))
    return regions


def import_body(body: Body) -> list[int]:
    # A file, because gmsh and CadQuery are built on different versions of the kernel.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "body.brep")
        path.write_bytes(body.brep)
        return [tag for dim, tag in gmsh.model.occ.importShapes(str(path)) if dim == 3]


def surfaces_of(volumes: list[int]) -> list[int]:
    """Without those that lie between two of the volumes."""
    outside: set[int] = set()
    for volume in volumes:
        outside ^= set(gmsh.model.getAdjacencies(3, volume)[1].tolist())
    return sorted(outside)


def _match_faces(volumes: list[int], faces: list[Face]) -> dict[int, Face]:
    """Pair each surface with the face whose point lies on it."""
    tags = np.array(surfaces_of(volumes))
    boxes = np.array([gmsh.model.getBoundingBox(2, tag) for tag in tags]).reshape(-1, 6)
    matched: dict[int, Face] = {}
    for face in faces:
        # The boxes only say which to try first: gmsh gets those of some tori wrong.
        unlikeness = np.abs(boxes - np.ravel(face.bounds)).sum(axis=1)
        candidates = [int(t) for t in tags[np.argsort(unlikeness)] if t not in matched]
        tag = next(
            (t for gap in (1e-5, 1e-2) for t in candidates if _holds(t, face, gap)),
            candidates[0] if candidates and unlikeness[tags == candidates[0]] < 0.01 else None,
        )
        if tag is not None:
            matched[tag] = face
    if not len(faces) == len(matched) == len(tags):
        lost = [face.number for face in faces if face not in matched.values()]
        raise ComputeError(
            f'The mesher reads the faces of "{faces[0].body}" differently from the CAD kernel '
            f"(faces not found: {lost}). Repair the solid, or export it again."
        )
    return matched


def _holds(surface: int, face: Face, gap: float) -> bool:
    nearest, uv = gmsh.model.getClosestPoint(2, surface, face.point)
    return bool(
        len(nearest)
        and np.linalg.norm(nearest - face.point) <= gap
        and gmsh.model.isInside(2, surface, uv, parametric=True)
    )


def _is_convex(surface: int, face: Face) -> bool:
    if face.kind in ("plane", "freeform"):
        return face.kind == "plane"
    uv = gmsh.model.getParametrization(2, surface, face.point)
    du, dv = gmsh.model.getDerivative(2, surface, uv).reshape(2, 3)
    duu, dvv, duv = gmsh.model.getSecondDerivative(2, surface, uv).reshape(3, 3) @ face.normal
    return bool(duu * (dv @ dv) - 2 * duv * (du @ dv) + dvv * (du @ du) < 0)  # mean curvature
