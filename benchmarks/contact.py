"""The knee with contact beside CalculiX on the same deck.

    python benchmarks/contact.py [LEAD]

The load is the ultimate force of condition II. Our time covers set-up, the solve and stress
recovery. CalculiX is timed as a whole, and is stopped once it has taken LEAD times as long.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import measured, print_row

from limbwright.fea.analysis import Analysis
from limbwright.results.files.calculix_deck import node_numbers, write_deck
from limbwright.results.files.calculix_run import read_displacements
from limbwright.studies import Study
from limbwright.studies.solving.structures import structure_of


def main(lead: float = 1000.0) -> None:
    study = Study.load("knee", {"iso10328.tests": ["principal"]})
    plan = study.plan(model := study.build_model())
    structure = structure_of(plan, plan.mountings[0], study.build_mesh(model))
    loads = plan.loadings[1].loads
    for _ in range(2):  # the first loads the kernels
        started = time.perf_counter()
        ours = Analysis(structure).solve(loads).displacement
        seconds = time.perf_counter() - started
    print_row("Unknowns", "Limbwright", "CalculiX", "Lead", "Difference", is_header=True)
    cells = f"{ours.size:,}", f"{seconds:.1f} s"
    with tempfile.TemporaryDirectory() as scratch:
        write_deck(deck := Path(scratch, "job.inp"), structure, {"load": loads})
        command = ["sh", "-c", 'cd "$0" && exec ccx job', scratch]
        theirs = measured(command, lead * seconds, {"OMP_NUM_THREADS": str(os.cpu_count())})
        if theirs.seconds >= lead * seconds:
            return print_row(*cells, f"over {theirs.seconds:.0f} s", f"over {lead:g}×", "")
        if theirs.exit_status:
            sys.exit(f"CalculiX failed after {theirs.seconds:.0f} s.")
        table = read_displacements(deck.with_suffix(".dat").read_text("latin-1"))[-1]
    moves = table[np.searchsorted(table[:, 0], node_numbers(structure)), 1:]
    difference = np.abs(moves - ours).max() / np.abs(moves).max()
    ratio = theirs.seconds / seconds
    return print_row(*cells, f"{theirs.seconds:.0f} s", f"{ratio:.0f}×", f"{difference:.2%}")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
