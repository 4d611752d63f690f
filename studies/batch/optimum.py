"""What a search for the lightest design gave, and its files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from limbwright.core.csv_tables import write_table
from limbwright.core.files import file_stem, path_from, write_text
from limbwright.results.model.summary import strict_json
from limbwright.results.pictures.plots import figure
from limbwright.results.saving import ResultWriter
from limbwright.studies.batch.parcel import named_files
from limbwright.studies.batch.sweep_plots import MARGIN_LABEL, mark_designs
from limbwright.studies.refinement.result import summary_blocks, write_convergence

if TYPE_CHECKING:
    from limbwright.results.result import RunResult
    from limbwright.studies.refinement.result import Convergence
    from limbwright.studies.study import Study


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

    @property
    def mass(self) -> float | None:
        return self.result.mass

    @property
    def is_confirmed(self) -> bool:
        """Whether it passes on a mesh that refinement had no more to add to."""
        return (
            bool(self.convergence and self.convergence.is_settled) and self.result.verdict == "pass"
        )

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        refined = summary_blocks(self.convergence) if self.convergence else {}
        return self.result.summary() | refined | self._block()

    def save(
        self, folder: str | os.PathLike[str], *, pictures: bool = True, cad: bool = True
    ) -> dict[str, Any]:
        """Write the winner's study file and results, with the history and the sensitivities."""
        with ResultWriter(Path(folder), self.study.name, pictures=pictures, cad=cad) as writer:
            return self._write(writer, pictures)

    def _write(self, writer: ResultWriter, pictures: bool) -> dict[str, Any]:
        staging = writer.folder.staging
        paths = {
            key: path_from(writer.folder.path, p) for key, p in named_files(self.study).items()
        }
        text = tomli_w.dumps(
            {"format": self.study.file.format, **self.study.with_values(paths).data}
        )
        write_text(staging / self._study_file, text)
        write_table(staging / "optimization.csv", self.history)
        if pictures:
            self._plot_history(staging / "optimization.png")
        if pictures and self.sensitivities:
            self._plot_sensitivities(staging / "optimization-sensitivity.png")
        if not self.convergence:
            return writer.finish(self.result, self._block())
        refined = replace(self.convergence, result=self.result)
        return write_convergence(refined, writer, pictures, self._block())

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
            },
            "sensitivities": self.sensitivities,
        }
        return {"optimization": strict_json(block)}

    def _plot_history(self, path: Path) -> None:
        rows = [row for row in self.history if row["margin_percent"] is not None]
        with figure(path, 3) as (masses, margins, parameters):
            for axes, name, label in (
                (masses, "mass_kg", "Mass, kg"),
                (margins, "margin_percent", MARGIN_LABEL),
            ):
                steps, values, statuses = ([r[k] for r in rows] for k in ("step", name, "status"))
                mark_designs(axes, steps, values, statuses)
                if fine := [(row["step"], row[name]) for row in rows if row["mesh"] != "study"]:
                    x, y = zip(*fine, strict=True)
                    axes.scatter(x, y, 200, "none", edgecolors="black", label="converged mesh")
                axes.set(ylabel=label)
            masses.axhline(self.mass or 0, color="0.35", linewidth=1, linestyle="--")
            masses.set(title="The search")
            masses.legend()
            margins.axhline(0, color="0.35", linewidth=1)
            for key, (low, high) in self.bounds.items():
                shares = [100 * (row[key] - low) / (high - low) for row in rows]
                parameters.plot(steps, shares, label=_short(key))
            parameters.set(xlabel="Step", ylabel="Place between the bounds, %", ylim=(-3, 103))
            parameters.legend(ncols=2)

    def _plot_sensitivities(self, path: Path) -> None:
        places = np.arange(len(self.sensitivities))
        with figure(path) as (axes,):
            for shift, name, label in ((-0.2, "mass", "Mass"), (0.2, "strength", self.governing)):
                slopes = [each[f"{name}_percent"] or 0.0 for each in self.sensitivities.values()]
                axes.barh(places + shift, slopes, 0.38, label=label)
            axes.set_yticks(places, list(map(_short, self.sensitivities)))
            axes.invert_yaxis()
            axes.set(title="Sensitivity", xlabel="Change in % for 1% more of the parameter")
            axes.figure.legend(loc="outside lower center", ncols=2)

    def __repr__(self) -> str:
        return f"<Optimum {self.study.name}: {self.mass:.4g} kg, {self.result.verdict}>"


def _short(key: str) -> str:
    return key.removeprefix("model.parameters.")
