"""What refinement showed, and its files: the summary's blocks, a table and a plot."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbwright.core.arrays import Vector, format_vector
from limbwright.core.files import write_text
from limbwright.fea.singular_edges import REMEDIES, Cause
from limbwright.results.summary import strict_json
from limbwright.studies.convergence_trend import Status
from limbwright.studies.singular_checks import margin_warnings

if TYPE_CHECKING:
    from limbwright.results.result import RunResult
    from limbwright.results.saving import ResultWriter

TABLE_FILE = "convergence.csv"
PLOT_FILE = "convergence.png"
_MOST_PANELS = 12


@dataclass(frozen=True)
class Quantity:
    """One quantity on each mesh. Its case, body and place are those on the finest."""

    values: tuple[float, ...]
    status: Status
    estimate: float | None  # None where singular, or with under three meshes
    error_percent: float | None  # the half-width of the band around the estimate
    order: float | None  # observed; None where the values go up and down
    case: str | None = None
    body: str | None = None
    at: Vector | None = None
    cause: Cause | None = None

    @property
    def remedy(self) -> str | None:
        return REMEDIES[self.cause] if self.cause and self.status != "converged" else None


@dataclass(frozen=True, eq=False, repr=False)
class Convergence:
    result: RunResult  # on the finest mesh
    quantities: Mapping[str, Quantity]
    unknowns: tuple[int, ...]  # of each mesh
    method: str
    ratio: float
    tolerance: float
    stopped: str

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self.result.summary() | self._blocks()

    def save(
        self, folder: str | PathLike[str], *, pictures: bool = True, cad: bool = True
    ) -> dict[str, Any]:
        """Write the finest run's files, with convergence.csv and convergence.png."""
        from limbwright.results.saving import ResultWriter

        with ResultWriter(Path(folder), self.result.name, pictures=pictures, cad=cad) as writer:
            return self._finish(writer, pictures)

    def _finish(self, writer: ResultWriter, pictures: bool) -> dict[str, Any]:
        write_text(writer.folder.staging / TABLE_FILE, self._table())
        if pictures and self.quantities:
            self._plot(writer.folder.staging / PLOT_FILE)
        return writer.finish(self.result, self._blocks())

    def _blocks(self) -> dict[str, Any]:
        convergence = {
            name: {
                "values": each.values,
                "status": each.status,
                "estimate": each.estimate,
                "error_percent": each.error_percent,
                "order": each.order,
                "case": each.case,
                "body": each.body,
                "at_mm": each.at,
                "cause": each.cause,
                "remedy": each.remedy,
            }
            for name, each in self.quantities.items()
        }
        refinement = {
            "method": self.method,
            "ratio": self.ratio,
            "tolerance_percent": self.tolerance,
            "dofs": self.unknowns,
            "stopped": self.stopped,
        }
        return strict_json({"convergence": convergence, "refinement": refinement})

    def _table(self) -> str:
        text = io.StringIO()
        rows = csv.writer(text, lineterminator="\n")
        verdict = ("status", "estimate", "error_percent", "order")
        rows.writerow(("quantity", "mesh", "dofs", "value", *verdict))
        for name, block in self._blocks()["convergence"].items():
            for mesh, point in enumerate(zip(self.unknowns, block["values"], strict=True), 1):
                rows.writerow((name, mesh, *point, *(block[key] for key in verdict)))
        return text.getvalue()

    def _plot(self, path: Path) -> None:
        from limbwright.results.plots import figure

        # The whole model's quantities first, then those of bodies and probes that did not settle.
        names = sorted(
            self.quantities,
            key=lambda n: ("." in n, "." in n and self.quantities[n].status == "converged"),
        )[:_MOST_PANELS]
        columns = 1 if len(names) == 1 else 2 if len(names) <= 4 else 3
        with figure(path, math.ceil(len(names) / columns), columns) as panels:
            for axes, name in zip(panels, names, strict=False):
                each, title = self.quantities[name], self.quantities[name].status.capitalize()
                axes.semilogx([count / 1000 for count in self.unknowns], each.values, marker="o")
                if each.estimate is not None and each.error_percent is not None:
                    band = abs(each.estimate) * each.error_percent / 100
                    axes.axhspan(
                        each.estimate - band, each.estimate + band, color="0.5", alpha=0.15
                    )
                    axes.axhline(each.estimate, color="0.35", linewidth=1, linestyle="--")
                    title += f": {each.estimate:.4g} ± {each.error_percent:.2g}%"
                elif each.cause:
                    title += f": {each.cause}"
                axes.set(title=f"{name}\n{title}", xlabel="Unknowns, thousands")
                axes.ticklabel_format(axis="y", useOffset=False)
            for axes in panels[len(names) :]:
                axes.set_visible(False)

    def __repr__(self) -> str:
        return f"<Convergence {self.result.name}: {len(self.unknowns)} meshes, {self.stopped}>"


def convergence_warnings(
    result: RunResult, quantities: Mapping[str, Quantity], stopped: str
) -> Iterator[str]:
    """The finest run's warnings, brought up to date with what refinement showed."""
    cases = result.cases.values()
    bands = {
        (case.name, each.body): each.error_percent
        for name, each in quantities.items()
        if name.endswith("governing_von_mises_mpa") and each.status == "converged"
        for case in cases
        # The band holds for every case that has its governing stress at the same place.
        if case.review and each.body and each.error_percent is not None
        if getattr(case.review.governing.get(each.body), "at", None) == each.at
    }
    outdated = set(margin_warnings(cases))
    yield from (warning for warning in result.warnings if warning not in outdated)
    yield from margin_warnings(cases, bands)
    singular: dict[tuple[str | None, Cause | None], Quantity] = {}
    for each in quantities.values():
        if each.status == "singular":
            singular.setdefault((each.body, each.cause), each)
    for (body, cause), each in singular.items():
        place = f" at {format_vector(each.at)}" if each.at else ""
        yield (
            f"The stress in {body or 'the model'}{place} is singular ({cause or 'cause unknown'}): "
            f"it kept growing as the mesh was refined. "
            f"{each.remedy or 'Look there for a sharp point, or for bodies that touch at a point.'}"
        )
    if undecided := [name for name, each in quantities.items() if each.status == "undecided"]:
        yield f"Refinement stopped because {stopped}. Not settled: {', '.join(undecided)}."
