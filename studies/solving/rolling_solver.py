"""The cases of a foot on a platform. Linear theory cannot roll, so none of them starts from it."""

from dataclasses import replace

from limbwright.fea.analysis import Analysis
from limbwright.fea.model.load_path import LoadPath
from limbwright.fea.model.solution import Solution
from limbwright.studies.planning.plan import PlannedCase
from limbwright.studies.solving.instants import Instant
from limbwright.studies.solving.load_paths import OVERLOAD, Needs, follow_loads
from limbwright.studies.solving.loading_solver import LoadingSolver
from limbwright.studies.solving.solved_case import SolvedCase
from limbwright.studies.solving.stability import BucklingSearch

_ROLLS = "the foot rolls on its platform"


class RollingSolver(LoadingSolver):
    def _start(self, analysis: Analysis, search: BucklingSearch) -> None:
        self._settings = self._settings.model_copy(update={"large_displacement": True})

    def _needs(self, analysis: Analysis, case: PlannedCase) -> Needs:
        return Needs(_ROLLS, self._plasticity(case))

    def _follow(self, analysis: Analysis, levels: set[float]) -> LoadPath:
        """On beyond the highest load, which shows its stability in place of a buckling factor."""
        is_ultimate = any(case.kind == "ultimate" for case in self._loading.cases)
        overload = OVERLOAD if is_ultimate else 1.0
        return follow_loads(analysis, self._loading.loads, levels, {}, overload=overload)

    def _solved(self, analysis: Analysis, case: PlannedCase, needs: Needs) -> SolvedCase:
        """As the foot rolls its lever shortens, so the way to a load may be worse than its end."""
        solved = super()._solved(analysis, case, needs)
        path = solved.plastic_path if case.may_yield else None
        passed = path.solutions if path else self._large
        low, high = (case.safety_factor * each for each in (case.low_factor, case.factor))
        way = (self._instant(analysis, f, passed[f]) for f in sorted(passed) if low < f < high)
        return replace(solved, factored=(*solved.factored, *way))

    def _instant(self, analysis: Analysis, factor: float, solution: Solution | None) -> Instant:
        """A load that was not reached is shown where the foot first touches."""
        if solution is None:
            if factor not in self._linear:
                self._linear[factor] = analysis.solve_levels(self._loading.loads, [factor])[0]
            solution = self._linear[factor]
        return Instant(factor, solution, self._reliefs.of(analysis, solution))
