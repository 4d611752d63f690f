"""The time and peak memory of a command, and the tables in which benchmarks print them."""

import contextlib
import os
import subprocess
import tarfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import psutil

RELEASE = "3c3cbae"
_SAMPLING_S = 0.1


@dataclass(frozen=True)
class Usage:
    seconds: float
    gibibytes: float  # of the process and its children together
    exit_status: int


def measured(
    command: Sequence[object], time_limit: float, environment: Mapping[str, str] | None = None
) -> Usage:
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **(environment or {})},
    )
    while True:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            if time.perf_counter() - started > time_limit:
                for member in family:
                    member.kill()
        with contextlib.suppress(psutil.TimeoutExpired):
            status = process.wait(_SAMPLING_S)
            return Usage(time.perf_counter() - started, peak / 2**30, int(status or 0))


def released(folder: Path, commit: str = RELEASE) -> dict[str, str]:
    """Unpacks that commit, and gives the environment in which it runs."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder / "release" / "limbwright", filter="data")
    return {"PYTHONPATH": str(folder / "release")}


def print_row(*cells: object, is_header: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_header:
        print("|" + "---|" * len(cells))
