"""What there is to size: a study's own bounds, or each segment that its design declares."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from limbwright.core.errors import InputError, LimbwrightError, suggestion
from limbwright.core.schema import fold_key
from limbwright.geometry.free_sizes import FreeSize, Segment
from limbwright.geometry.model import Model
from limbwright.studies.batch.engine import Design
from limbwright.studies.batch.response import Point, Trial, Variable
from limbwright.studies.batch.search import WORTHWHILE_GAIN, Search
from limbwright.studies.inputs.batch_tables import OptimizeTable, bare_number
from limbwright.studies.inputs.study_file import StudyFile

PARAMETERS = "model.parameters."
_DESIGNS_FOR_A_KEY, _FOR_A_FREE_SIZE = 20, 3
_STIFFNESS_KEPT = 0.05  # of a foot, either way
_SEGMENTS_GAIN = 0.01  # that is worth another design: a few grams
_WIDEST_BAND = 0.5  # a wider one tells of the mesh alone, which the confirming run refines
_CLIFF = -0.1
_BOWING = 0.03  # in hand for what the whole leg's bending adds to a segment's load
# A search drives a check to its limit, where refinement would spend its whole budget each time.
_ON_ONE_MESH = {"analysis.refine": False}
# A design that yields takes ten times as long to solve, so it counts as too light.
ELASTIC = {"analysis.plasticity": False}


class Problem:
    """Sizes that are chosen together, with their search and the margins that are wanted."""

    def __init__(
        self,
        table: OptimizeTable,
        variables: Mapping[str, Variable],
        start: Mapping[str, float | None],
        declared: Segment | None = None,
        posed: tuple[str, ...] = (),
    ) -> None:
        """The `posed` tests are the same in a segment as in the whole."""
        self._table, self.declared, self._posed = table, declared, posed
        self.variables, self.start = variables, start
        self.segment = declared if declared and declared.bodies else None
        each = _FOR_A_FREE_SIZE if declared else _DESIGNS_FOR_A_KEY
        first = (v.value(0.5) if (own := start[k]) is None else own for k, v in variables.items())
        budget = table.max_designs or each * (len(variables) + 1)
        gain = _SEGMENTS_GAIN if self.segment else WORTHWHILE_GAIN
        self.search = Search(list(variables.values()), tuple(first), budget, gain)
        self.is_elastic = True
        self.wanted: dict[str, float] = {}
        self.errors: list[LimbwrightError] = []
        self._stiffness: dict[str, float] = {}

    @property
    def name(self) -> str:
        """The tables that its keys are in."""
        tables = (key.removeprefix(PARAMETERS).partition(".")[0] for key in self.variables)
        return ", ".join(dict.fromkeys(tables)) if self.segment else ""

    @property
    def best(self) -> Trial | None:
        """None until a design has been solved."""
        best = self.search.best(self.wanted) if self.search.trials else None
        return best if best and best.margins else None

    def values(self, point: Point) -> dict[str, float]:
        values = dict(zip(self.variables, point, strict=True))
        for size in self.declared.sizes if self.declared else ():
            if (own := values.get(PARAMETERS + size.key)) is not None:
                values |= {PARAMETERS + key: ratio * own for key, ratio in size.tied.items()}
        return values

    def changes(self, point: Point) -> dict[str, Any]:
        return self.values(point) | _ON_ONE_MESH | (ELASTIC if self.is_elastic else {})

    def take(self, point: Point, design: Design) -> Trial:
        """As a trial of the search."""
        trial = self.search.trials[point] = self.trial(point, design)
        self.errors += [design.error] if design.error else []
        if new := trial.margins.keys() - self.wanted.keys():
            usual = design._record()["margins"]["ignore"]
            self.wanted |= {n: self._wanted_of(n, trial.margins[n], usual.get(n)) for n in new}
        return trial

    def _wanted_of(self, name: str, margin: float, usual: float | None) -> float:
        """The user's margin is on a check's `usual` value, so a band may hold it already."""
        if usual is None:  # a foot's stiffness
            return 0.0
        wanted = 1 + self._table.margin / 100
        if self.declared:
            wanted = max(wanted * (1 + margin) / max(1 + usual, 1e-3), 1.0)
        is_cut = self.segment and not self.segment.is_sized
        return wanted * (1 + _BOWING * bool(is_cut and not name.startswith(self._posed))) - 1

    def trial(self, point: Point, design: Design) -> Trial:
        if error := design.error:
            names = (f"{fold_key(key.rpartition('.')[2])} = " for key in self.variables)
            blamed = tuple(index for index, name in enumerate(names) if name in str(error))
            return Trial(point, None, {}, blamed=blamed)
        record = design._record()
        summary = record["summary"]
        # Without bounds the winner is not converged, so each check must bear its mesh's band.
        margins = record["least_margins" if self.declared else "margins"]
        subjects = {c["name"]: bodies_of(c["body"], summary["parts"]) for c in summary["checks"]}
        variables = self.variables.values()
        # A doubt may take a reserve to nothing, and that cliff says nothing of the slope.
        usual = record["margins"]["ignore"]
        own = {
            name: max(margin, min(usual[name], _CLIFF))
            for name, margin in margins[self._table.singular_peaks].items()
            if any(variable.changes(subjects[name]) for variable in variables)
        }
        for check in summary["checks"] if self.declared else ():
            if check["name"] in own and (check["error_percent"] or 0) > 100 * _WIDEST_BAND:
                own[check["name"]] = (1 + usual[check["name"]]) * (1 - _WIDEST_BAND) - 1
        if self.is_elastic and not self.segment and self._table.singular_peaks == "pass":
            for name in record["margins_to_yield"].keys() & own.keys():
                is_past = margins["pass"][name] <= -1
                own[name] = min(
                    record["margins_to_yield"][name], math.inf if is_past else own[name]
                )
        masses = {name: part["mass_kg"] for name, part in summary["parts"].items()}
        if self.segment:
            masses = {name: masses.get(name) for name in self.segment.bodies}
        masses = {name: mass for name, mass in masses.items() if mass}
        own |= self._stiffness_margins(summary["cases"]) if self.declared else {}
        return Trial(point, sum(masses.values()), own, masses, subjects)

    def _stiffness_margins(self, cases: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
        """Of a foot on its platform, against the first design, which is nearest to the study's."""
        for name, case in cases.items():
            rolls = any(point.get("deflection_mm") for point in case.get("load_curve") or ())
            if rolls and case["kind"] == "cyclic" and (stiffness := case["stiffness_n_per_mm"]):
                ratio = stiffness / self._stiffness.setdefault(name, stiffness)
                yield f"{name}: not too stiff", (1 + _STIFFNESS_KEPT) / ratio - 1
                yield f"{name}: not too soft", ratio / (1 - _STIFFNESS_KEPT) - 1

    def tighten(self, found: Mapping[str, float]) -> bool:
        """What a check lost in the confirming run, it must have in hand. False if that is no help.

        `found` has that run's margins, less what the user wants of them.
        """
        best, short = self.best, {name for name in found if found[name] < 0}
        if best is None or best.shortfall(self.wanted):
            return False
        for name in self.wanted.keys() & found.keys() & best.margins.keys():
            # Checks that passed are left alone in a leg, as their loss is mostly noise.
            if name in short or not self.declared:
                needed = (1 + best.margins[name]) / max(1 + found[name], 1e-3) - 1
                self.wanted[name] = max(self.wanted[name], needed)
        if is_short := bool(best.shortfall(self.wanted)):
            self.search.budget += 3 * (1 if self.declared else len(self.variables) + 2)
            self.search.is_spent = False
        return is_short


def needs_plasticity(file: StudyFile) -> bool:
    asks = (c.kind == "limit" or c.unload or c.max_permanent_set for c in file.case)
    return file.analysis.plasticity is True or any(asks)


def bodies_of(subject: str | None, bodies: Collection[str]) -> list[str]:
    """Of a check on a body or a joint. None are known of one on a bolt, or on the whole."""
    return [name for name in (subject or "").split("/") if name in bodies]


def within_bounds(table: OptimizeTable, study: Mapping[str, Any]) -> Problem:
    """`study` is the content of its file, with the design's own defaults filled in."""
    variables = {key: Variable(*ends) for key, ends in table.bounds.items()}
    return Problem(table, variables, {key: _value_in(study, key) for key in variables})


def as_declared(table: OptimizeTable, model: Model) -> list[Problem]:
    segments, bodies = model.notes.sizing.segments, {body.name for body in model.bodies}
    fixed = _fixed(table.fixed, [size for each in segments for size in each.sizes])
    problems = []
    for segment in segments:
        variables, start = {}, {}
        for size in (size for size in segment.sizes if size.key not in fixed):
            key, stock = PARAMETERS + size.key, tuple(sorted(set(map(float, size.stock))))
            if len(stock) < 2:
                raise InputError(
                    f"FREE: {size.key} has the stock {list(stock)}. Give it two sizes."
                )
            start[key] = own = _value_in(model.parameters, size.key)
            if (
                own is not None and not stock[0] <= own <= stock[-1]
            ):  # the user's own stays a choice
                stock = tuple(sorted((*stock, own)))
            variables[key] = Variable(stock[0], stock[-1], stock, frozenset(size.bodies) & bodies)
        if variables:
            problems.append(Problem(table, variables, start, segment, tuple(model.notes.poses)))
    return problems


def _fixed(patterns: Sequence[str], sizes: Sequence[FreeSize]) -> set[str]:
    keys, fixed = [size.key for size in sizes], set()
    for typed in patterns if keys else ():
        pattern = fold_key(typed).removeprefix(PARAMETERS)
        globs = (pattern, f"{pattern}.*")
        if not (own := {k for k in keys if any(fnmatchcase(fold_key(k), g) for g in globs)}):
            raise InputError(
                f'optimize.fixed = "{typed}": no free size has this name. '
                + suggestion(pattern, keys)
            )
        fixed |= own
    return fixed


def _value_in(table: Any, key: str) -> float | None:
    for step in map(fold_key, key.split(".")):
        table = (
            {fold_key(k): v for k, v in table.items()}.get(step) if type(table) is dict else None
        )
    value = bare_number(key, table)
    return value if value is not None and math.isfinite(value) else None
