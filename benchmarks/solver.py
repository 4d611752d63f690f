"""The solver beside its peers on the same meshes: time, peak memory and agreement.

    python benchmarks/solver.py [block | socket | tube ...] [--all]

The peers are no dependencies of Limbwright: `pip install ngsolve pypardiso`, and Debian's
calculix-ccx. One that is missing, fails or runs out of time is shown as such. --all adds
the small and the largest meshes, and the two slow peers.
"""

import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measuring import measured, print_row
from solver_models import load_model, model_file

from limbwright.core.arrays import Floats

SIZES = {"block": (3.3, 2.5, 2.02, 1.53), "socket": (9, 5.4, 3.2), "tube": (3.8, 2.5, 1.5)}
USUAL = {"block": (2.02,), "socket": (5.4, 3.2), "tube": (2.5, 1.5)}
# For each peer: its time limit in s, and the unknowns beyond which it is known to pass that.
PEERS = {
    "NGSolve": (120, np.inf),
    "PARDISO": (120, np.inf),
    "CalculiX": (240, 400_000),
    "scikit-fem": (60, 150_000),
}


@dataclass(frozen=True)
class Trial:
    seconds: float
    gibibytes: float
    displacement: Floats

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gibibytes:.1f} GiB"


def trial(solver: str, model: Path, time_limit: float) -> Trial | str:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "NGS_NUM_THREADS"), str(os.cpu_count()))
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch) / "answer.npz"
        script = Path(__file__).with_name("solver_peers.py")
        usage = measured([sys.executable, script, solver, model, answer], time_limit, threads)
        if not answer.exists():
            return f"over {time_limit:g} s" if usage.seconds >= time_limit else "failed"
        with np.load(answer) as stored:
            return Trial(float(stored["seconds"]), usage.gibibytes, stored["displacement"])


def compare(shape: str, size: float, names: list[str]) -> None:
    model = model_file(shape, size)
    unknowns = load_model(model)[0].mesh.points.size
    ours = trial("Limbwright", model, 600)
    assert isinstance(ours, Trial), ours
    peers = [
        trial(peer, model, limit) if unknowns <= most else "not run"
        for peer, (limit, most) in PEERS.items()
        if peer in names
    ]
    finished = [peer for peer in peers if isinstance(peer, Trial)]
    lead = min((peer.seconds for peer in finished), default=np.nan) / ours.seconds
    errors = [np.abs(peer.displacement - ours.displacement).max() for peer in finished]
    difference = max(errors, default=np.nan) / np.abs(ours.displacement).max()
    print_row(shape, f"{unknowns:,}", ours, *peers, f"{lead:.1f}×", f"{difference:.0e}")


if __name__ == "__main__":
    is_all, shapes = "--all" in sys.argv, [word for word in sys.argv[1:] if word != "--all"]
    chosen = list(PEERS)[: None if is_all else 2]
    print_row("Mesh", "Unknowns", "Limbwright", *chosen, "Lead", "Difference", is_header=True)
    for shape in shapes or SIZES:
        for size in (SIZES if is_all else USUAL)[shape]:
            compare(shape, size, chosen)
