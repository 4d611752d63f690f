"""The pictures of a search for the lightest design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from limbwright.geometry.model import Model
from limbwright.geometry.tessellation import tessellate
from limbwright.results.files.model_file import model_skin
from limbwright.results.pictures.plots import figure
from limbwright.results.pictures.rendering import draw_before_and_after
from limbwright.studies.batch.problems import PARAMETERS
from limbwright.studies.batch.sweep_plots import MARGIN_LABEL, mark_designs

Rows = Sequence[Mapping[str, Any]]

_LEAST_CHANGE = 0.05  # g
_MOST_IN_A_LEGEND = 6


def plot_history(
    history: Rows, bounds: Mapping[str, tuple[float, float]], mass: float | None, path: Path
) -> None:
    rows = [row for row in history if row["margin_percent"] is not None]
    has_sizes = len(bounds) <= _MOST_IN_A_LEGEND
    with figure(path, 2 + has_sizes) as (masses, margins, *others):
        for axes, name, label in (
            (masses, "mass_kg", "Mass, kg"),
            (margins, "margin_percent", MARGIN_LABEL),
        ):
            steps, values, statuses = ([r[k] for r in rows] for k in ("step", name, "status"))
            mark_designs(axes, steps, values, statuses)
            if whole := [(row["step"], row[name]) for row in rows if row["mesh"] != "study"]:
                x, y = zip(*whole, strict=True)
                axes.scatter(x, y, 200, "none", edgecolors="black", label="confirming run")
            axes.set(ylabel=label)
        masses.axhline(mass or 0, color="0.35", linewidth=1, linestyle="--")
        masses.set(title="The search")
        masses.legend()
        margins.axhline(0, color="0.35", linewidth=1)
        (margins, *others)[-1].set(xlabel="Step")
        for sizes in others:
            for key, (low, high) in bounds.items():
                own = [row for row in rows if row[key] is not None]
                shares = [100 * (row[key] - low) / (high - low) for row in own]
                sizes.plot([row["step"] for row in own], shares, label=key.removeprefix(PARAMETERS))
            sizes.set(ylabel="Place between the bounds, %", ylim=(-3, 103))
            sizes.legend(ncols=2)


def plot_slopes(slopes: Mapping[str, Mapping[str, Any]], check: str, path: Path) -> None:
    bars = {
        label: [each[f"{name}_percent"] or 0.0 for each in slopes.values()]
        for name, label in (("mass", "Mass"), ("strength", check))
    }
    names = [key.removeprefix(PARAMETERS) for key in slopes]
    _plot_pairs(names, bars, "Sensitivity", "Change in % for 1% more of the parameter", path)


def plot_parts(parts: Rows, path: Path) -> None:
    bars = {when: [row[f"{when.lower()}_g"] for row in parts] for when in ("Before", "After")}
    _plot_pairs([row["part"] for row in parts], bars, "Where the grams went", "Mass, g", path)


def _plot_pairs(
    names: Sequence[str], bars: Mapping[str, Sequence[float]], title: str, unit: str, path: Path
) -> None:
    places = np.arange(len(names))
    with figure(path) as (axes,):
        for shift, (label, lengths) in zip((-0.2, 0.2), bars.items(), strict=True):
            axes.barh(places + shift, lengths, 0.38, label=label)
        axes.set_yticks(places, names)
        axes.invert_yaxis()
        axes.set(title=title, xlabel=unit)
        axes.figure.legend(loc="outside lower center", ncols=2)
        axes.figure.set_figheight(max(4.2, 1.4 + 0.24 * len(names)))  # type: ignore[union-attr]


def draw_models(
    models: Sequence[Model], saved: Mapping[str, float], subtitle: str, path: Path
) -> None:
    """Before and after, with each body coloured by what became of its mass."""
    changed = {name: grams for name, grams in saved.items() if abs(grams) > _LEAST_CHANGE}
    skins, kinds = [], []
    for model in models:
        shown = tuple(b for b in model.bodies if b.role != "unloaded") or model.bodies
        skins.append(model_skin(tessellate(replace(model, bodies=shown, original=None), 0.1)))
        grams = np.array([0.0, *(changed.get(face.body, 0.0) for face in model.faces)])
        kinds.append(np.select([grams > 0, grams < 0], [1, 2]))
    draw_before_and_after(skins, kinds, ("the same", "lighter", "heavier"), subtitle, path)
