"""The solver against itself and against the machine: size, cases, modes, iterations and limits.

python benchmarks/scaling.py
"""

import resource
import time
import timeit
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from measuring import print_row
from numba import njit, prange
from solver_models import FILLED_HDPE, load_model, model_file

from limbwright.core.arrays import Floats
from limbwright.fea.analysis import Analysis
from limbwright.fea.model.loads import Force
from limbwright.fea.model.structure import Isotropic, Structure

MIDDLE = {"block": 2.02, "socket": 5.4, "tube": 2.5}
LARGEST = 0.635
# Multiplications and additions for one element: gradient and weak form, then the material law.
# The first count is that of dense shape gradients; the second, of those that the product makes.
OPERATIONS = [each + 4 * (2 * 45 + 17) for each in (2 * 36 * 19, 3 * (57 + 66))]


def best(action: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(action, number=1, repeat=repeats))


def solver_seconds(structure: Structure, load: Force) -> float:
    analysis = Analysis(structure)
    analysis.solve([load])
    return analysis.timings["assemble"] + analysis.timings["solve"]


def size() -> None:
    print_row("Unknowns", "Seconds", "µs an unknown", "Peak GiB", is_header=True)
    for length in (MIDDLE["block"], LARGEST):
        structure, load = load_model(model_file("block", length))
        seconds = min(solver_seconds(structure, load) for _ in range(3 if length > 1 else 1))
        unknowns, peak = structure.mesh.points.size, resource.getrusage(resource.RUSAGE_SELF)
        each = 1e6 * seconds / unknowns
        print_row(f"{unknowns:,}", f"{seconds:.2f}", f"{each:.2f}", f"{peak.ru_maxrss / 2**20:.2f}")


def cases_and_modes(shape: str) -> None:
    structure, first = load_model(model_file(shape, MIDDLE[shape]))
    second = replace(first, force=(-135.9, -38.1, 1191.7))

    def six_cases() -> None:
        analysis = Analysis(structure)
        for load in (first, second):
            analysis.solve_levels([load], [1, 1.68, 2.53])

    one = best(lambda: Analysis(structure).solve([first]))
    analysis = Analysis(structure)
    solution = analysis.solve([first])
    started = time.perf_counter()
    analysis.buckle(solution, 3)
    modes = time.perf_counter() - started
    rubbery = dict.fromkeys(structure.materials, Isotropic(1500, 0.45))
    harder = Analysis(replace(structure, materials=rubbery)).solve([first])
    ratios = f"{best(six_cases) / one:.2f}×", f"{modes / one:.1f}×"
    print_row(shape, f"{one:.2f} s", *ratios, solution.iterations, harder.iterations)


def two_materials() -> None:
    structure, load = load_model(model_file("insert", 2.5))
    materials = dict(zip(structure.mesh.bodies, (FILLED_HDPE, Isotropic(2e5, 0.28)), strict=True))
    solution = Analysis(replace(structure, materials=materials)).solve([load])
    print(f"\nA steel tube bonded into a polymer block: {solution.iterations} iterations\n")


@njit(parallel=True)
def _triad(a: Floats, b: Floats, c: Floats) -> None:
    for i in prange(len(a)):
        a[i] = b[i] + 3 * c[i]


def limits() -> None:
    """The bandwidth of a stream triad, and the arithmetic of a dense product in BLAS."""
    a, b, c = np.ones((3, 2**25))
    bandwidth = 3 * a.nbytes / best(lambda: _triad(a, b, c), 5)
    square = np.ones((3000, 3000), np.float32)
    arithmetic = 2 * 3000**3 / best(lambda: square @ square)
    print(f"This machine: {bandwidth / 1e9:.0f} GB/s, {arithmetic / 1e9:.0f} GFLOP/s in float32\n")
    print_row("Unknowns", "Product", "GB/s", "GFLOP/s, as if dense", "As made", is_header=True)
    for length in (MIDDLE["block"], 1.53):
        structure, _ = load_model(model_file("block", length))
        operator = Analysis(structure)._system._bodies.in_single_precision()
        x, y = np.ones((2, operator.rows, 3), np.float32)
        seconds = best(lambda operator=operator, x=x, y=y: operator.add_product(x, y), 30)
        arrays = operator.geometry, operator.constants, operator.batches.indices, x, y, y
        rates = sum(a.nbytes for a in arrays), *np.multiply(OPERATIONS, len(structure.mesh.tets))
        speeds = (f"{amount / seconds / 1e9:.0f}" for amount in rates)
        print_row(f"{structure.mesh.points.size:,}", f"{1e3 * seconds:.2f} ms", *speeds)


if __name__ == "__main__":
    size()
    print()
    titles = "One case", "Six cases", "Three modes", "Iterations", "At ν = 0.45"
    print_row("Mesh", *titles, is_header=True)
    for name in MIDDLE:
        cases_and_modes(name)
    two_materials()
    limits()
