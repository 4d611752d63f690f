"""What a search for the lightest design gave, and its files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from limbwright.core.csv_tables import write_table
from limbwright.core.errors import LimbwrightError, as_findings
from limbwright.core.files import file_stem, path_from, write_text
from limbwright.results.model.summary import strict_json
from limbwright.results.saving import ResultWriter
from limbwright.studies.batch.optimum_pictures import (
    draw_models,
    plot_history,
    plot_parts,
    plot_slopes,
)
from limbwright.studies.batch.parcel import named_files
from limbwright.studies.batch.problems import bodies_of
from limbwright.studies.manufacture.workshop_files import WorkshopFiles
from limbwright.studies.refinement.result import summary_blocks, write_convergence

if TYPE_CHECKING:
    from limbwright.geometry.model import Model
    from limbwright.results.result import RunResult
    from limbwright.studies.refinement.result import Convergence
    from limbwright.studies.study import Study

WORKSHOP_FOLDER = "workshop"


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """`study` is the winner, and `result` its run on the finest mesh."""

    study: Study
    result: RunResult
    convergence: Convergence | None
    values: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    start: Mapping[str, float | None]
    start_mass: float | None
    governing: str
    history: tuple[dict[str, Any], ...]
    sensitivities: Mapping[str, Mapping[str, float | None]]
    # The study's own model, with its masses by body.
    _before: tuple[Model, Mapping[str, float]] | None = field(default=None, kw_only=True)
    _is_from_stock: bool = field(default=False, kw_only=True)
    _has_margin: bool = field(default=True, kw_only=True)

    @property
    def mass(self) -> float | None:
        return self.result.mass

    @property
    def is_confirmed(self) -> bool:
        """Whether it passes: with the margin, if from stock; or else on a mesh that has settled."""
        is_settled = bool(self.convergence and self.convergence.is_settled)
        is_sure = self._has_margin if self._is_from_stock else is_settled
        return is_sure and self.result.verdict == "pass"

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        refined = summary_blocks(self.convergence) if self.convergence else {}
        return self.result.summary() | refined | self._block()

    def save(
        self, folder: str | os.PathLike[str], *, pictures: bool = True, cad: bool = True
    ) -> dict[str, Any]:
        """Write the winner's study file and results, with the history and the sensitivities."""
        with ResultWriter(Path(folder), self.study.name, pictures=pictures, cad=cad) as writer:
            return self._write(writer, pictures, cad)

    def _write(self, writer: ResultWriter, pictures: bool, cad: bool = True) -> dict[str, Any]:
        staging = writer.folder.staging
        paths = {
            key: path_from(writer.folder.path, p) for key, p in named_files(self.study).items()
        }
        text = tomli_w.dumps(
            {"format": self.study.file.format, **self.study.with_values(paths).data}
        )
        write_text(staging / self._study_file, text)
        write_table(staging / "optimization.csv", self.history)
        warnings: list[str] = []
        writers: list[Callable[[Path], list[str] | None]] = [self._draw] if pictures else []
        for write in [*writers, self._write_workshop] if cad else writers:
            try:
                warnings += write(staging) or ()
            except LimbwrightError as error:
                warnings.append(f"Some files are missing. {error}")
        found = (*self.result.warnings, *as_findings(warnings, "files"))
        result = replace(self.result, warnings=found)
        if not self.convergence:
            return writer.finish(result, self._block())
        refined = replace(self.convergence, result=result)
        return write_convergence(refined, writer, pictures, self._block())

    def _draw(self, folder: Path) -> None:
        plot_history(self.history, self.bounds, self.mass, folder / "optimization.png")
        if self.sensitivities:
            check = "Its tightest check" if self._is_from_stock else self.governing
            plot_slopes(self.sensitivities, check, folder / "optimization-sensitivity.png")
        if not (self._before and self.start_mass and self.mass):
            return
        if len(parts := [row for row in self._parts if row["saved_g"] is not None]) > 1:
            plot_parts(parts, folder / "optimization-parts.png")
        subtitle = f"From {self.start_mass:.3g} kg to {self.mass:.3g} kg"
        saved = {row["part"]: row["saved_g"] for row in parts}
        models = self._before[0], self.result.model
        draw_models(models, saved, subtitle, folder / "optimization-before-and-after.png")

    def _write_workshop(self, staging: Path) -> list[str]:
        model, folder = self.result.model, staging / WORKSHOP_FOLDER
        folder.mkdir()
        files = WorkshopFiles(self.study.name, self.study.file, model, folder)
        files.write_bill()
        files.write_costs()  # whose remarks are in the summary's own cost
        return [] if any(body.facets for body in model.bodies) else files.write_drawings()

    @property
    def _parts(self) -> list[dict[str, Any]]:
        """Those that changed or bear load, by what was saved on each."""
        before, rows = self._before[1] if self._before else {}, []
        checks = [check for check in self.result.checks if check.least_margin is not None]
        for name, part in self.result.parts.items():
            own = (check for check in checks if bodies_of(check.body, [name]))
            check = min(own, key=lambda each: each.least_margin or 0.0, default=None)
            was, now = before.get(name), part.mass
            saved = round(1000 * (was - now), 2) + 0.0 if was and now else None
            if check or saved:
                row: dict[str, Any] = {"part": name, "before_g": was and 1000 * was}
                row |= {"after_g": now and 1000 * now}
                row |= {"saved_g": saved, "governed_by": check and check.name}
                row |= {"margin_percent": check and 100 * (check.margin or 0.0)}
                rows.append(row | {"band_percent": check and check.error_percent})
        return sorted(rows, key=lambda row: -(row["saved_g"] or 0))

    @property
    def _study_file(self) -> str:
        return f"{file_stem(self.study.name)}-lightest.toml"

    def _block(self) -> dict[str, Any]:
        saving = 100 * (1 - self.mass / self.start_mass) if self.mass and self.start_mass else None
        block = {
            "study_file": self._study_file,
            "confirmed": self.is_confirmed,
            "start_mass_kg": self.start_mass,
            "mass_kg": self.mass,
            "saving_percent": saving,
            "designs": sum(row["mesh"] == "study" for row in self.history),
            "governing_check": self.governing,
            "parameters": {
                key: {"min": low, "max": high, "start": self.start[key], "value": self.values[key]}
                for key, (low, high) in self.bounds.items()
                if key in self.values
            },
            "parts": self._parts,
            "sensitivities": self.sensitivities,
        }
        return {"optimization": strict_json(block)}

    def __repr__(self) -> str:
        return f"<Optimum {self.study.name}: {self.mass:.4g} kg, {self.result.verdict}>"
