"""The solutions that a plan needs on one mesh."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from limbwright.core.memory import return_free_memory
from limbwright.fea.analysis import Analysis
from limbwright.fea.constraints.clamp_relief import ClampRelief
from limbwright.fea.constraints.connections import LiftOffError
from limbwright.fea.model.load_path import RollOver
from limbwright.fea.model.loads import Platform
from limbwright.fea.model.solution import Modes
from limbwright.fea.model.structure import Structure
from limbwright.meshing.mesh import Mesh
from limbwright.results.model.run import Vibration
from limbwright.studies.inputs.study_file import AnalysisTable
from limbwright.studies.planning.plan import Loading, Mounting, Plan
from limbwright.studies.solving.instants import Reliefs
from limbwright.studies.solving.load_paths import Needs, roll_over
from limbwright.studies.solving.loading_solver import LoadingSolver
from limbwright.studies.solving.rolling_solver import RollingSolver
from limbwright.studies.solving.solved_case import SolvedCase
from limbwright.studies.solving.stability import BucklingSearch, Stability
from limbwright.studies.solving.structures import structure_of
from limbwright.studies.solving.superposition import solve_service


class PlanSolver:
    """`timings` adds up the seconds spent, and `vibration` is that on the first mounting."""

    def __init__(
        self,
        plan: Plan,
        mesh: Mesh,
        settings: AnalysisTable,
        timings: defaultdict[str, float],
    ) -> None:
        self.mesh, self.timings = mesh, timings
        self.vibration: Vibration | None = None
        self._plan, self._settings = plan, settings
        self._mounted: dict[Mounting, tuple[Structure, Reliefs, Modes | None]] = {}
        self._lifted: dict[Loading, dict[str, str]] = {}
        self._solvers: dict[Loading, LoadingSolver] = {}
        self._remote: dict[tuple[Loading, float], tuple[Stability, Mesh]] = {}
        # Of the first mesh, as no check rests on them.
        self._roll_overs: dict[tuple[Platform, ...], RollOver] = {}

    def on(self, mesh: Mesh, follows_buckling: bool) -> "PlanSolver":
        """For a finer mesh. Buckling that is remote is sought again only if it is followed."""
        if mesh is self.mesh:
            return self
        finer = PlanSolver(self._plan, mesh, self._settings, self.timings)
        finer.vibration, finer._remote = self.vibration, {} if follows_buckling else self._remote
        finer._roll_overs = self._roll_overs
        return finer

    def solve(
        self,
        cases: Collection[str],
        needs: Mapping[str, Needs],
        announce: Callable[[str], None] = lambda _: None,
    ) -> Iterator[list[SolvedCase]]:
        """In turn, the cases of each loading that has one of these. `needs` is by case."""
        loadings = [
            # A foot is rolled only as far as these cases need. Others share a solve or a mode.
            replace(each, cases=asked) if each.rolls else each
            for each in self._plan.loadings
            if (asked := tuple(case for case in each.cases if case.name in cases))
        ]
        for mounting in self._plan.mountings:
            own = [loading for loading in loadings if loading.mounting == mounting]
            if not own and self._plan.loadings:
                continue
            announce("Assembling")
            analysis = self._analysis(mounting)
            for loading in own:
                announce("Solving " + ", ".join(case.name for case in loading.cases))
                solved = self._held_shut_if_need_be(analysis, loading, needs)
                self._take_timings(analysis)
                return_free_memory()
                yield [replace(case, vibration=self._mounted[mounting][2]) for case in solved]
            self._take_timings(analysis)
            del analysis  # before the next one takes its memory

    def _take_timings(self, analysis: Analysis) -> None:
        for stage, seconds in analysis.timings.items():
            self.timings[stage] += seconds
            analysis.timings[stage] = 0.0

    def _analysis(self, mounting: Mounting) -> Analysis:
        if mounting in self._mounted:
            return Analysis(self._mounted[mounting][0], self._settings.solver)
        structure, count = (
            structure_of(self._plan, mounting, self.mesh),
            self._settings.vibration_modes,
        )
        analysis = Analysis(structure, self._settings.solver)
        modes = analysis.vibrate(count) if count else None
        if modes and mounting == self._plan.mountings[0]:
            self.vibration = Vibration(structure.mesh, modes, structure)
        self._mounted[mounting] = structure, Reliefs(ClampRelief(structure)), modes
        return analysis

    def _held_shut_if_need_be(
        self, analysis: Analysis, loading: Loading, needs: Mapping[str, Needs]
    ) -> list[SolvedCase]:
        """A joint that lifts off fails the case, which is then solved as if it did not."""
        own, lifted = analysis, self._lifted.setdefault(loading, {})
        while True:
            if lifted:
                joints = (patch.joint for patch in analysis.connections.patches if patch.is_stated)
                held = (replace(joint, may_open=joint.name not in lifted) for joint in joints)
                own = Analysis(replace(analysis.structure, joints=tuple(held)), analysis.solver)
                own.timings = analysis.timings
            try:
                cases = list(self._cases(own, loading, needs))
            except LiftOffError as error:
                if set(error.joints) <= lifted.keys():
                    raise
                lifted |= dict.fromkeys(error.joints, error.motion)
                continue
            return [replace(case, structure=analysis.structure, lifted=lifted) for case in cases]

    def _cases(
        self, analysis: Analysis, loading: Loading, needs: Mapping[str, Needs]
    ) -> Iterator[SolvedCase]:
        materials, reliefs = self._plan.materials, self._mounted[loading.mounting][1]
        search = BucklingSearch(
            {h.label: h.is_symmetry for h in loading.mounting.restraints}, materials
        )
        if loading.service:
            return iter([solve_service(analysis, loading, search, reliefs)])
        if loading not in self._solvers:
            self._solvers[loading] = (RollingSolver if loading.rolls else LoadingSolver)(
                analysis, loading, search, reliefs, self._settings, materials, self._remote
            )
        cases = self._solvers[loading].solve(analysis, needs)
        if not (tilts := loading.roll_through):
            return cases
        if tilts not in self._roll_overs:
            self._roll_overs[tilts] = roll_over(analysis, tilts)
        shape = self._roll_overs[tilts]
        return (replace(c, roll_over=shape) if c.planned.kind == "cyclic" else c for c in cases)
