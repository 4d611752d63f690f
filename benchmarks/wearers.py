"""Builds and meshes the whole leg for a seeded sweep of wearers.

    python benchmarks/wearers.py [COUNT]

It exits with 1 unless every leg has valid solids that do not overlap, meets its own checks, and
meshes coarsely.
"""

import sys
import time

import numpy as np

from limbwright.core.errors import LimbwrightError
from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.geometry.overlap import overlaps
from limbwright.geometry.sources import build_design
from limbwright.meshing.generate import mesh_model
from limbwright.meshing.settings import MeshSettings

SEED = 10328
STATURES = (1450, 1950)
MASSES = (45, 125)
COARSE = MeshSettings(size=12, min_size=3, curvature=8, body_sizes={"socket": 16})


def wearers(count: int) -> list[Person]:
    """The four corners of the range first, and then wearers drawn evenly from within it."""
    drawn = np.random.default_rng(SEED).uniform(*zip(STATURES, MASSES, strict=True), (count, 2))
    sizes = [(stature, mass) for stature in STATURES for mass in MASSES] + drawn.round().tolist()
    return [
        Person(stature=stature, mass=mass, side="right" if number % 2 else "left")
        for number, (stature, mass) in enumerate(sizes[:count])
    ]


def try_leg(person: Person) -> tuple[bool, str]:
    """Whether the leg is sound, and a line about it. Building refuses an invalid solid."""
    try:
        model = build_design("transfemoral", person=person)
        faults = [str(overlap) for overlap in overlaps(model)]
        faults += [f"{c.name} is {c.value:g} {c.unit}" for c in model.notes.checks if not c.passed]
        if faults:
            return False, "; ".join(faults)
        mesh = mesh_model(model, COARSE)
    except LimbwrightError as error:
        return False, str(error)
    mass = sum(body.volume * material(body.material).density for body in model.bodies) / 1e9
    return True, f"{mass:.2f} kg, {len(mesh.bodies)} bodies, {len(mesh.points):,} nodes"


def main(count: int = 30) -> int:
    sound = 0
    for person in wearers(count):
        started = time.perf_counter()
        passed, line = try_leg(person)
        sound += passed
        wearer = f"{person.stature / 1000:.2f} m {person.mass:3.0f} kg {person.side:5}"
        seconds = time.perf_counter() - started
        print(f"{wearer}  {'ok' if passed else 'FAILED'}  {line}  {seconds:.0f} s", flush=True)
    print(f"{sound} of {count} legs are sound.")
    return int(sound < count)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
