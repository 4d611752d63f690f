"""Whole commands, warm, from start to exit, beside the time that importing CadQuery takes.

python benchmarks/commands.py [STUDY ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from measuring import Usage, measured, print_row

STUDIES = ("pylon", "knee-link", "cam", "socket", "carcass", "knee")
STAGES = ("geometry", "mesh", "assemble", "solve", "post")
AFRESH = {"LIMBWRIGHT_CACHE": "off"}
LIMBWRIGHT = Path(sys.executable).with_name("limbwright")


def best(command: list[object], repeats: int) -> Usage:
    return min(
        (measured(command, 1800, AFRESH) for _ in range(repeats)), key=lambda usage: usage.seconds
    )


def run(study: str, *options: str, baseline: float, repeats: int = 1) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        usage = best([LIMBWRIGHT, "run", study, "--out", scratch, *options], repeats)
        summary = json.loads(next(Path(scratch).rglob("summary.json")).read_text())
    print_row(
        f"`run {' '.join([study, *options])}`",
        f"{summary['mesh']['dofs']:,}",
        f"{usage.seconds:.1f}",
        f"{usage.seconds / baseline:.1f}×",
        f"{usage.gibibytes:.1f}",
        *(f"{summary['timings_s'][stage]:.1f}" for stage in STAGES),
        summary["verdict"],
    )


if __name__ == "__main__":
    baseline = best([sys.executable, "-c", "import cadquery"], 5).seconds
    usage = best([LIMBWRIGHT, "--help"], 5)
    print(f"import cadquery: {baseline:.2f} s; limbwright --help: {usage.seconds:.2f} s\n")
    titles = "Command", "Unknowns", "Seconds", "Of the import", "GiB"
    print_row(*titles, *map(str.title, STAGES), "Verdict", is_header=True)
    run("pylon", "--no-pictures", baseline=baseline, repeats=5)
    for name in sys.argv[1:] or STUDIES:
        run(name, baseline=baseline)
