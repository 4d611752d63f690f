"""A user's STEP or BREP file as a model. Runs in the CAD process."""

import math
from dataclasses import replace
from pathlib import Path

import cadquery as cq
from OCP.ShapeFix import ShapeFix_Shape

from limbwright.core.errors import InputError
from limbwright.core.units import convert
from limbwright.geometry.building import kernel_errors
from limbwright.geometry.design import Assembly, Notes, Part
from limbwright.geometry.measuring import measure, volume_of
from limbwright.geometry.model import Model
from limbwright.geometry.naming import body_names
from limbwright.geometry.step_reading import read_step

_PLAUSIBLE_SIZE = (2.0, 5000.0)  # mm across
_MOST_CHANGE_BY_HEALING = 1e-3  # of the volume
_EXPORT_AGAIN = "Export it again from its CAD program, as solid bodies in STEP."


def import_file(path: Path, unit: str | None) -> Model:
    where = f'model.file = "{path}"'
    with kernel_errors(f'read "{path.name}"'):
        shapes = _read(path, unit, where)
        solids = [(name, solid) for name, shape in shapes for solid in shape.Solids()]
        if not solids:
            raise InputError(f"{where}: it holds no solid. {_EXPORT_AGAIN}")
        warnings = []
        loose = sum(len(s.Faces()) for _, s in shapes) - sum(len(s.Faces()) for _, s in solids)
        if loose > 0:
            warnings.append(f"{path.name}: {loose} faces belong to no solid, and are left out.")
        names = body_names([name for name, _ in solids], path.stem if len(solids) == 1 else "solid")
        parts = {
            name: Part(sound_solid(solid, name, where, warnings))
            for name, (_, solid) in zip(names, solids, strict=True)
        }
        model = measure(parts[names[0]] if len(parts) == 1 else Assembly(parts), names[0])
    size = max(math.dist(*body.bounds) for body in model.bodies)
    if not _PLAUSIBLE_SIZE[0] <= size <= _PLAUSIBLE_SIZE[1]:
        warnings.append(f"{path.name}: its largest body is {size:.4g} mm across. Check its unit.")
    return replace(model, notes=Notes(warnings=tuple(warnings)))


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


def _read(path: Path, unit: str | None, where: str) -> list[tuple[str, cq.Shape]]:
    try:
        with path.open("rb") as stream:
            head = stream.read(4096)
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}. Make it readable.") from None
    if b"CASCADE Topology" in head and b"ISO-10303" not in head:
        shapes = _read_brep(path, _scale(unit or "mm"))
    elif b"ISO-10303-21" in head:
        if unit is not None:
            raise InputError(f'model.unit = "{unit}": a STEP file states its own. Leave this out.')
        shapes = read_step(path)
    else:
        raise InputError(f"{where}: it is neither a STEP nor a BREP file. {_EXPORT_AGAIN}")
    if shapes is None:
        raise InputError(f"{where}: the file is damaged or cut short. {_EXPORT_AGAIN}")
    return shapes


def _read_brep(path: Path, scale: float) -> list[tuple[str, cq.Shape]] | None:
    try:
        shape = cq.Shape.importBrep(str(path))
    except Exception:  # OpenCASCADE's failures share no base class in Python
        return None
    return [("", shape if scale == 1 else shape.scale(scale))]


def _scale(unit: str) -> float:
    try:
        return convert(f"1 {unit}", "mm")
    except ValueError as error:
        raise InputError(f'model.unit = "{unit}": {error}.') from None
