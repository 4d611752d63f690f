"""A study's CalculiX decks: a linear one for each mounting, a nonlinear one for each load line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from limbwright.core.files import file_stem
from limbwright.fea.model.loads import scaled_loads
from limbwright.fea.model.structure import Structure
from limbwright.geometry.model import Model
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.reuse import reused_mesh
from limbwright.results.files.calculix_deck import write_deck
from limbwright.results.files.calculix_nonlinear import write_nonlinear_deck
from limbwright.results.files.summary import case_files
from limbwright.studies.inputs.study_file import AnalysisTable
from limbwright.studies.planning.definition import StudyDefinition
from limbwright.studies.planning.plan import Loading, Mounting, Plan
from limbwright.studies.planning.specimens import posed_specimen, posed_studies
from limbwright.studies.solving.structures import structure_of

# On the load of a limit case. CalculiX stops in the step in which the structure collapses.
_TO_COLLAPSE = tuple(2.0**power for power in range(1, 10))
_NO_IMPERFECTION = (
    "The nonlinear decks have the shape as drawn.",
    "A run gives a slender part an imperfection in its first buckling mode, which takes a solve.",
    "So CalculiX may find a higher collapse load. To compare, run with analysis.imperfection = 0.",
)


@dataclass(frozen=True)
class _Walk:
    """One way up a load line. Plastic strain stays from step to step, so each is a deck."""

    name: str
    loading: Loading
    factors: frozenset[float]
    is_plastic: bool
    unload: bool = False


def write_decks(study: StudyDefinition, model: Model, folder: Path) -> list[str]:
    """The first nonlinear deck takes the study's name if the study asks for it. Gives warnings."""
    plan = study.plan(model)
    warnings = _write_decks(study, plan, study.build_mesh(model), folder) if plan.mountings else []
    for posed in posed_studies(study, model):
        specimen = posed_specimen(posed)
        named = replace(posed, name=f"{study.name}-{specimen.plan.cases[0].name}")
        mesh = reused_mesh(specimen.model, specimen.sizes)
        warnings += _write_decks(named, specimen.plan, mesh, folder)
    return list(dict.fromkeys(warnings))


def _write_decks(study: StudyDefinition, plan: Plan, mesh: Mesh, folder: Path) -> list[str]:
    settings = study.file.analysis
    structures = {mounting: structure_of(plan, mounting, mesh) for mounting in plan.mountings}
    is_large = settings.large_displacement is not False
    walks = [
        walk
        for loading in plan.loadings
        for walk in _walks(plan, loading, structures[loading.mounting], settings)
        if is_large or walk.is_plastic or loading.rolls
    ]
    is_asked = bool(walks) and True in (settings.large_displacement, settings.plasticity)
    is_whole = {walk.loading for walk in walks} == set(plan.loadings)
    # Only a linear deck has steps for buckling and vibration.
    if not (is_asked and is_whole) or settings.buckling_modes or settings.vibration_modes:
        _write_linear(study.name + "-linear" * is_asked, plan, structures, settings, folder)
    files, warnings = case_files(walk.name for walk in walks), list[str]()
    for walk in walks:
        name = f"{file_stem(study.name)}-{Path(files[walk.name]).stem}-nonlinear"
        may_bow = is_large and walk.is_plastic and settings.imperfection != 0
        write_nonlinear_deck(
            folder / f"{file_stem(study.name) if is_asked and walk is walks[0] else name}.inp",
            structures[walk.loading.mounting],
            walk.loading.loads,
            tuple(walk.factors),
            large_displacement=is_large or walk.loading.rolls,
            plasticity=walk.is_plastic,
            unload=walk.unload,
            remarks=(*_legend(walk), *_NO_IMPERFECTION * may_bow),
        )
        warnings = [" ".join(_NO_IMPERFECTION)] if may_bow else warnings
    return warnings


def _write_linear(
    stem: str,
    plan: Plan,
    structures: dict[Mounting, Structure],
    settings: AnalysisTable,
    folder: Path,
) -> None:
    """Any deck after the first is named for its first case."""
    for number, (mounting, structure) in enumerate(structures.items()):
        cases = {
            case.name: scaled_loads(loading.loads, case.factor)
            for loading in plan.loadings
            if loading.mounting == mounting
            for case in loading.cases
        }
        name = f"{stem}-{number + 1}-{next(iter(cases))}" if number else stem
        modes = settings.buckling_modes or 0, settings.vibration_modes
        write_deck(folder / f"{file_stem(name)}.inp", structure, cases, *modes)


def _walks(
    plan: Plan, loading: Loading, structure: Structure, settings: AnalysisTable
) -> Iterator[_Walk]:
    if loading.service:  # a run superposes linear solutions of it
        return
    cases = loading.cases
    if settings.plasticity == "auto":
        is_wanted = any(case.may_yield or case.unload for case in cases)
    else:
        is_wanted = settings.plasticity and any(case.kind != "cyclic" for case in cases)
    is_plastic = is_wanted and any(plan.materials[b].flow_curve for b in structure.mesh.bodies)
    top = max(cases, key=lambda case: abs(case.factor))
    levels = {f * scale for case in cases for f in case.factors for scale in case.scales}
    levels |= {c.factor * scale for c in cases if c.kind == "limit" for scale in _TO_COLLAPSE}
    forward = frozenset(level for level in levels if level * top.factor > 0)
    unloaded = [case for case in cases if is_plastic and (case.unload or case.kind == "proof")]
    ends_at_rest = any(case.factor == max(forward, key=abs) for case in unloaded)
    yield _Walk(top.name, loading, forward, is_plastic, ends_at_rest)
    for case in unloaded:
        if case.factor != max(forward, key=abs):
            yield _Walk(f"{case.name}-unload", loading, frozenset([case.factor]), True, True)
    if backward := frozenset(levels - forward - {0.0}):
        yield _Walk(f"{top.name}-reversed", loading, backward, is_plastic=False)


def _legend(walk: _Walk) -> Iterator[str]:
    for case in walk.loading.cases:
        for factor in walk.factors.intersection(case.factors):
            yield f"Load factor {factor:g} is case {case.name!a}"
