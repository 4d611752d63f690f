"""The model's bodies inside gmsh, imprinted on each other, with the model's face numbers."""

import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from limbwright.core.arrays import format_vector
from limbwright.core.errors import ComputeError, InputError
from limbwright.geometry.model import Body, Face, Model
from limbwright.meshing.session import gmsh
from limbwright.meshing.sizes import structural_bodies

TOUCHING = 1e-3  # mm: faces this close are one face. STEP files round their coordinates.


@dataclass(frozen=True)
class Region:
    """One body, by gmsh's tags. A surface where two bodies touch belongs to both."""

    name: str
    volumes: list[int]
    surfaces: dict[int, Face]
    convex: set[int]  # surfaces that are flat or bulge outwards


def load_regions(model: Model) -> list[Region]:
    bodies = structural_bodies(model)
    volumes = [_import_body(body) for body in bodies]
    gmsh.model.occ.synchronize()
    regions = []
    for body, tags in zip(bodies, volumes, strict=True):
        surfaces = _match_faces(tags, [face for face in model.faces if face.body == body.name])
        convex = {tag for tag, face in surfaces.items() if _is_convex(tag, face)}
        regions.append(Region(body.name, tags, surfaces, convex))
    return _imprint(regions) if len(regions) > 1 else regions


def _import_body(body: Body) -> list[int]:
    # A file, because gmsh and CadQuery are built on different versions of the kernel.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "body.brep")
        path.write_bytes(body.brep)
        return [tag for dim, tag in gmsh.model.occ.importShapes(str(path)) if dim == 3]


def _surfaces_of(volumes: list[int]) -> list[int]:
    return sorted({int(tag) for v in volumes for tag in gmsh.model.getAdjacencies(3, v)[1]})


def _match_faces(volumes: list[int], faces: list[Face]) -> dict[int, Face]:
    """Pair each surface with the face whose point lies on it."""
    tags = np.array(_surfaces_of(volumes))
    boxes = np.array([gmsh.model.getBoundingBox(2, tag) for tag in tags]).reshape(-1, 6)
    matched: dict[int, Face] = {}
    for face in faces:
        point = np.array(face.point)
        around = np.all((boxes[:, :3] - 0.01 <= point) & (point <= boxes[:, 3:] + 0.01), axis=1)
        unlikeness = np.abs(boxes[around] - np.ravel(face.bounds)).sum(axis=1)
        candidates = [int(t) for t in tags[around][np.argsort(unlikeness)] if t not in matched]
        tag = next(
            (t for gap in (1e-5, 1e-2) for t in candidates if _holds(t, face, gap)),
            candidates[0] if len(candidates) == 1 else None,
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


def _imprint(regions: list[Region]) -> list[Region]:
    """Split faces where bodies touch, so that both sides get the same triangles."""
    gmsh.option.setNumber("Geometry.ToleranceBoolean", TOUCHING)
    shapes = [(3, tag) for region in regions for tag in region.volumes]
    shapes += [(2, tag) for region in regions for tag in region.surfaces]
    _, history = gmsh.model.occ.fragment(shapes, [])
    gmsh.model.occ.synchronize()
    pieces = {shape: [tag for _, tag in new] for shape, new in zip(shapes, history, strict=True)}

    owners = defaultdict(list)
    for region in regions:
        for tag in region.volumes:
            for piece in pieces[3, tag]:
                owners[piece].append(region.name)
    for piece, names in owners.items():
        if len(names) > 1:
            raise InputError(
                f'model: the bodies "{names[0]}" and "{names[1]}" overlap by '
                f"{gmsh.model.occ.getMass(3, piece):.3g} mm³ near "
                f"{format_vector(gmsh.model.occ.getCenterOfMass(3, piece))}. Cut one from the "
                "other, so that they only touch."
            )

    imprinted = []
    for region in regions:
        volumes = [piece for tag in region.volumes for piece in pieces[3, tag]]
        origin = {piece: tag for tag in region.surfaces for piece in pieces[2, tag]}
        tags = _surfaces_of(volumes)
        if not tags or not origin.keys() >= set(tags):
            raise ComputeError(
                f'The faces where "{region.name}" touches other bodies could not be matched. '
                "Make them coincide exactly, or leave a clear gap."
            )
        surfaces = {tag: region.surfaces[origin[tag]] for tag in tags}
        convex = {tag for tag in tags if origin[tag] in region.convex}
        imprinted.append(Region(region.name, volumes, surfaces, convex))
    return imprinted
