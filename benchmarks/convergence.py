"""Statuses and unknowns of `converge` on L brackets. It counts unknowns, not seconds.

Run with: python benchmarks/convergence.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from brackets import bracket_study

from limbwright.studies import Convergence, converge

PEAK = "max_von_mises_mpa"
FILLET = 2.0
REFERENCE_MESH = {"size": 1.5, "curvature": 200, "min_size": 0.05, "growth": 0.3}


def refine(fillet: float, size: float, rotated: bool, mesh: dict, **options: object) -> Convergence:
    study, model = bracket_study(fillet, size, rotated, mesh=mesh)
    return converge(study, model=model, quantities=[PEAK], **options)


def describe(found: Convergence) -> str:
    peak = found.quantities[PEAK]
    steps = ", ".join(f"{v:.1f} ({n:,})" for v, n in zip(peak.values, found.unknowns, strict=True))
    band = f" {peak.estimate:.1f} ± {peak.error_percent:.2f}%" if peak.estimate else ""
    return f"{peak.status}{band}: {steps}"


def main() -> None:
    print("Peak stress in MPa (unknowns)")
    study, model = bracket_study(FILLET, mesh=REFERENCE_MESH)
    reference = study.run(model=model)
    print(
        f"Reference: {reference.cases['load'].max_von_mises:.1f} ({reference.mesh.points.size:,})"
    )
    for fillet in (0.0, FILLET):
        for size in (0.1, 1.0, 10.0):
            for rotated in (False, True):
                found = refine(fillet, size, rotated, {})
                print(f"fillet {fillet:g}, size × {size:g}, rotated {rotated}: {describe(found)}")
    for start, mesh in (
        ("the default mesh", {}),
        ("4 mm without curvature", {"size": 4, "curvature": 0}),
    ):
        needed = []
        for uniform in (False, True):
            found = refine(FILLET, 1, False, mesh, tolerance=1, uniform=uniform, max_meshes=9)
            needed.append(found.unknowns[-1])
            print(f"To 1% from {start}, {found.method}: {describe(found)}", flush=True)
        print(f"Adaptive over uniform unknowns: {needed[0] / needed[1]:.3f}")


if __name__ == "__main__":
    main()
