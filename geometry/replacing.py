"""A model in which one body has another shape, and keeps its names, joints and loads."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError, Reservation, suggestion
from limbwright.core.files import require_file
from limbwright.geometry.facets.bodies import faceted_body
from limbwright.geometry.facets.recognition import with_faces
from limbwright.geometry.facets.triangles import area_vectors, nearest_within, unit
from limbwright.geometry.kernel import in_kernel
from limbwright.geometry.model import Body, Face, Model
from limbwright.geometry.sources import import_file
from limbwright.geometry.tessellation import tessellate

_ON_A_FACE = 0.06  # mm
_SAME_AREA = 0.05


def replace_body(model: Model, name: str, path: Path, unposed: Model | None = None) -> Model:
    """With the solid of a file, in mm, for the body `name`. The file shows it as `unposed` does."""
    if name not in (names := [body.name for body in model.bodies]):
        raise InputError(f"model.replace.{name}: there is no such body. {suggestion(name, names)}")
    require_file(path, f"model.replace.{name}")
    shape = import_file(path, "mm" if path.suffix.lower() in (".stl", ".obj") else None)
    if len(shape.bodies) != 1:
        raise InputError(f"model.replace.{name}: it has {len(shape.bodies)} solids. Give one.")
    if unposed:
        motion = motion_of(name, unposed.original or unposed, model.original or model)
        shape = replace(_moved(shape.bodies[0], motion), notes=shape.notes)
    return with_shape(model, name, shape)


def motion_of(name: str, start: Model, end: Model) -> Floats:
    """(3, 4): the turn and the shift that take a body from one pose of its design to another."""
    first, second = (np.array([f.centre for f in m.faces if f.body == name]) for m in (start, end))
    if first.shape == second.shape:
        a, b = first - first.mean(axis=0), second - second.mean(axis=0)
        turn = Rotation.align_vectors(b, a)[0].as_matrix()
        if np.abs(a @ turn.T - b).max() < _ON_A_FACE:
            return np.column_stack([turn, second.mean(axis=0) - turn @ first.mean(axis=0)])
    raise InputError(
        f'"{name}" has another shape in one of the tests, so it cannot be replaced or lightened. '
        "Leave that test out."
    )


def _moved(body: Body, motion: Floats) -> Model:
    if not (skin := body.facets):
        moved: Model = in_kernel("measuring:measure_moved", body, motion, doing="posing a part")
        return moved
    points = skin.points @ motion[:, :3].T + motion[:, 3]
    facets = with_faces(points, skin.triangles, skin.face, 1e-7 * np.abs(points).max())
    body, faces, _ = faceted_body(body.name, replace(facets, is_sharp=skin.is_sharp))
    return Model((body,), tuple(faces))


def with_shape(model: Model, name: str, shape: Model) -> Model:
    """A face of `shape` that lies on one of the body's old faces takes that one's names."""
    old, (new,) = next(body for body in model.bodies if body.name == name), shape.bodies
    lying_on = faces_beneath(model, old, shape.faces)
    faces, origins = list[Face](), dict[int, int]()
    for body in model.bodies:
        own = [(face, face.number) for face in model.faces if face.body == body.name]
        for face, origin in zip(shape.faces, lying_on, strict=True) if body is old else own:
            faces.append(replace(face, number=len(faces) + 1, body=body.name))
            origins |= {len(faces): origin} if origin else {}
    named = {
        label: tuple(face for face, origin in origins.items() if origin in numbers)
        for label, numbers in model.named_faces.items()
    }
    measures = {key: getattr(new, key) for key in ("brep", "facets", "volume", "area", "bounds")}
    warnings = [*model.notes.warnings, *shape.notes.warnings]
    for label, numbers in model.named_faces.items():
        was = sum(model.faces[number - 1].area for number in numbers)
        if (
            abs((area := sum(faces[n - 1].area for n in named[label])) / was - 1) > _SAME_AREA
            and area
        ):
            text = f'model.replace.{name}: the faces "{label}" have {area:.4g} mm², not {was:.4g}.'
            warnings.append(Reservation(text, "changed-face", name))
    if model.notes.checks:
        text = f'The design\'s own closed-form checks do not know the new shape of "{name}".'
        warnings.append(Reservation(text, "not-checked", name))
    if model.original:
        origins = {
            face: model.origins[was] for face, was in origins.items() if was in model.origins
        }
    return replace(
        model,
        bodies=tuple(replace(body, **measures) if body is old else body for body in model.bodies),
        faces=tuple(faces),
        named_faces={label: numbers for label, numbers in named.items() if numbers},
        notes=replace(model.notes, hand_values=(), warnings=tuple(warnings)),
        original=model.original or model,
        origins=origins,
    )


def faces_beneath(model: Model, body: Body, faces: tuple[Face, ...]) -> list[int]:
    """For each of another shape's `faces`, the number of the body's face that it lies on, or 0."""
    surface = tessellate(replace(model, bodies=(body,), original=None), 0.02)[body.name]
    corners = surface.points[surface.triangles]
    low, high = corners.min(axis=1) - _ON_A_FACE, corners.max(axis=1) + _ON_A_FACE
    normals, found = unit(area_vectors(corners)), []
    for face in faces:
        is_near = ((low < face.point) & (face.point < high)).all(axis=1)
        near = np.flatnonzero(is_near & (normals @ face.normal > 0.9))
        gaps = nearest_within(np.array(face.point), corners[near])[1]
        is_on = len(near) and gaps.min() < _ON_A_FACE
        found.append(int(surface.faces[near[gaps.argmin()]]) if is_on else 0)
    return found
