"""Builds and meshes the three legs in turn for a seeded sweep of wearers, or solves them.

    python benchmarks/wearers.py [COUNT] [--leg STUDY] [--solve] [--first N] [--set KEY=VALUE]

It exits with 1 unless every leg has valid solids that do not overlap, meets its own checks, and
meshes coarsely. With --solve, it does so unless every verdict is decided.
"""

import argparse
import itertools
import sys
import time
import tomllib

import numpy as np

from limbwright.core.errors import LimbwrightError
from limbwright.geometry.overlap import overlaps
from limbwright.meshing.generate import mesh_model
from limbwright.meshing.settings import MeshSettings
from limbwright.studies.study import Study

SEED = 10328
LEGS = ("transfemoral", "transfemoral-modular", "transtibial")
TURNS = 2 * LEGS + 2 * (*LEGS[1:], LEGS[0])  # so that each has a wearer of over 100 kg
STATURES = (1450, 1950)
MASSES = (45, 125)
COARSE = MeshSettings(size=12, min_size=3, curvature=8, body_sizes={"socket": 16})


def wearers(count: int) -> list[dict[str, object]]:
    """The four corners of the range first, and then wearers drawn evenly from within it."""
    drawn = np.random.default_rng(SEED).uniform(*zip(STATURES, MASSES, strict=True), (count, 2))
    sizes = [(stature, mass) for stature in STATURES for mass in MASSES] + drawn.round().tolist()
    return [
        {
            "stature": stature,
            "mass": mass,
            "sex": "female" if number % 4 in (0, 3) else "male",
            "side": "right" if number % 2 else "left",
        }
        for number, (stature, mass) in enumerate(sizes[:count])
    ]


def build(study: Study) -> tuple[bool, str]:
    """Whether the leg is sound, and a line about it. Building refuses an invalid solid."""
    model = study.build_model()
    faults = [str(overlap) for overlap in overlaps(model)]
    faults += [f"{c.name} is {c.value:g} {c.unit}" for c in model.notes.checks if not c.passed]
    if faults:
        return False, "; ".join(faults)
    mesh, materials = mesh_model(model, COARSE), study.plan(model).materials
    mass = sum(body.volume * materials[body.name].density for body in model.bodies) / 1e9
    return True, f"{mass:.2f} kg, {len(mesh.bodies)} bodies, {len(mesh.points):,} nodes"


def solve(study: Study) -> tuple[bool, str]:
    result = study.run()
    check = result.governing
    assert check
    value = "no value" if check.value is None else f"{check.value:.2f}"
    unknowns = " then ".join(f"{count:,}" for count in result.refinement["dofs"])
    line = f"{result.verdict}, {result.mass:.2f} kg, {unknowns} unknowns"
    return result.verdict != "incomplete", f"{line}; {check.name}: {value} against {check.limit:g}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("count", nargs="?", type=int, help="30, or 12 with --solve")
    parser.add_argument("--leg", help="one study or study file for every wearer")
    parser.add_argument("--solve", action="store_true")
    parser.add_argument("--first", type=int, default=1, help="the wearer to start from")
    parser.add_argument("--set", action="append", default=[], help="KEY=VALUE, as in TOML")
    options = parser.parse_args()
    pairs = (text.partition("=") for text in options.set)
    values = {key: tomllib.loads(f"value = {value}")["value"] for key, _, value in pairs}
    legs = itertools.cycle([options.leg] if options.leg else TURNS)
    everyone = wearers(options.count or (12 if options.solve else 30))
    people = list(zip(everyone, legs, strict=False))[options.first - 1 :]
    good = 0
    for person, leg in people:
        started = time.perf_counter()
        try:
            study = Study.load(leg, {"person": person, **values})
            is_good, line = (solve if options.solve else build)(study)
        except LimbwrightError as error:
            is_good, line = False, str(error)
        good += is_good
        wearer = "{stature:.0f} mm {mass:3.0f} kg {sex:6} {side:5} {0:20}".format(leg, **person)
        seconds = time.perf_counter() - started
        print(f"{wearer}  {'ok' if is_good else 'FAILED'}  {line}  {seconds:.0f} s", flush=True)
    print(f"{good} of {len(people)} legs are {'decided' if options.solve else 'sound'}.")
    return int(good < len(people))


if __name__ == "__main__":
    sys.exit(main())
