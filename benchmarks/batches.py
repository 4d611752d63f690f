"""Two workers against one, and against two separate sweeps; and the memory of a long sweep.

    python benchmarks/batches.py [TIMED [WATCHED]]

TIMED designs (300) are swept by the command, from its start to its exit, with an empty store and
one thread for each worker. WATCHED designs (200) are swept by two workers, while the memory of all
processes is added up. Every design has a mesh of its own. It exits with 1 if a target is missed.
"""

import contextlib
import json
import os
import statistics
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil
import tomli_w
from measuring import measured, print_row

from limbwright.studies import Cluster, Study, sweep

LEAST_SHARE = 0.9  # of what two separate processes get
MOST_GROWTH = 0.1  # from the second fifth of the sweep to the last; the first fills the caches
ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def pylons(count: int) -> dict[str, Any]:
    """About 12,000 unknowns and the standard's six principal cases each."""
    return {
        "model": {"design": "pylon", "parameters": {"outer_diameter": 30, "length": 120}},
        "mesh": {"size": 10, "curvature": 12},
        "iso10328": {},
        "sweep": {"model.parameters.wall": {"min": 2, "max": 3, "steps": count}},
    }


def seconds(folder: Path, count: int, workers: int) -> float:
    own = Path(tempfile.mkdtemp(dir=folder))
    study, out = own / "pylons.toml", own / "out"
    study.write_text(tomli_w.dumps(pylons(count)))
    command = [sys.executable, "-m", "limbwright.cli.main", "sweep", study, "--no-pictures"]
    usage = measured([*command, "--workers", workers, "--out", out], 600, ONE_THREAD)
    if usage.exit_status:
        sys.exit(f"The sweep on {workers} workers ended with status {usage.exit_status}.")
    if json.loads((out / "summary.json").read_text())["sweep"]["meshed"] != count:
        sys.exit("Designs shared a mesh, so the time is not that of whole designs.")
    return usage.seconds


def memory_by_fifth(folder: Path, count: int) -> dict[int, list[float]]:
    """Samples in GiB, by the fifth of the sweep in which they were taken."""
    samples, ours = defaultdict(list), psutil.Process()

    def watch(_: str, share: float) -> None:
        with contextlib.suppress(psutil.Error):
            family = [ours, *ours.children(recursive=True)]
            samples[int(5 * share)].append(sum(p.memory_info().rss for p in family) / 2**30)

    found = sweep(Study(pylons(count)), cluster=Cluster(2), store=folder / "store", progress=watch)
    if errors := [design.error for design in found.designs if design.error]:
        sys.exit(f"{len(errors)} designs ended in an error. The first: {errors[0]}")
    return dict(samples)


def main(timed: int = 300, watched: int = 200) -> int:
    if timed < 4 or watched < 10:
        sys.exit("Time at least 4 designs, and watch at least 10.")
    os.environ["LIMBWRIGHT_CACHE"] = "off"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds(folder, 2, 1)  # so that neither run pays for compiling, or for a cold disk
        one, two = (seconds(folder, timed, workers) for workers in (1, 2))
        with ThreadPoolExecutor(2) as both:
            apart = max(both.map(seconds, [folder] * 2, [timed // 2, timed - timed // 2], [1, 1]))
        print_row("Workers", f"Seconds for {timed} designs", "Speed-up", is_header=True)
        print_row(1, f"{one:.1f}", "1.00")
        print_row(2, f"{two:.1f}", f"{one / two:.2f}")
        print_row("1 and 1", f"{apart:.1f}", f"{one / apart:.2f}")
        samples = memory_by_fifth(folder, watched)
    print()
    print_row("Designs", "Median GiB", "Peak GiB", is_header=True)
    for fifth, each in samples.items():
        span = f"{fifth * watched // 5 + 1}–{(fifth + 1) * watched // 5}"
        print_row(span, f"{statistics.median(each):.2f}", f"{max(each):.2f}")
    growth = max(samples[4]) / max(samples[1]) - 1
    print(f"\nTwo workers: {apart / two:.0%} of two processes (at least {LEAST_SHARE:.0%}).")
    print(f"Peak memory, last fifth over second: {growth:+.1%} (at most {MOST_GROWTH:+.0%}).")
    return int(apart / two < LEAST_SHARE or growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
