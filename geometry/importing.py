"""A user's STEP, IGES or BREP file as a model. Runs in the CAD process."""

import contextlib
import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cadquery as cq
from OCP.ShapeFix import ShapeFix_Shape

from limbwright.core.errors import ComputeError, InputError, Reservation
from limbwright.geometry.building import kernel_errors
from limbwright.geometry.cad_files import EXPORT_AGAIN, CadFile, unit_scale, with_parts
from limbwright.geometry.design import Assembly, Notes, Part
from limbwright.geometry.measuring import measure, volume_of
from limbwright.geometry.model import Model
from limbwright.geometry.naming import body_names
from limbwright.geometry.sewing import sew
from limbwright.geometry.step_reading import Contents, Piece, read_iges, read_step

_MOST_CHANGE_BY_HEALING = 1e-3  # of the volume


def import_file(path: Path, unit: str | None) -> Model:
    where = f'model.file = "{path}"'
    with _blaming(where), kernel_errors(f'read "{path.name}"'):
        files = list(with_parts(path))
        contents = _read(files, unit, where)
        warnings = list(_doubts(files, contents))
        solids = _solids(contents.pieces, path.name, warnings)
        if not solids:
            raise InputError(" ".join([f"{where}: it holds no solid.", *warnings, EXPORT_AGAIN]))
        names = body_names([name for name, _ in solids], path.stem if len(solids) == 1 else "solid")
        parts = {
            name: Part(sound_solid(solid, name, where, warnings))
            for name, (_, solid) in zip(names, solids, strict=True)
        }
        model = measure(parts[names[0]] if len(parts) == 1 else Assembly(parts), names[0])
    return replace(model, notes=Notes(warnings=tuple(warnings)))


@contextlib.contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except ComputeError as error:
        raise InputError(f"{where}: {error} {EXPORT_AGAIN}") from None


def sound_solid(solid: cq.Solid, name: str, where: str, warnings: list[str]) -> cq.Solid:
    """The solid if it is valid, or else healed, with a warning. Refused if that changes it."""
    volume = volume_of(solid)
    if solid.isValid() and volume > 0:
        return solid
    fixer = ShapeFix_Shape(solid.copy().wrapped)
    fixer.Perform()
    healed = cq.Shape.cast(fixer.Shape()).Solids()
    if len(healed) == 1 and healed[0].isValid():
        change = abs(volume_of(healed[0]) - abs(volume))
        if change < _MOST_CHANGE_BY_HEALING * abs(volume):
            warnings.append(f'"{name}" was not a valid solid, and has been healed. Look it over.')
            return healed[0]
    raise InputError(
        f'{where}: "{name}" is not a valid solid, and could not be healed. '
        "Mend its open or crossing faces where it was made."
    )


def _read(files: list[CadFile], unit: str | None, where: str) -> Contents:
    if not (kind := files[0].kind):
        raise InputError(
            f"{where}: it is no STEP, IGES or BREP file, and its name does not end in .stl, .obj "
            f"or .3mf. {EXPORT_AGAIN}"
        )
    if kind == "brep":
        return _read_brep(files[0], unit_scale(unit or "mm"))
    if unit is not None:
        raise InputError(
            f'model.unit = "{unit}": a {kind.upper()} file states its own. Leave this out.'
        )
    return read_step(files) if kind == "step" else read_iges(files[0])


def check_brep(file: CadFile) -> None:
    _read_brep(file, 1.0)


def _read_brep(file: CadFile, scale: float) -> Contents:
    try:
        shape = cq.Shape.importBrep(io.BytesIO(file.content))
    except Exception:  # OpenCASCADE's failures share no base class in Python
        raise file.refusal() from None
    shape = shape if scale == 1 else shape.scale(scale)
    bound = {face for solid in shape.Solids() for face in solid.Faces()}
    loose = cq.Compound.makeCompound([face for face in shape.Faces() if face not in bound])
    return Contents([Piece("", each) for each in (*shape.Solids(), loose)])


def _doubts(files: list[CadFile], contents: Contents) -> Iterator[str]:
    name, empty = files[0].path.name, _listed(contents.empty)
    if contents.unread:
        yield Reservation(
            f"{name}: {contents.unread} of its solids could not be read, and are left out"
            f"{f' ({empty})' * bool(empty)}. Export them as boundary representations.",
            "unread-body",
        )
    elif empty:
        yield f"{name}: nothing was read of {empty}. Such a part is empty, or in another format."
    if any(file.is_recoded for file in files) and not all(
        p.name.isascii() for p in contents.pieces
    ):
        yield f"{name} is not in UTF-8, and its names were read as Windows-1252."


def _listed(names: list[str]) -> str:
    return ", ".join(f'"{name}"' if name else "a nameless part" for name in dict.fromkeys(names))


def _solids(pieces: list[Piece], file: str, warnings: list[str]) -> list[tuple[str, cq.Solid]]:
    """Those that are shown, then those that surfaces enclose: within a part, and among parts."""
    shown = [piece for piece in pieces if not piece.is_hidden]
    if any(piece.shape.Solids() for piece in pieces if piece.is_hidden) and not _has_solid(shown):
        warnings.append(f"{file}: every solid in it is hidden. They are read all the same.")
        shown = pieces
    elif hidden := _listed([piece.name for piece in pieces if piece.is_hidden]):
        warnings.append(
            f"{file}: what is hidden in it is left out: {hidden}. To keep it, show it and export "
            "the file again."
        )
    solids = [(piece.name, solid) for piece in shown for solid in piece.shape.Solids()]
    sewn, loose = list[tuple[str, cq.Solid]](), list[cq.Face]()
    for piece in (piece for piece in shown if not piece.shape.Solids()):
        faces = piece.shape.Faces()
        closed, left = sew(faces) if len(faces) > 1 else ([], faces)
        sewn += [(piece.name, solid) for solid in closed]
        loose += left
    closed, loose = sew(loose)
    sewn += [("", solid) for solid in closed]
    # Surfaces that run through a solid are those from which it was made.
    for name, solid in list(sewn):
        shared = (solid.intersect(other).Solids() for _, other in solids)
        if any(sum(map(volume_of, each)) > 0.01 * volume_of(solid) for each in shared):
            sewn.remove((name, solid))
            loose += solid.Faces()
    if sewn:
        warnings.append(
            f"{file}: surfaces were sewn into {len(sewn)} of its solids. Look them over."
        )
    if loose:
        warnings.append(f"{file}: {len(loose)} faces belong to no solid, and are left out.")
    return solids + sewn


def _has_solid(pieces: list[Piece]) -> bool:
    faces = [face for piece in pieces for face in piece.shape.Faces()]
    return any(piece.shape.Solids() for piece in pieces) or bool(sew(faces)[0])
