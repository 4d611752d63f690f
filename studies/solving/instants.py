"""A solution at one level of its loads, with the small corrections that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.analysis import Analysis
from limbwright.fea.constraints.clamp_relief import ClampRelief
from limbwright.fea.elements.recovery import element_stresses, nodal_stresses
from limbwright.fea.elements.stretching import stretching
from limbwright.fea.model.loads import Load
from limbwright.fea.model.solution import Solution

_ALIKE = 0.02  # a relief that differs from a known one by less than this is taken as that one


@dataclass(frozen=True, eq=False, repr=False)
class Correction:
    """What is to be added to a solution."""

    displacement: Floats
    stress: Floats

    def scaled(self, factor: float) -> "Correction":
        """In single precision: there is one for every level of every load, and it is small."""
        fields = self.displacement, self.stress
        return Correction(*((factor * each).astype(np.float32) for each in fields))


@dataclass(frozen=True, eq=False, repr=False)
class Instant:
    factor: float  # on the loads of its loading
    solution: Solution
    relief: Correction | None = None  # of the clamps
    second_order: Correction | None = None  # an estimate, where the solution is of first order

    @property
    def stress(self) -> Floats:
        """The nodal stress that is judged, in axes that turn with the material."""
        stress = self.solution.material_stress
        return stress + self.relief.stress if self.relief else stress


class Reliefs:
    """The clamps' relief for any solution of one structure. Most are multiples of one another."""

    def __init__(self, clamps: ClampRelief) -> None:
        self.clamps = clamps
        self._known: list[tuple[Floats, Correction]] = []

    def of(self, analysis: Analysis, solution: Solution) -> Correction | None:
        if not len(self.clamps.triangles):
            return None
        moved = self.clamps.motion(analysis.elastic_forces(solution.displacement))
        if not (size := np.linalg.norm(moved)) > 0:
            return None
        for known, correction in self._known:
            factor = float(np.vdot(known, moved) / np.vdot(known, known))
            if np.linalg.norm(moved - factor * known) < _ALIKE * size:
                return correction.scaled(factor)
        displacement = analysis.respond(solution, 0 * moved, moved)
        stress = element_stresses(analysis.structure, displacement)[0]
        correction = Correction(displacement, nodal_stresses(analysis.structure.mesh, stress))
        self._known.append((moved, correction))
        return correction


@dataclass(frozen=True, eq=False, repr=False)
class SecondOrder:
    """The term of a large-displacement solution that grows as the square of the loads."""

    factor: float  # of the loads at which it was found
    term: Correction
    growth: float  # the ratio of each further term to the one before, at that load

    @classmethod
    def of(
        cls, analysis: Analysis, instant: Instant, loads: Sequence[Load], buckling_factor: float
    ) -> "SecondOrder":
        structure, solution = analysis.structure, instant.solution
        moves = solution.displacement - analysis.at_rest.displacement
        forces = -analysis.geometric_forces(solution, loads, moves)
        stress: Floats = np.zeros((len(structure.mesh.tets), 4, 6))
        if not structure.bolts:  # whose springs have no such strain, and would resist it
            stress, holding = stretching(structure, moves)
            forces -= holding
        change = analysis.respond(solution, forces)
        stress += element_stresses(structure, change)[0]
        # A turn also draws a part in at right angles, which no further term amplifies.
        growth = max(
            float(np.vdot(change, moves) / (np.vdot(moves, moves) or 1.0)), 1 / buckling_factor
        )
        return cls(
            instant.factor, Correction(change, nodal_stresses(structure.mesh, stress)), growth
        )

    def added_to(self, instant: Instant) -> Instant:
        share = instant.factor / self.factor
        amplification = 1 / max(1 - self.growth * abs(share), 0.02)
        return replace(instant, second_order=self.term.scaled(share**2 * amplification))
