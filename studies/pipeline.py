"""A run: build, plan, then mesh, solve and measure until nothing is in doubt, and judge.

Tests that load different bodies, or another pose, go through that loop side by side.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from limbwright.core.errors import InputError, as_findings
from limbwright.geometry.free_sizes import Segment
from limbwright.geometry.kernel import CAD
from limbwright.geometry.model import Model
from limbwright.meshing.generate import MESHER
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.reuse import reused_mesh
from limbwright.results.result import RunResult
from limbwright.studies.manufacture.bill import bill_of_materials
from limbwright.studies.manufacture.costing import cost_sheet
from limbwright.studies.planning.definition import StudyDefinition
from limbwright.studies.planning.ownership import own_mesh, own_model
from limbwright.studies.planning.plan import Plan
from limbwright.studies.planning.segments import cut_out
from limbwright.studies.planning.specimens import Specimen, posed_specimen, posed_studies
from limbwright.studies.refinement.loop import Settled, settle
from limbwright.studies.refinement.settling import LARGE_MODEL, Settling
from limbwright.studies.solving.crew import Crew
from limbwright.studies.solving.rehearsal import REHEARSAL
from limbwright.studies.solving.structures import locate_probes
from limbwright.studies.verdict.judgement import judge

Progress = Callable[[str, float], None]


def run_study(
    study: StudyDefinition,
    goal: Settling,
    model: Model | None,
    mesh: Mesh | None,
    progress: Progress,
    on_model: Callable[[Model], None],
) -> RunResult:
    file, started = study.file, time.perf_counter()
    model = own_model(study, model) if model else study.build_model()
    plan = study.plan(model)
    cost = cost_sheet(file.manufacture, bill_of_materials(file, model))
    whole = Specimen(model, plan, study.mesh_settings(model))
    first, *others = whole.split() if goal.may_split else [whole]
    poses = list(posed_studies(study, model))
    REHEARSAL.begin(plan, file.analysis)
    on_model(model)
    timings = defaultdict(float, geometry=time.perf_counter() - started)

    with Crew(1 + len(others) + len(poses)) as crew:
        progress = _in_turn(progress, crew)
        jobs = [crew.start(partial(_in_pose, each, goal.beside(), progress)) for each in poses]
        progress("Meshing", 0.1)
        started = time.perf_counter()
        mesh = own_mesh(model, mesh) if mesh else study.build_mesh(model)
        timings["mesh"] = time.perf_counter() - started
        if mesh.points.size > LARGE_MODEL:
            CAD.retire()
            MESHER.retire()
        probes = {name: at.body for name, at in locate_probes(plan.probes, mesh).items()}
        run = partial(settle, study, mesh=mesh, probe_bodies=probes, progress=progress)
        jobs[:0] = (crew.start(partial(run, e, goal.beside(mesh.points.size))) for e in others)
        settled = [crew.finish(partial(run, first, goal)), *(job.result() for job in jobs)]

    measured = {name: case for each in settled for name, case in each.measured.items()}
    result = judge(
        study.name, file, model, settled[0].result.mesh, _with_all(plan, settled), measured
    )
    for stage, seconds in (item for each in settled for item in each.timings.items()):
        timings[stage] += seconds
    held_first = (e for e in settled if e.specimen.plan.mountings[:1] == plan.mountings[:1])
    result = replace(
        result,
        vibration=next(held_first, settled[0]).result.vibration,
        warnings=tuple(
            dict.fromkeys((*result.warnings, *(f for e in settled for f in e.findings)))
        ),
        refinement=goal.record([(each.goal, list(each.measured)) for each in settled[1:]]),
    )
    return replace(result, timings=dict(timings), input_files=study.input_files, cost=cost)


def run_segment(study: StudyDefinition, segment: Segment) -> RunResult:
    """The checks of some of a leg's bodies, solved between their neighbours on one mesh."""
    model = study.build_model()
    whole = Specimen(model, study.plan(model), study.mesh_settings(model))
    REHEARSAL.begin(whole.plan, study.file.analysis)
    goal, quiet = Settling(study.file.analysis), lambda doing, share: None
    settled = [
        settle(study, each, goal.beside(), reused_mesh(each.model, each.sizes), {}, quiet)
        for each in cut_out(whole, segment.bodies)
    ]
    poses = posed_studies(study, model) if segment.is_posed else ()
    settled += (_in_pose(each, goal.beside(), quiet) for each in poses)
    if not settled:
        raise InputError(f"No case of the study loads {', '.join(segment.bodies)}.")
    measured = {name: case for each in settled for name, case in each.measured.items()}
    plan = _with_all(replace(whole.plan, loadings=()), settled)
    return judge(study.name, study.file, model, settled[0].result.mesh, plan, measured)


def _in_pose(study: StudyDefinition, goal: Settling, progress: Progress) -> Settled:
    started = time.perf_counter()
    specimen = posed_specimen(study)
    built = time.perf_counter()
    mesh = reused_mesh(specimen.model, specimen.sizes)
    meshed = time.perf_counter()
    settled = settle(study, specimen, goal, mesh, {}, progress)
    spent = {"geometry": built - started, "mesh": settled.timings["mesh"] + meshed - built}
    return replace(settled, timings={**settled.timings, **spent})


def _with_all(plan: Plan, settled: list[Settled]) -> Plan:
    """With the cases of other poses, and the warnings of every plan and mesh."""
    plans = [plan, *(each.specimen.plan for each in settled)]
    loadings = dict.fromkeys(loading for each in plans for loading in each.loadings)
    meshes = (each.result.mesh.quality.get("warnings", ()) for each in settled[1:])
    warnings = [*(w for each in plans for w in each.warnings)]
    warnings += (finding for texts in meshes for finding in as_findings(texts, "mesh"))
    return replace(plan, loadings=tuple(loadings), warnings=tuple(dict.fromkeys(warnings)))


def _in_turn(progress: Progress, crew: Crew) -> Progress:
    """One report at a time, and never of a smaller share than before."""
    lock, most = threading.Lock(), 0.0

    def report(doing: str, share: float) -> None:
        nonlocal most
        crew.check()
        with lock:
            progress(doing, most := max(most, share))

    return report
