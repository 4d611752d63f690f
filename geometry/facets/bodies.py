"""A body of triangles as a model holds it."""

import hashlib

import numpy as np

from limbwright.core.arrays import Floats, Vector, as_vector, format_vector
from limbwright.core.errors import Reservation
from limbwright.geometry.facets.shapes import Cylinder, Plane
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.surface import SmoothSurface
from limbwright.geometry.facets.triangles import (
    angle_between,
    area_vectors,
    dot,
    enclosed_volumes,
    least_heights,
    length,
    side_vectors,
    unit,
)
from limbwright.geometry.model import Body, Face

_MOST_SMOOTHING = 0.025  # of the mean wall


def faceted_body(name: str, facets: Facets, first: int = 1) -> tuple[Body, list[Face], list[str]]:
    """Measured on its smooth surface. Returns its faces, numbered from `first`, and warnings."""
    surface, corners = SmoothSurface(facets), facets.corners
    vectors = area_vectors(corners)
    flat, normals = length(vectors), unit(vectors)[:, None]
    areas = flat + 2 / 3 * dot(surface.bulges, np.cross(side_vectors(corners), normals)).sum(axis=1)
    rises = dot(surface.bulges, normals).mean(axis=1)
    heights = least_heights(corners)
    roomiest = [own[heights[own].argmax()] for own in facets.members]
    inner = surface.onto_faces(corners[roomiest].mean(axis=1), np.arange(len(roomiest)))
    faces = [
        Face(
            number=first + index,
            body=name,
            kind={Plane: "plane", Cylinder: "cylinder"}.get(type(shape), "freeform"),
            area=float(max(areas[own].sum(), flat[own].sum() / 2)),
            point=as_vector(inner[0][index]),
            normal=as_vector(inner[1][index]),
            centre=as_vector(np.average(corners[own].mean(axis=1), 0, flat[own] + 1e-300)),
            bounds=_bounds(corners[own]),
        )
        for index, (shape, own) in enumerate(zip(facets.shapes, facets.members, strict=True))
    ]
    digest = hashlib.sha256(corners.tobytes() + facets.face.tobytes()).digest()
    volume = float(enclosed_volumes(corners).sum() + flat @ rises)
    body = Body(name, digest, volume, float(areas.sum()), _bounds(corners), facets=facets)
    # What is made from the file has its facets, and is thinner than a shaft that they stand for.
    added = np.bincount(facets.face, flat * rises) / np.bincount(facets.face, flat + 1e-300)
    if added.max() < _MOST_SMOOTHING * 2 * body.volume / body.area:
        return body, faces, []
    text = (
        f'"{name}" has coarse facets. They were taken for a smooth face, which lies '
        f"{added.max():.2g} mm outside them around {format_vector(faces[added.argmax()].point)}. "
        "If the part is made from this file, it is weaker there. Export it with finer triangles."
    )
    return body, faces, [Reservation(text, "coarse-facets", name)]


def _bounds(corners: Floats) -> tuple[Vector, Vector]:
    return as_vector(corners.min(axis=(0, 1))), as_vector(corners.max(axis=(0, 1)))


def angle_covered(facets: Facets, face: int) -> float:
    """In degrees, by a cylindrical face about its axis."""
    shape, own = facets.shapes[face], facets.members[face]
    assert isinstance(shape, Cylinder)
    normals = facets.normals[own].reshape(-1, 3)
    signs = np.sign(np.cross(normals[0], normals) @ shape.axis + 1e-12)
    angles = np.sort(signs * angle_between(normals[0], normals))
    return 360 - float(np.degrees(np.diff(angles, append=angles[0] + 2 * np.pi).max()))
