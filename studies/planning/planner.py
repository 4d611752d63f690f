"""From a study file and its model to a plan. Most bad input is met here, before any meshing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from limbwright.core.errors import InputError, Reservation
from limbwright.core.materials import Material, material
from limbwright.geometry.model import Model
from limbwright.studies.inputs.study_file import ModelTable, StudyFile
from limbwright.studies.planning.changed_faces import question_faces
from limbwright.studies.planning.histories.planner import ServicePlanner
from limbwright.studies.planning.histories.service import CASE_NAME as SERVICE
from limbwright.studies.planning.incompressibility import refuse_incompressible
from limbwright.studies.planning.iso10328.programme import iso_findings, iso_loadings, posed_tests
from limbwright.studies.planning.iso10328.rigs import Laboratory
from limbwright.studies.planning.joints import planned_bolts, stated_joints
from limbwright.studies.planning.lookup import (
    find_bodies,
    find_vector,
    structural_names,
)
from limbwright.studies.planning.own_cases import own_loadings, restraints
from limbwright.studies.planning.plan import (
    Loading,
    Mounting,
    Plan,
    PlannedCase,
    PlannedProbe,
)

# A model outside this range of sizes, in mm, has probably been saved in the wrong unit.
_SMALLEST, _LARGEST = 2.0, 2500.0
_TOOL_RADIUS = 0.2  # mm, the nose of a finishing tool
_FEWEST_CYCLES = 1000  # where the stress-life method begins


def plan_study(file: StudyFile, model: Model, folder: Path) -> Plan:
    materials = body_materials(file.model, model)
    warnings = [*model.notes.warnings, *_question_size(file, model), *question_faces(file, model)]
    loadings: list[Loading] = []
    iso = file.iso10328 and Laboratory(file.iso10328, file.person, model, materials)
    if iso:
        loadings += iso_loadings(iso)
        warnings += iso_findings(iso)
        if file.support and not (file.case or file.activity):
            warnings.append(
                "[[support]] holds only your own cases, and there are none. The standard's "
                "cases are held by iso10328.fixed."
            )
    joints, bolts = stated_joints(file, model), tuple(planned_bolts(file, model))
    if file.activity:
        service = ServicePlanner(file, model, folder)
        loadings.append(service.loading(joints, bolts))
        warnings += service.warnings
    _refuse_taken_names(file, loadings)
    loadings += own_loadings(file, model)
    warnings += (
        Reservation(
            f'Case "{case.name}" asks for {case.cycles:g} cycles, and walking makes a million in '
            "two years. Write three million as 3e6.",
            "few-cycles",
            case.name,
        )
        for case in file.case
        if case.cycles and case.cycles < _FEWEST_CYCLES
    )
    mountings = tuple(dict.fromkeys(loading.mounting for loading in loadings))
    if not (loadings or file.analysis.vibration_modes or posed_tests(file.iso10328, model)):
        raise InputError("The study has nothing to solve. Add [iso10328] or a [[case]].")
    if not loadings and file.analysis.vibration_modes:
        held = restraints(file.support, model, "support", structural_names(model))
        mountings = (Mounting(held),)
    refuse_incompressible(file.model, model, materials, mountings)
    return Plan(
        materials,
        mountings,
        tuple(
            replace(loading, cases=tuple(_with_limits(case, file) for case in loading.cases))
            for loading in loadings
        ),
        joints,
        bolts,
        tuple(_probes(file, model)),
        (*warnings, *_cautions(materials, model)),
        iso.record() if iso else None,
        {
            b.name: file.analysis.tool_radius or b.corner_radius or _TOOL_RADIUS
            for b in model.bodies
        },
    )


def body_materials(table: ModelTable, model: Model) -> dict[str, Material]:
    chosen = {body.name: material(body.material) for body in model.bodies if body.material}
    chosen |= {name: Material.parse(row) for name, row in model.notes.materials.items()}
    if table.material:
        for body in model.bodies:
            is_own = body.role == "structural" and body.name not in model.notes.materials
            if is_own or body.name not in chosen:
                chosen[body.name] = table.material
    for pattern, given in table.materials.items():
        chosen |= dict.fromkeys(find_bodies(model, [pattern], "model.materials"), given)
    if missing := [name for name in structural_names(model) if name not in chosen]:
        raise InputError(
            f"model.material is missing, and {', '.join(missing)} has none of its own. "
            "Add it; `limbwright list` shows the built-in ones."
        )
    return chosen | {name: chosen[name].turned(axes) for name, axes in model.notes.axes.items()}


def _cautions(materials: Mapping[str, Material], model: Model) -> Iterator[str]:
    used = (materials[name] for name in structural_names(model))
    yield from dict.fromkeys(
        Reservation(f"{m.name}: {m.caution}", "material-caution", m.name) for m in used if m.caution
    )
    if weightless := [body.name for body in model.bodies if body.name not in materials]:
        yield f"The mass leaves out what has no material: {', '.join(weightless)}."


def _question_size(file: StudyFile, model: Model) -> Iterator[str]:
    size = float(np.ptp([corner for body in model.bodies for corner in body.bounds], axis=0).max())
    largest = file.person.stature if file.iso10328 else _LARGEST  # no leg outgrows its wearer
    if _SMALLEST <= size <= largest:
        return
    message = (
        f"The model is {size:.6g} mm across, which is implausibly "
        f"{'large' if size > largest else 'small'} for a prosthesis. Check the unit that it was "
        "saved or drawn in: it may be off by a factor of 1000 or 25.4."
    )
    if file.iso10328:
        raise InputError(message)
    yield Reservation(message, "model-size")


def _refuse_taken_names(file: StudyFile, loadings: list[Loading]) -> None:
    taken = {case.name.casefold() for loading in loadings for case in loading.cases}
    for number, case in enumerate(file.case, 1):
        if case.name.casefold() in taken:
            raise InputError(
                f'case[{number}].name = "{case.name}": [iso10328] or [[activity]] makes a case of '
                "this name. Rename yours."
            )


def _with_limits(case: PlannedCase, file: StudyFile) -> PlannedCase:
    own = next((table for table in file.case if table.name == case.name), None)
    # The standard's lighter cases are covered by its ultimate ones.
    is_covered = case.kind in ("proof", "cyclic") or case.max_twist is not None
    is_covered |= case.name == "mid-stance" and bool(
        file.iso10328 and "principal" in file.iso10328.tests
    )
    is_called_for = own is not None or case.name == SERVICE or not is_covered
    limits: dict[str, Any] = {"buckling_modes": int(is_called_for)}
    for table in (file.analysis, own):
        for name in ("safety_factor", "max_displacement", "buckling_modes"):
            if (value := getattr(table, name, None)) is not None:
                limits[name] = value
    return replace(case, is_buckling_off=is_called_for and not limits["buckling_modes"], **limits)


def _probes(file: StudyFile, model: Model) -> Iterator[PlannedProbe]:
    for number, table in enumerate(file.probe, 1):
        where = f"probe[{number}]"
        body = find_bodies(model, [table.body], f"{where}.body")[0] if table.body else None
        yield PlannedProbe(table.name, find_vector(model, table.at, f"{where}.at"), body, where)
