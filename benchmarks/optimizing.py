"""Holds `optimize` against closed-form lightest tubes, and lightens an over-built knee link.

    python benchmarks/optimizing.py [NAME...]

The names are yield, displacement, buckling and knee-link. It exits with 1 unless each tube is
within 3% of its closed form, the link loses 15%, and every winner is confirmed.
"""

import math
import sys
import tempfile
from collections.abc import Callable
from typing import Any

from measuring import print_row
from scipy.optimize import brentq

from limbwright.studies import Cluster, Optimum, Study, optimize

MODULUS, DENSITY, YIELD = 70_000.0, 2700.0, 250.0
DIAMETERS, WALLS = (12.0, 30.0), (1.5, 5.0)
MOMENT, SHORT, SAG = 300e3, 60.0, 0.25
PUSH, LONG = 8000.0, 300.0
TUBE_TOLERANCE, LEAST_SAVING = 3.0, 15.0  # percent


def inertia(diameter: float, wall: float) -> float:
    return math.pi / 64 * (diameter**4 - (diameter - 2 * wall) ** 4)


def mass(diameter: float, wall: float, length: float) -> float:
    return math.pi * wall * (diameter - wall) * length * DENSITY * 1e-9


def tube(length: float, load: dict[str, Any], **analysis: Any) -> Study:
    """With no Poisson's ratio the clamp raises no stress, so beam theory holds up to it."""
    alloy = {"youngs_modulus": MODULUS, "poisson_ratio": 0, "density": DENSITY}
    alloy |= {"yield_strength": YIELD, "ultimate_strength": 300}
    sizes = {"outer_diameter": 28.0, "wall": 4.5, "length": length}
    data = {
        "model": {"design": "pylon", "material": alloy, "parameters": sizes},
        "mesh": {"size": 10, "curvature": 12},
        "support": {"on": "bottom"},
        "case": {"name": "end", "load": {"on": "top", **load}},
        "analysis": analysis,
        "optimize": {"model.parameters.outer_diameter": DIAMETERS, "model.parameters.wall": WALLS},
    }
    return Study(data, "tube")


# A wider, thinner tube is always lighter, so the best has the widest diameter or the thinnest wall.
def by_yield() -> tuple[Study, float]:
    widest = DIAMETERS[1]
    wall = brentq(lambda t: MOMENT * widest / 2 / inertia(widest, t) - YIELD, *WALLS)
    # The coarse mesh gives stiffness well, but overstates stress by 2%, so this takes the default.
    study = tube(SHORT, {"moment": [0, MOMENT, 0]}).with_values({"mesh": None})
    return study, mass(widest, wall, SHORT)


def by_displacement() -> tuple[Study, float]:
    moment, thinnest = MOMENT / 10, WALLS[0]

    def rim_moves(diameter: float) -> float:
        turn = moment * SHORT / (MODULUS * inertia(diameter, thinnest))
        return turn * math.hypot(SHORT / 2, diameter / 2)

    diameter = brentq(lambda d: rim_moves(d) - SAG, *DIAMETERS)
    study = tube(SHORT, {"moment": [0, moment, 0]}, max_displacement=SAG)
    return study, mass(diameter, thinnest, SHORT)


def by_buckling() -> tuple[Study, float]:
    needed = PUSH * (2 * LONG) ** 2 / (math.pi**2 * MODULUS)
    diameter = brentq(lambda d: inertia(d, WALLS[0]) - needed, *DIAMETERS)
    return tube(LONG, {"force": [0, 0, -PUSH]}, buckling_modes=1), mass(diameter, WALLS[0], LONG)


def knee_link() -> tuple[Study, None]:
    sizes = {"thickness": 10.0, "waist": 14.0, "width": 22.0}
    bounds = {"thickness": [5, 12], "waist": [5, 15], "width": [15, 24]}
    values: dict[str, Any] = {f"model.parameters.{key}": size for key, size in sizes.items()}
    values["optimize"] = {f"model.parameters.{key}": ends for key, ends in bounds.items()}
    return Study.load("knee-link", values), None


PROBLEMS: dict[str, Callable[[], tuple[Study, float | None]]] = {
    "yield": by_yield,
    "displacement": by_displacement,
    "buckling": by_buckling,
    "knee-link": knee_link,
}


def judged(name: str, found: Optimum, exact: float | None) -> bool:
    reference = exact or found.start_mass
    assert reference and found.mass
    change = 100 * (found.mass / reference - 1)
    is_met = abs(change) <= TUBE_TOLERANCE if exact else change <= -LEAST_SAVING
    print_row(
        name,
        ", ".join(f"{key.rpartition('.')[2]} {value:g}" for key, value in found.values.items()),
        found.summary()["optimization"]["designs"],
        f"{1000 * found.mass:.2f}",
        f"{1000 * reference:.2f} ({'closed form' if exact else 'start'})",
        f"{change:+.1f}%",
        "yes" if found.is_confirmed else "NO",
    )
    return is_met and found.is_confirmed


def main(names: list[str]) -> int:
    if unknown := set(names) - set(PROBLEMS):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from {', '.join(PROBLEMS)}.")
    headers = ("Problem", "Found", "Designs", "Mass, g", "Against, g", "Change", "Confirmed")
    print_row(*headers, is_header=True)
    outcomes = []
    with Cluster() as cluster, tempfile.TemporaryDirectory() as store:
        for name in names or PROBLEMS:
            study, exact = PROBLEMS[name]()
            study = study.with_values({"optimize.sensitivities": False})
            outcomes.append(judged(name, optimize(study, cluster=cluster, store=store), exact))
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
