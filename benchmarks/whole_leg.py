"""`limbwright run transfemoral` from start to exit, beside the first release's.

    python benchmarks/whole_leg.py [COMMIT]

It needs a git checkout, and takes about ten minutes. The first run compiles into an empty folder,
as after an install. Only the run that says so finds solids and meshes of an earlier one.
"""

import json
import sys
import tempfile
from pathlib import Path

from measuring import RELEASE, Usage, measured, print_row, released

STAGES = ("geometry", "mesh", "assemble", "solve", "post")
# What the first release solved: a keel foot, small displacements, one mesh and five tests.
AS_RELEASED = (
    "model.parameters.foot_type=keel",
    "analysis.large_displacement=false",
    "analysis.plasticity=false",
    "analysis.refine=false",
    'iso10328.tests=["principal", "torsion", "heel", "forefoot", "mid-stance"]',
)


def run(study: str, out: Path, environment: dict[str, str], *settings: str) -> Usage:
    command = [sys.executable, "-P", "-m", "limbwright.cli.main", "run", study, "--out", out]
    options = (word for setting in settings for word in ("--set", setting))
    usage = measured([*command, *options], 3600, environment)
    if usage.exit_status > 1:
        sys.exit(f"The run into {out.name} ended with status {usage.exit_status}.")
    return usage


def show(title: str, usage: Usage, out: Path, before: float) -> None:
    summary = json.loads((out / "summary.json").read_text())
    size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    print_row(
        *(title, f"{usage.seconds:.0f}", f"{before / usage.seconds:.2f}×"),
        *(f"{usage.gibibytes:.2f}", f"{size / 1e6:.0f}", f"{summary['mesh']['dofs']:,}"),
        *(f"{summary['timings_s'][stage]:.0f}" for stage in STAGES),
        summary["verdict"],
    )


def main(commit: str = RELEASE) -> None:
    titles = "Run", "Seconds", "Speed", "GiB", "MB", "Unknowns", *map(str.title, STAGES), "Verdict"
    print_row(*titles, is_header=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        old = released(folder, commit)
        run("socket", folder / "warm", old)  # which compiles its kernels
        usage = run("transfemoral", folder / "released", old)
        show(commit, usage, folder / "released", before := usage.seconds)
        for title, kept, settings in (
            ("first after an install", "first", ()),
            ("the next", "next", ()),
            ("another load, on kept solids and meshes", "next", ("iso10328.level=P4",)),
            ("the release's analysis", "linear", AS_RELEASED),
        ):
            places = {"NUMBA_CACHE_DIR": "compiled", "LIMBWRIGHT_CACHE": kept}
            today = {name: str(folder / place) for name, place in places.items()}
            usage = run("transfemoral", out := folder / title, today, *settings)
            show(title, usage, out, before)


if __name__ == "__main__":
    main(*sys.argv[1:2])
