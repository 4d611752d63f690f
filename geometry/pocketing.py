"""Pockets right through a solid, and the profile that they leave. Runs in the CAD process."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import cadquery as cq
import numpy as np
from scipy.interpolate import CubicSpline

from limbwright.core.arrays import Floats
from limbwright.core.errors import ComputeError
from limbwright.core.files import atomic_path
from limbwright.geometry.building import kernel_errors
from limbwright.geometry.design import Part
from limbwright.geometry.measuring import measure, solid_of, volume_of
from limbwright.geometry.model import Body
from limbwright.geometry.step_writing import new_document, write_part

Pocket = Sequence[Floats]  # closed curves through points: its outline, and then its islands
_POINTS_IN_A_PIECE = 12


def write_pocketed(
    body: Body, pockets: Sequence[Pocket], through: Floats, path: Path, profile: Path
) -> None:
    """The pockets lie in one plane, from which they run along the vector `through`.

    A faceted body has no solid to cut, so its `profile` is that of the pockets themselves.
    """
    with kernel_errors("cut the pockets"):
        faces = [cq.Face.makeFromWires(_wire(own[0]), list(map(_wire, own[1:]))) for own in pockets]
        if not body.facets:
            tools = [cq.Solid.extrudeLinear(face, tuple(through)).toNURBS() for face in faces]
            solid = max(solid_of(body).cut(*tools).Solids(), key=volume_of)
            write_part(measure(Part(solid), body.name).bodies[0], path)
            faces = _widest_section(solid, pockets[0][0][0], through)
    new_document()  # sets the unit
    with atomic_path(profile) as scratch:
        cq.Compound.makeCompound(faces).exportStep(str(scratch))
        if not scratch.is_file():
            raise ComputeError(f'The CAD kernel could not write "{profile.name}" as STEP.')


def _wire(points: Floats) -> cq.Wire:
    """One smooth curve, in short pieces, as the kernel is slow to measure a long one."""
    closed = np.vstack([points, points[:1]])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1)))
    slopes, edges = CubicSpline(along, closed, bc_type="periodic")(along, 1), []
    ends = np.linspace(0, len(points), max(2, round(len(points) / _POINTS_IN_A_PIECE)) + 1).astype(
        int
    )
    for a, b in itertools.pairwise(ends):
        places, tangents = (
            [cq.Vector(*v) for v in own] for own in (closed[a : b + 1], slopes[[a, b]])
        )
        edges.append(
            cq.Edge.makeSpline(places, tangents, parameters=along[a : b + 1].tolist(), scale=False)
        )
    return cq.Wire.assembleEdges(edges)


def _widest_section(solid: cq.Solid, start: Floats, through: Floats) -> list[cq.Face]:
    shares = [
        (np.array(v.toTuple()) - start) @ through / (through @ through) for v in solid.Vertices()
    ]
    sections = []
    for share in np.interp((0.49, 0.29, 0.71, 0.11, 0.89), (0, 1), (min(shares), max(shares))):
        size = 4 * solid.BoundingBox().DiagonalLength + 4 * np.linalg.norm(through)
        plane = cq.Face.makePlane(size, size, tuple(start + share * through), tuple(through))
        sections.append(solid.intersect(plane).Faces())
    return max(sections, key=lambda faces: round(sum(face.Area() for face in faces), 2))
