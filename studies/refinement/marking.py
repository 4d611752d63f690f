"""Where `converge` makes the next mesh finer: where the error estimate says that it matters."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Flags, Floats
from limbwright.fea.post.error_estimate import NODE_OVER_POINTS, Resolution, element_errors
from limbwright.results.result import RunResult
from limbwright.studies.assessment.load_case import MeasuredCase
from limbwright.studies.refinement.quantities import Reading

ADAPTIVE_RATIO = 1.6
# The share of the error in energy that each step attacks (Dörfler's marking).
BULK_FOR_STIFFNESS = 0.6
BULK_FOR_STRESS = 0.3
NEAR_FAILURE = 0.85  # of the largest share of its strength that a body uses


def finer_balls(
    result: RunResult,
    cases: Mapping[str, MeasuredCase],
    readings: Mapping[str, Reading],
    unsettled: Collection[str],
    tolerance: float,
) -> Floats:
    """A centre, a size and a radius for each element that is to shrink by `ADAPTIVE_RATIO`."""
    markings: dict[tuple[str | None, bool], _Marking] = {}
    for name, reading in readings.items():
        key = reading.case, reading.kind == "buckling"
        if key not in markings:
            markings[key] = _Marking(result, cases.get(reading.case or ""), reading)
        markings[key].add(reading, name in unsettled, tolerance)
    return np.vstack([marking.balls() for marking in markings.values()])


class _Marking:
    """The elements to refine for the sake of one displacement field."""

    def __init__(self, result: RunResult, measured: MeasuredCase | None, reading: Reading) -> None:
        self._case = case = measured.figures if measured else None
        if measured is None:
            assert result.vibration and result.vibration.structure
            structure, modes = result.vibration.structure, result.vibration.modes
            errors = element_errors(structure, modes.shapes[modes.values.index(reading.value)])
        elif reading.kind == "buckling" and measured.figures.buckling:
            structure = measured.structure
            errors = element_errors(structure, measured.figures.buckling.shapes[0])
        else:
            structure, solution = measured.structure, measured.figures.solution
            errors = element_errors(
                structure, solution.displacement, solution.material_stress, solution.point_stress
            )
        self._mesh = mesh = structure.mesh
        self._errors, self._error = errors, NODE_OVER_POINTS * errors.stress
        self._energy = errors.energy.copy()
        self._centres = mesh.points[mesh.tets[:, :4]].mean(axis=1)
        self._sizes = Resolution(mesh).element_sizes
        self._marked = np.zeros(len(mesh.tets), dtype=bool)
        if case and case.review:
            # An idealised edge would take every unknown, and nothing real would be learnt.
            zones = case.review.zones
            is_idealised = zones.inside & ~zones.caused_by("inner corner")
            is_fine = self._sizes < zones.width[mesh.tets[:, 0]]
            self._energy[is_fine & is_idealised[mesh.tets].any(axis=1)] = 0

    def add(self, reading: Reading, is_unsettled: bool, tolerance: float) -> None:
        if reading.at is None or reading.body is None:
            if is_unsettled:
                self._mark_bulk(self._energy, BULK_FOR_STIFFNESS)
            return
        own = self._mesh.tet_body == self._mesh.bodies.index(reading.body)
        # Always at the place itself: a value that stood still for want of it would look settled.
        gaps = np.where(own, np.linalg.norm(self._centres - reading.at, axis=1), np.inf)
        self._marked |= gaps < np.maximum(1.5 * self._sizes[gaps.argmin()], 0.9 * self._sizes)
        self._marked[gaps.argmin()] = True
        if is_unsettled and not reading.cause:
            self._mark_bulk(self._energy * own, BULK_FOR_STRESS)
            if reading.kind == "failure":
                self._marked |= own & self._near_failure(own)
            elif reading.kind != "probe":
                self._marked |= own & self._rivals(own, tolerance)

    def balls(self) -> Floats:
        sizes = self._sizes[self._marked]
        return np.column_stack([self._centres[self._marked], sizes / ADAPTIVE_RATIO, 0.6 * sizes])

    def _rivals(self, own: Flags, tolerance: float) -> Flags:
        """Elements whose stress is unsure, and could be the largest outside the zones."""
        assert self._case and self._case.review
        outside = self._case.review.zones.outside(self._case.solution.von_mises)
        stress = outside[self._mesh.tets].max(axis=1)
        peak = stress[own].max()
        is_unsure = self._error > peak * tolerance / 400
        return is_unsure & (stress + np.minimum(self._error, stress) > (1 - tolerance / 100) * peak)

    def _near_failure(self, own: Flags) -> Flags:
        """The rivals in a directional body, where an error in von Mises stress says little."""
        assert self._case and self._case.review
        usage = self._case.review.zones.outside(1 / np.maximum(self._case.safety_factor, 1e-300))
        usage = usage[self._mesh.tets].max(axis=1)
        return usage > NEAR_FAILURE * usage[own].max()

    def _mark_bulk(self, energy: Floats, share: float) -> None:
        self._marked[replace(self._errors, energy=energy).holding(share)] = True
