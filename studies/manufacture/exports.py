"""A study's files for other programs, made without solving."""

from collections.abc import Callable, Iterable
from pathlib import Path

from limbwright.core.errors import InputError, suggestion
from limbwright.core.files import file_stem
from limbwright.geometry.export import FORMATS, export_model
from limbwright.results.files.folder import OutputFolder
from limbwright.studies.manufacture.workshop_files import WorkshopFiles
from limbwright.studies.planning.definition import StudyDefinition

# Those that need only the model are in `geometry.export.FORMATS`. Each returns its warnings.
_WORKSHOP: dict[str, Callable[[WorkshopFiles], list[str]]] = {
    "3mf": WorkshopFiles.write_prints,
    "dxf": WorkshopFiles.write_profiles,
    "pdf": WorkshopFiles.write_drawings,
    "bom": WorkshopFiles.write_bill,
    "cost": WorkshopFiles.write_costs,
}
_NEED_SOLIDS = ("step", "dxf", "pdf")


def export_study(
    study: StudyDefinition, path: Path, formats: Iterable[str]
) -> tuple[list[Path], list[str]]:
    """Write each of `formats` into the folder `path`. Returns the files, and warnings."""
    wanted = _formats(formats)
    with OutputFolder(path, owner="export") as folder:
        folder.inputs.update(study.model_files)
        model = study.build_model()
        workshop = WorkshopFiles(study.name, study.file, model, folder.staging)
        warnings = list(model.notes.warnings)
        if faceted := [body.name for body in model.bodies if body.facets]:
            lost = [name for name in wanted if name in _NEED_SOLIDS]
            wanted = [name for name in wanted if name not in lost]
            text = f'"{faceted[0]}" is made of triangles, so there is no {", ".join(lost)} file.'
            if not wanted:
                raise InputError(f"{text} Export it as stl or 3mf.")
            warnings += [text] * bool(lost)
        for name in wanted:
            if name in _WORKSHOP:
                warnings += _WORKSHOP[name](workshop)
            elif name == "inp":
                from limbwright.studies.manufacture.decks import write_decks

                warnings += write_decks(study, model, folder.staging)
            else:
                export_model(model, folder.staging, file_stem(study.name), [name])
        if "stl" in wanted and "3mf" not in wanted:
            warnings += workshop.check_prints()
        warnings += folder.publish()
        return [path / name for name in folder.staged()], warnings


def _formats(given: Iterable[str]) -> list[str]:
    wanted: list[str] = []
    for name in (each.strip().lower().lstrip(".") for each in given):
        if name not in (known := (*FORMATS, *_WORKSHOP, "inp", "all")):
            raise InputError(f'--format "{name}": unknown format. {suggestion(name, known)}')
        # A deck needs a mesh and loads, which a part that is only to be made may lack.
        wanted += [*FORMATS, *_WORKSHOP] if name == "all" else [name]
    return list(dict.fromkeys(wanted))
