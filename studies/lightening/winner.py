"""The study of a lightened body: the old one, with the new shape and the same faces."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from limbwright.core.errors import ComputeError, InputError
from limbwright.core.schema import fold_key
from limbwright.geometry.model import Model
from limbwright.geometry.replacing import with_shape
from limbwright.geometry.selection import select_faces
from limbwright.geometry.sources import import_file
from limbwright.studies.batch.parcel import named_files
from limbwright.studies.inputs.batch_tables import BATCH_TABLES
from limbwright.studies.study import Study

_SELECTORS = ("on", "fixed", "loaded", "head", "nut")
_SAME_AREA = 0.01


def study_with_shape(
    study: Study, model: Model, body: str, shape: Path, kept: Mapping[int, str]
) -> tuple[Study, Model]:
    """Its folder is that of `shape`. Raises ComputeError if that lacks a face which is `kept`."""
    try:
        alone = import_file(shape)
    except InputError as error:
        raise ComputeError(str(error).partition('": ')[2].partition(". ")[0] + ".") from None
    new = with_shape(replace(model, original=None), body, alone)
    for number, reason in kept.items():
        was = model.faces[number - 1]
        faces = [new.faces[face - 1] for face, origin in new.origins.items() if origin == number]
        is_true = was.kind not in ("plane", "cylinder") or all(f.kind == was.kind for f in faces)
        if not is_true or abs(sum(face.area for face in faces) / was.area - 1) > _SAME_AREA:
            raise ComputeError(f"face {number}, which is {reason}, did not stay as it was.")

    table = study.file.model
    values: dict[str, Any] = {key: str(path) for key, path in named_files(study).items()}
    values |= dict.fromkeys((*BATCH_TABLES, "lighten"))
    if table.file and len(model.bodies) == 1 and not model.named_faces and _is_named(alone, body):
        values |= {"model.file": shape.name, "model.unit": None, "model.replace": None}
    else:
        values[f"model.replace.{body}"] = shape.name
    data = _reselected(study.with_values(values).data, model, new)
    winner = replace(study, data=data, folder=shape.parent)
    return winner, winner.build_model()


def _is_named(alone: Model, body: str) -> bool:
    return alone.bodies[0].name == body


def _reselected(data: Any, old: Model, new: Model) -> Any:
    """A selector that would now find other faces gives way to their numbers.

    An item of a list whose faces are gone, as a local mesh size may be, is left out.
    """
    if isinstance(data, list):
        return [item for each in data if (item := _reselected(each, old, new)) is not None]
    if not isinstance(data, Mapping):
        return data
    changed = {}
    for key, value in data.items():
        is_edge = isinstance(value, Mapping) and "edge_near" in map(fold_key, value)
        if fold_key(key) not in _SELECTORS or is_edge:
            changed[key] = value if fold_key(key) == "model" else _reselected(value, old, new)
        elif (chosen := _same_faces(value, old, new)) is None:
            return None
        else:
            changed[key] = chosen
    return {key: value for key, value in changed.items() if value is not None}


def _same_faces(selector: Any, old: Model, new: Model) -> Any:
    chosen = select_faces(old, selector)
    wanted = tuple(face for face, origin in new.origins.items() if origin in chosen)
    try:
        is_same = select_faces(new, selector) == wanted
    except InputError:
        is_same = False
    return selector if is_same else {"faces": list(wanted)} if wanted else None
