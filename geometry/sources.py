"""The three ways to a model: a built-in design, a CAD file and a user's script."""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from limbwright.core.files import require_file
from limbwright.core.isolation import WorkerLostError
from limbwright.core.person import Person
from limbwright.core.reuse import reused
from limbwright.geometry.cad_files import TRIANGLE_SUFFIXES, CadFile, part_paths
from limbwright.geometry.catalogue import design_module
from limbwright.geometry.kernel import CAD, in_kernel
from limbwright.geometry.model import Model
from limbwright.geometry.scans.paths import locate, scan_files, typed_scans, with_scans

_PLAUSIBLE_SIZE = (2.0, 5000.0)  # mm across
_SCAN_SUFFIXES = (".stl", ".ply", ".obj", ".aop")
_LEAST_SECONDS = 0.3  # a model that is built faster is not worth keeping
_BREP_SECONDS = 10.0  # to parse one, and as much again for each 10 MB


class ParameterRow(NamedTuple):
    key: str
    default: Any
    unit: str
    description: str


def build_design(
    name: str,
    parameters: Mapping[str, Any] | None = None,
    person: Person | None = None,
    folder: Path | str = ".",
) -> Model:
    """A built-in design, sized for `person` except where `parameters` say otherwise.

    The path of a scan starts from `folder`.
    """
    paths = {typed: str(locate(typed, Path(folder))) for typed in typed_scans(parameters or {})}
    located, files = with_scans(parameters or {}, paths), scan_files(parameters or {}, Path(folder))
    recipe = recipe_of(files, name, dict(parameters or {}), person or Person())
    build: Callable[[], Model] = partial(
        in_kernel,
        *("building:build_design", design_module(name), located, person or Person()),
        doing=f'building "{name}"',
        remedy="Move the parameters nearer to their defaults.",
    )
    # A user's script or assembly may read other files, which the recipe does not know of.
    is_closed = all(path.suffix.lower() in _SCAN_SUFFIXES for path in files)
    model = (
        reused(
            ("design", recipe, repr((paths, (person or Person()).estimated))), build, _LEAST_SECONDS
        )
        if is_closed
        else build()
    )
    as_typed = with_scans(model.parameters, {path: typed for typed, path in paths.items()})
    return replace(model, parameters=as_typed, recipe=recipe)


def describe_parameters(name: str, person: Person | None = None) -> list[ParameterRow]:
    """A built-in design's parameters, with their defaults for `person`."""
    rows = in_kernel(
        "building:describe_parameters",
        design_module(name),
        person or Person(),
        doing=f'loading "{name}"',
    )
    return [ParameterRow(*row) for row in rows]


def import_file(path: Path | str, unit: str | None = None) -> Model:
    """The solids of a STEP, IGES, BREP, STL, OBJ or 3MF file.

    A BREP, STL or OBJ is in `unit`, or else in mm. The others state theirs.
    """
    path = Path(path)
    require_file(path, "model.file")
    if path.suffix.lower() in TRIANGLE_SUFFIXES:
        from limbwright.geometry.facets.reading import import_triangles

        model = import_triangles(path, unit)
    else:
        model = reused(
            ("file", path.name, recipe_of([path, *part_paths(path)], unit)),
            partial(_import_solids, path, unit),
            _LEAST_SECONDS,
        )
    size = max(math.dist(*body.bounds) for body in model.bodies)
    if not _PLAUSIBLE_SIZE[0] <= size <= _PLAUSIBLE_SIZE[1]:
        doubt = f"{path.name}: its largest body is {size:.4g} mm across. Check its unit."
        model = replace(model, notes=replace(model.notes, warnings=(*model.notes.warnings, doubt)))
    return replace(model, recipe=recipe_of([path, *part_paths(path)], unit))


def _import_solids(path: Path, unit: str | None) -> Model:
    _try_brep(CadFile.read(path.resolve()))
    model: Model = in_kernel(
        "importing:import_file",
        path.resolve(),
        unit,
        doing=f'reading "{path}"',
        remedy="Export it again from its CAD program, as STEP AP214 or AP242.",
    )
    return model


def _try_brep(file: CadFile) -> None:
    """At some kinds of damage OpenCASCADE's parser of this format never returns."""
    if file.kind == "brep":
        limit = _BREP_SECONDS * (1 + len(file.content) / 1e7)
        try:
            CAD.call("limbwright.geometry.importing:check_brep", file, time_limit=limit)
        except WorkerLostError:
            raise file.refusal() from None


def run_script(
    path: Path | str, parameters: Mapping[str, Any] | None = None, person: Person | None = None
) -> Model:
    """What a CadQuery script builds. This runs the script's code, with the user's rights."""
    path = Path(path)
    require_file(path, "model.script")
    model: Model = in_kernel(
        "scripting:run_script",
        path.resolve(),
        dict(parameters or {}),
        person or Person(),
        doing=f'running "{path}"',
        remedy="Look for an endless loop, or a fillet or shell that is too large.",
    )
    recipe = recipe_of([path], None, dict(parameters or {}), person or Person())
    return replace(model, recipe=recipe)


def recipe_of(files: Iterable[Path], *inputs: object) -> str:
    """A digest of what a model is made from. Equal recipes give the same model."""
    digest = hashlib.sha256(repr(inputs).encode())
    for path in files:
        digest.update(path.read_bytes() if path.is_file() else b"")
    return digest.hexdigest()
