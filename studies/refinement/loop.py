"""Solving, measuring and judging one specimen, again and again until its goal is met."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from limbwright.core.errors import ComputeError, Finding, InputError
from limbwright.meshing.mesh import Mesh
from limbwright.results.result import RunResult
from limbwright.studies.assessment.load_case import Assessor, MeasuredCase
from limbwright.studies.planning.definition import StudyDefinition
from limbwright.studies.planning.specimens import Specimen
from limbwright.studies.refinement.settling import Settling, Step
from limbwright.studies.solving.load_cases import PlanSolver
from limbwright.studies.solving.rehearsal import REHEARSAL
from limbwright.studies.verdict.judgement import judge


@dataclass(frozen=True, eq=False)
class Settled:
    """`result` is that of the specimen's own cases."""

    specimen: Specimen
    goal: Settling
    result: RunResult
    measured: Mapping[str, MeasuredCase]
    timings: Mapping[str, float]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self.goal.findings(self.result))


def settle(
    study: StudyDefinition,
    specimen: Specimen,
    goal: Settling,
    mesh: Mesh,
    probe_bodies: Mapping[str, str],
    progress: Callable[[str, float], None],
) -> Settled:
    file, model, plan = study.file, specimen.model, specimen.plan
    timings: defaultdict[str, float] = defaultdict(float)
    REHEARSAL.wait()
    goal.start(model, specimen.sizes, mesh)
    solver = PlanSolver(plan, mesh, file.analysis, timings)
    assessor = Assessor(file, model, plan, timings)
    report = goal.reporter(progress, len(plan.mountings) + len(plan.loadings))
    measured: dict[str, MeasuredCase] = {}
    result, step = None, Step([case.name for case in plan.cases], mesh)
    solved_on = mesh
    while True:
        fresh: dict[str, MeasuredCase] = {}
        following = None
        try:
            solver = solver.on(step.mesh, goal.follows_buckling)
            for cases in solver.solve(step.cases, goal.needs, report):
                fresh |= assessor.measure(cases, probe_bodies)
                if following := goal.shortcut(step, fresh):
                    break
        except (InputError, ComputeError) as error:
            if result is None and step.mesh is solved_on:
                raise
            goal.give_up(error, result.mesh if result else solved_on)
            if result:
                break
            step = Step([case.name for case in plan.cases if case.name not in measured], solved_on)
            continue  # a shortcut failed, so the rest are solved on the mesh that it left
        measured, solved_on = measured | fresh, step.mesh
        if not following:
            result = judge(study.name, file, model, step.mesh, plan, measured)
            result = replace(result, vibration=solver.vibration)
            following = goal.next_step(result, measured)
        if not following:
            break
        step = following

    assert result
    timings["mesh"] += goal.meshing_seconds
    return Settled(specimen, goal, result, measured, timings)
