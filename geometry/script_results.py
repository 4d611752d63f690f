"""Whatever a CadQuery script built, as a model with its tags. Runs in the CAD process."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import cadquery as cq

from limbwright.core.errors import ComputeError, InputError
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.face_point import inner_point
from limbwright.geometry.finding import TOLERANCE, moved
from limbwright.geometry.importing import sound_solid
from limbwright.geometry.measuring import measure
from limbwright.geometry.model import Model
from limbwright.geometry.naming import body_names


def model_of(built: Any, name: str, parameters: Mapping[str, Any], where: str) -> Model:
    warnings: list[str] = []
    if not isinstance(built, Part | Assembly):
        found = list(_parts(built, name, where, warnings))
        if not found:
            raise InputError(f"{where}: its result holds no solid. Extrude, revolve or loft one.")
        names = body_names([label for label, _ in found], name)
        parts = dict(zip(names, (part for _, part in found), strict=True))
        name, built = names[0], parts[names[0]] if len(parts) == 1 else Assembly(parts)
    given = list(built.parts) if isinstance(built, Assembly) else ["part"]
    if not given or body_names(given, name) != given:
        raise InputError(
            f"{where}: its parts are named {given}. Give each a distinct name of letters, digits, "
            "spaces and hyphens."
        )
    try:
        model = measure(built, body_names([name], "part")[0], parameters)
    except ComputeError as error:
        raise InputError(f"{where}: {error}") from None
    return replace(model, notes=replace(model.notes, warnings=(*model.notes.warnings, *warnings)))


def _parts(built: Any, name: str, where: str, warnings: list[str]) -> Iterator[tuple[str, Part]]:
    if isinstance(built, Part):
        yield name, built
    elif isinstance(built, cq.Assembly):
        members = [(built.name, built.obj)] if built.obj is not None else []
        for label, member in [*members, *((child.name, child) for child in built.children)]:
            for inner, part in _parts(member, label, where, warnings):
                yield inner, moved(part, built.loc)
    elif isinstance(built, Mapping | list | tuple):
        items = built.items() if isinstance(built, Mapping) else ((name, one) for one in built)
        for label, member in items:
            yield from _parts(member, str(label), where, warnings)
    elif isinstance(built, cq.Workplane | cq.Shape):
        tags = _tagged_faces(built)
        parts = []
        for solid in _solids(built):
            solid = sound_solid(solid, name, where, warnings)
            faces = {tag: _remains(tagged, solid) for tag, tagged in tags.items()}
            parts.append(Part(solid, {tag: kept for tag, kept in faces.items() if kept}))
        for tag in sorted(set(tags).difference(*(part.faces for part in parts))):
            warnings.append(f'The faces tagged "{tag}" were cut away or moved, so it names none.')
        yield from ((name, part) for part in parts)
    else:
        raise InputError(
            f"{where}: its result is {type(built).__name__}. Make it a CadQuery Workplane, Shape "
            "or Assembly, or a Limbwright Part or Assembly."
        )


def _solids(built: cq.Workplane | cq.Shape) -> list[cq.Solid]:
    if isinstance(built, cq.Shape):
        return list(built.Solids())
    solids = [s for item in built.vals() if isinstance(item, cq.Shape) for s in item.Solids()]
    try:  # a chain that ends in .faces(...).tag(...) has its solid further back
        return solids or list(built.findSolid().Solids())
    except ValueError:
        return []


def _tagged_faces(built: cq.Workplane | cq.Shape) -> dict[str, list[cq.Face]]:
    tags = built.ctx.tags if isinstance(built, cq.Workplane) else {}
    found = {tag: [v for v in step.vals() if isinstance(v, cq.Face)] for tag, step in tags.items()}
    return {tag: faces for tag, faces in found.items() if faces}


def _remains(tagged: list[cq.Face], solid: cq.Solid) -> list[cq.Face]:
    """The solid's faces that are what later cuts and fillets have left of the tagged ones."""
    own = solid.Faces()
    changed = [face for face in tagged if face not in own]
    return [f for f in own if f in tagged or any(_lies_on(f, old) for old in changed)]


def _lies_on(face: cq.Face, old: cq.Face) -> bool:
    if face.geomType() != old.geomType():
        return False
    point, normal = inner_point(face)
    touches = cq.Vertex.makeVertex(*point).distance(old) < TOLERANCE
    return bool(touches and old.normalAt(cq.Vector(*point)).dot(cq.Vector(*normal)) > 0.999)
