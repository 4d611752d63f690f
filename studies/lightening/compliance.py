"""The compliance of a study's loadings, where each element of one body has its own stiffness."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.fea.analysis import Analysis
from limbwright.fea.elements.elasticity import stiffness_matrix
from limbwright.fea.elements.nodal_forces import nodal_forces
from limbwright.fea.elements.recovery import element_stresses
from limbwright.fea.model.loads import Displacement, Load, scaled_loads
from limbwright.fea.model.structure import Anisotropic, Structure
from limbwright.studies.lightening.design_space import DesignSpace
from limbwright.studies.planning.plan import Loading
from limbwright.studies.solving.interpolation import farthest_apart
from limbwright.studies.solving.structures import structure_of

_INSTANTS = 4  # of a load history
_LEAST_WEIGHT = 0.3  # of the usage of the hardest loading


@dataclass
class _Pattern:
    loads: tuple[Load, ...]
    forces: Floats
    weight: float


class Compliance:
    """The sum over the loadings, each taken against the whole body's compliance under it.

    A loading counts by the square of its `usage`, which is by case.
    """

    def __init__(
        self, space: DesignSpace, usage: Mapping[str, float], solver: Literal["fast", "reference"]
    ) -> None:
        self._body, self._solver = space.body.name, solver
        self._mounted: list[tuple[Structure, sparse.csr_array, list[_Pattern]]] = []
        most = max(usage.values(), default=0.0) or 1.0
        for plan, mesh, to_elements in space.poses:
            for mounting in (each for each in plan.mountings if self._body not in each.left_out):
                structure, patterns = structure_of(plan, mounting, mesh), []
                # Weight on elements that are all but gone would keep every one of them grey.
                weightless = self._with(structure, np.ones(to_elements.shape[0]))
                for loading in (each for each in plan.loadings if each.mounting == mounting):
                    share = max(usage.get(case.name, 0.0) for case in loading.cases) / most
                    for loads in _patterns_of(loading, bool(structure.joints)):
                        forces = nodal_forces(weightless, loads)
                        if forces.any() or any(isinstance(each, Displacement) for each in loads):
                            patterns.append(_Pattern(loads, forces, max(share, _LEAST_WEIGHT) ** 2))
                self._mounted += [(structure, to_elements, patterns)] * bool(patterns)
        if not self._mounted:
            raise InputError(
                f"No case loads {self._body} with more than its own weight, so there is nothing to "
                "lighten it for. Add a [[case]] with a load."
            )
        for pattern, work, energies in self._solved(np.ones(space.weights.size)):
            pattern.weight /= max(energies.sum(), 1e-3 * abs(work), 1e-300)

    def __call__(self, stiffness: Floats) -> tuple[float, Floats]:
        """Its value, and its slope by each cell's share of the material's stiffness."""
        value, slopes = 0.0, np.zeros(len(stiffness))
        for pattern, work, energies in self._solved(stiffness):
            value, slopes = value + pattern.weight * work, slopes - pattern.weight * energies
        return value, slopes

    def _with(self, structure: Structure, stiffness: Floats) -> Structure:
        solid = stiffness_matrix(structure.materials[self._body])
        graded = Anisotropic(stiffness[:, None, None] * solid)
        return replace(structure, materials={**structure.materials, self._body: graded})

    def _solved(self, stiffness: Floats) -> Iterator[tuple[_Pattern, float, Floats]]:
        """Each pattern's work, and twice the energy that each cell would hold if solid."""
        for whole, to_elements, patterns in self._mounted:
            analysis = Analysis(self._with(whole, to_elements @ stiffness), self._solver)
            mesh = whole.mesh
            own = mesh.tet_body == mesh.bodies.index(self._body)
            softness = np.linalg.inv(stiffness_matrix(whole.materials[self._body]))
            for pattern in patterns:
                moves = analysis.solve(pattern.loads).displacement - analysis.at_rest.displacement
                stress, volumes = (each[own] for each in element_stresses(whole, moves))
                work = float(np.vdot(pattern.forces, moves))
                if any(isinstance(load, Displacement) for load in pattern.loads):
                    work = 2 * work - float(np.vdot(moves, analysis.elastic_forces(moves)))
                energies = np.einsum("epi,epi,ep->e", stress @ softness, stress, volumes)
                yield pattern, work, energies @ to_elements


def _patterns_of(loading: Loading, may_open: bool) -> Iterator[tuple[Load, ...]]:
    if service := loading.service:
        samples = service.samples / (np.abs(service.samples).max(axis=0) + 1e-30)
        yield from map(service.loads_of, service.samples[farthest_apart(samples, _INSTANTS)])
        return
    factors = [factor for case in loading.cases for factor in case.factors]
    ends = sorted({max(*factors, 0), min(*factors, 0)} - {0}, key=abs, reverse=True)
    yield from (scaled_loads(loading.loads, factor) for factor in ends[: 1 + may_open])
