"""What `optimize` costs: a leg beside one run of it, and the manual's pylon beside the release's.

    python benchmarks/sizing.py [--workers N] [pylon | MASS,STATURE ...]

Each is timed from start to exit, with nothing kept from before. A leg takes about 15 minutes.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measuring import RELEASE, measured, print_row, released

PYLON = (
    "pylon",
    "--vary=model.parameters.wall=1,4",
    "--vary=model.parameters.outer_diameter=24,34",
)
WEARERS = ("52,1500", "96.1,1550", "120,1900")


def timed(out: Path, *words: str, **environment: str) -> tuple[float, dict]:
    command = [sys.executable, "-P", "-m", "limbwright.cli.main", *words, "--out", out]
    usage = measured(command, 7200, {"LIMBWRIGHT_CACHE": f"{out}-kept", **environment})
    if usage.exit_status > 1:
        sys.exit(f"{' '.join(words)} ended with status {usage.exit_status}.")
    return usage.seconds, json.loads((out / "summary.json").read_text())


def compare(name: str, folder: Path, workers: str) -> None:
    if name == "pylon":
        words, old = ("optimize", *PYLON, workers), released(folder)
        timed(folder / "warm", "run", "pylon", **old)  # which compiles its kernels
        against, peer = RELEASE, timed(folder / "old", *words, **old)[0]
    else:
        mass, stature = name.split(",")
        leg = ("transfemoral", f"--set=person.mass={mass}", f"--set=person.stature={stature}")
        words, against = ("optimize", *leg, workers), "one run"
        peer = timed(folder / "run", "run", *leg)[0]
    seconds, summary = timed(folder / "sized", *words)
    found = summary["optimization"]
    masses = f"{found['start_mass_kg']:.3f}", f"{found['mass_kg']:.3f}"
    times = f"{seconds:.0f}", f"{seconds / peer:.2f} × {against}"
    print_row(name, *masses, found["designs"], "yes" if found["confirmed"] else "NO", *times)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", default=["pylon", *WEARERS])
    parser.add_argument("--workers", type=int, default=1)
    given = parser.parse_args()
    titles = "Study", "Before, kg", "After, kg", "Designs", "Confirmed", "Seconds", "Which is"
    print_row(*titles, is_header=True)
    for each in given.names:
        with tempfile.TemporaryDirectory() as scratch:
            compare(each, Path(scratch), f"--workers={given.workers}")
