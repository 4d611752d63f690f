"""The goal of `converge`: remeshing until the quantities of a study settle."""

import fnmatch
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pydantic import Field

from limbwright.core.arrays import format_vector
from limbwright.core.errors import Finding, InputError, suggestion
from limbwright.core.schema import Schema
from limbwright.results.result import RunResult
from limbwright.studies.assessment.load_case import MeasuredCase
from limbwright.studies.inputs.study_file import AnalysisTable
from limbwright.studies.refinement.marking import ADAPTIVE_RATIO, finer_balls
from limbwright.studies.refinement.quantities import Reading, read_quantities
from limbwright.studies.refinement.result import Convergence, ConvergenceHistory
from limbwright.studies.refinement.richardson import Trend, carried_over, read_trend
from limbwright.studies.refinement.settling import Budget, Settling, Step, refined

History = Sequence[Mapping[str, Reading]]  # the quantities of each mesh so far

UNIFORM_RATIO = 1.4
# Values may agree by chance, so no band is under this share of the (cautious) recovery estimate.
SHARE_OF_LOCAL_ERROR = 1 / 3


class Options(Schema):
    tolerance: float = Field(ge=0.1, le=50)
    max_meshes: int = Field(ge=3, le=20)
    max_unknowns: int = Field(gt=0)
    max_minutes: float | None = Field(gt=0)


class Converging(Settling):
    """It follows the quantities that match `patterns`; without any, all and the checks."""

    follows_buckling, may_split = True, False

    def __init__(
        self, settings: AnalysisTable, options: Options, is_uniform: bool, patterns: Sequence[str]
    ) -> None:
        minutes = options.max_minutes or math.inf
        super().__init__(settings, Budget(options.max_meshes, options.max_unknowns, minutes))
        self.method = "uniform" if is_uniform else "adaptive"
        self._ratio = UNIFORM_RATIO if is_uniform else ADAPTIVE_RATIO
        self._tolerance, self._is_uniform, self._patterns = options.tolerance, is_uniform, patterns
        self._history: list[dict[str, Reading]] = []
        self._trends: dict[str, Trend] = {}

    def next_step(self, result: RunResult, cases: Mapping[str, MeasuredCase]) -> Step | None:
        measurements = [each for case in cases.values() for each in case.measurements]
        history, earlier = self._history, {} if self._is_uniform else self._trends
        history[len(self.unknowns) - 1 :] = [_chosen(read_quantities(result), self._patterns)]
        step = self._more_physics(measurements)
        if step and self._trends:
            return step
        self._trends = {
            name: _trend(name, history, self._ratio, self._tolerance, earlier.get(name))
            for name in history[-1]
        }
        if step:
            return step
        if not (unsettled := self._unsettled):
            if self._settings.refine and not (self._patterns or self._is_uniform):
                step = self._finer_for_checks(measurements)
            self.stopped = "every quantity is settled"
            return step and Step(list(cases), step.mesh)
        sizes = replace(self._sizes, scale=self._sizes.scale / self._ratio)
        if not self._is_uniform:
            balls = finer_balls(result, cases, history[-1], unsettled, self._tolerance)
            sizes = refined(self._sizes, balls)
        purpose = unsettled[0] + f" and {len(unsettled) - 1} more" * (len(unsettled) > 1)
        return self._meshed(sizes, list(cases), purpose)

    def convergence(self, result: RunResult) -> Convergence:
        return Convergence(
            result=result,
            quantities=self._quantities,
            unknowns=tuple(self.unknowns),
            method=self.method,
            ratio=self._ratio,
            tolerance=self._tolerance,
            stopped=self.stopped,
            is_settled=not self._unsettled,
        )

    @property
    def _unsettled(self) -> list[str]:
        open_ones = (name for name, trend in self._trends.items() if trend.status == "undecided")
        return [name for name in open_ones if not self._history[-1][name].is_moot]

    @property
    def _quantities(self) -> dict[str, ConvergenceHistory]:
        return {name: _quantity(name, self._history, trend) for name, trend in self._trends.items()}

    def findings(self, result: RunResult) -> Iterator[Finding]:
        quantities, unsettled = self._quantities, self._unsettled
        singular = {
            (q.body, q.cause): q for q in reversed(quantities.values()) if q.status == "singular"
        }
        for (body, cause), each in singular.items():
            place = f" at {format_vector(each.at)}" if each.at else ""
            yield Finding(
                f"The stress in {body or 'the model'}{place} is singular "
                f"({cause or 'cause unknown'}): it kept growing as the mesh was refined. "
                + (
                    each.remedy
                    or "Look there for a sharp point, or for bodies that touch at a point."
                ),
                "singular-stress",
                body,
            )
        if unsettled:
            text = (
                f"Refinement stopped because {self.stopped}. Not settled: {', '.join(unsettled)}."
            )
            yield Finding(text, "refinement")
        for name, each in quantities.items():
            if each.status == "undecided" and name not in unsettled:
                text = (
                    f"{name} was not refined for: the material would break long before that load."
                )
                yield Finding(text, "refinement", name)


def _chosen(readings: dict[str, Reading], patterns: Sequence[str]) -> dict[str, Reading]:
    def matches(name: str, pattern: str) -> bool:
        return name == pattern or fnmatch.fnmatchcase(name, pattern)

    for pattern in patterns:
        if not any(matches(name, pattern) for name in readings):
            raise InputError(
                f'quantity = "{pattern}": this study has none such. {suggestion(pattern, readings)}'
            )
    return {
        n: r for n, r in readings.items() if not patterns or any(matches(n, p) for p in patterns)
    }


def _values(name: str, history: History) -> tuple[float, ...]:
    return tuple(level[name].value if name in level else math.nan for level in history)


def _trend(
    name: str, history: History, ratio: float, tolerance: float, earlier: Trend | None
) -> Trend:
    last = history[-1][name]
    if last.is_moot:
        return Trend("undecided")
    trend = read_trend(
        _values(name, history),
        ratio,
        last.formal_order,
        tolerance,
        on_singular_edge=last.cause is not None,
        is_factor=last.is_factor,
        least_scale=last.least_scale,
        least_band=SHARE_OF_LOCAL_ERROR * last.local_error / 100 * last.value,
    )
    # Remeshing does not shrink the elements at a corner by just the ratio that was asked for.
    if trend.status == "singular" and (shrunk := history[-3][name].size / last.size) > ratio:
        trend = replace(trend, order=math.log(history[-3][name].value / last.value, shrunk))
    return carried_over(earlier, trend) if earlier else trend


def _quantity(name: str, history: History, trend: Trend) -> ConvergenceHistory:
    last = history[-1][name]
    return ConvergenceHistory(
        values=_values(name, history),
        status=trend.status,
        estimate=trend.estimate,
        error_percent=trend.error_percent,
        order=trend.order,
        case=last.case,
        body=last.body,
        at=last.at,
        cause=last.cause,
    )
