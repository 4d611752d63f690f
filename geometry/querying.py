"""Questions about a model that need its exact shapes. Runs in the CAD process."""

from collections.abc import Sequence

import cadquery as cq

from limbwright.core.arrays import Vector, as_vector
from limbwright.core.errors import InputError
from limbwright.geometry.building import kernel_errors
from limbwright.geometry.facets.selecting import SelectableFace, selectable_faces
from limbwright.geometry.measuring import solid_of, volume_of
from limbwright.geometry.model import Body


def distances(bodies: Sequence[Body], indices: Sequence[int], point: Vector) -> list[float]:
    """From `point` to some of the bodies' faces, which are counted from 0 through them all."""
    faces, vertex = _faces(bodies), cq.Vertex.makeVertex(*point)

    def distance(face: cq.Face | SelectableFace) -> float:
        return face.distance(point) if isinstance(face, SelectableFace) else vertex.distance(face)

    with kernel_errors("measure the distance to a face"):
        return [distance(faces[index]) for index in indices]


def match(bodies: Sequence[Body], text: str, where: str) -> list[int]:
    """The indices of the faces that a CadQuery selector string chooses."""
    try:
        selector = cq.selectors.StringSyntaxSelector(text)
    except Exception:  # the parser's own types, which are no part of CadQuery's interface
        raise InputError(
            f'{where}.select = "{text}": this is not a CadQuery selector. '
            'Write one like ">Z", "<X[1]" or "%CYLINDER".'
        ) from None
    faces = _faces(bodies)
    try:
        chosen = set(selector.filter(faces))
    except (IndexError, ValueError):  # it asked for the nth of too few
        chosen = set()
    if not chosen:
        raise InputError(
            f'{where}.select = "{text}": it selects no face. `limbwright inspect` lists the faces.'
        )
    return [index for index, face in enumerate(faces) if face in chosen]


def shared_volumes(
    bodies: Sequence[Body], pairs: Sequence[tuple[int, int]]
) -> list[tuple[float, Vector]]:
    """For each pair, the volume that lies in both, and the centre of its largest piece."""
    solids = {index: solid_of(bodies[index]) for pair in pairs for index in pair}
    shared = []
    for first, second in pairs:
        with kernel_errors(f'intersect "{bodies[first].name}" and "{bodies[second].name}"'):
            pieces = solids[first].intersect(solids[second]).Solids()
            centre = max(pieces, key=volume_of).Center().toTuple() if pieces else (0, 0, 0)
            shared.append((sum(map(volume_of, pieces), 0.0), as_vector(centre)))
    return shared


def _faces(bodies: Sequence[Body]) -> list[cq.Face | SelectableFace]:
    return [
        face
        for body in bodies
        for face in (selectable_faces(body.facets) if body.facets else solid_of(body).Faces())
    ]
