"""A study's files for other programs, made without solving."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from limbwright.core.arrays import as_vector
from limbwright.core.errors import InputError, suggestion
from limbwright.core.files import file_stem
from limbwright.fea.loads import Bearing, Force, Gravity, Load, Moment
from limbwright.geometry.export import FORMATS, export_model
from limbwright.geometry.model import Model
from limbwright.results.folder import OutputFolder
from limbwright.studies.study import Study


def _write_decks(study: Study, model: Model, folder: Path) -> None:
    """One deck for each set of supports; any after the first is named for its first case."""
    from limbwright.results.calculix_deck import write_deck
    from limbwright.studies.structures import structure_of

    plan, analysis = study.plan(model), study.file.analysis
    mesh = study.build_mesh(model)
    for number, mounting in enumerate(plan.mountings):
        cases = {
            case.name: [_scaled(load, case.factor) for load in loading.loads]
            for loading in plan.loadings
            if loading.mounting == mounting
            for case in loading.cases
        }
        name = f"{study.name}-{number + 1}-{next(iter(cases))}" if number else study.name
        write_deck(
            folder / f"{file_stem(name)}.inp",
            structure_of(plan, mounting, mesh),
            cases,
            analysis.buckling_modes or 0,
            analysis.vibration_modes,
        )


def _scaled(load: Load, factor: float) -> Load:
    if isinstance(load, Force | Bearing):
        return replace(load, force=as_vector(factor * value for value in load.force))
    if isinstance(load, Moment):
        return replace(load, moment=as_vector(factor * value for value in load.moment))
    if isinstance(load, Gravity):
        return replace(load, acceleration=as_vector(factor * a for a in load.acceleration))
    return replace(load, pressure=factor * load.pressure)


# Formats that need the study. Those that need only the model are in `geometry.export.FORMATS`.
EXPORTERS: dict[str, Callable[[Study, Model, Path], None]] = {"inp": _write_decks}


def export_study(study: Study, path: Path, formats: Iterable[str]) -> tuple[list[Path], list[str]]:
    """Write each of `formats` into the folder `path`. Returns the files, and warnings."""
    known = {*FORMATS, *EXPORTERS}
    wanted = dict.fromkeys(name.strip().lower().lstrip(".") for name in formats)
    for name in wanted:
        if name not in known:
            raise InputError(f'--format "{name}": unknown format. {suggestion(name, known)}')
    with OutputFolder(path, owner="export") as folder:
        folder.inputs.update(filter(None, [study.model_path]))
        model = study.build_model()
        for name in wanted:
            if name in EXPORTERS:
                EXPORTERS[name](study, model, folder.staging)
            else:
                export_model(model, folder.staging, file_stem(study.name), [name])
        warnings = folder.publish()
        return [path / name for name in folder.staged()], [*model.notes.warnings, *warnings]
