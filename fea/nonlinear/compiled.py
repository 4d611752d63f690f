"""The default elements: compiled, with a tangent that is never assembled."""

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.elements.elasticity import stiffness_table
from limbwright.fea.model.structure import Structure
from limbwright.fea.nonlinear.bodies import ON_SURFACE, FlowCurves, Response
from limbwright.fea.nonlinear.kernels import MODULUS_COLUMNS, MODULUS_ROWS, respond
from limbwright.fea.solver.batches import LANES, Batches
from limbwright.fea.solver.elements import ElementOperator
from limbwright.fea.solver.product import TANGENT, TANGENT_CONSTANTS
from limbwright.fea.solver.system import Numbering


class CompiledBodies:
    def __init__(
        self, structure: Structure, numbering: Numbering, flow: FlowCurves, is_large: bool
    ) -> None:
        mesh, table = structure.mesh, stiffness_table(structure)
        self._points = numbering.pick(mesh.points)
        self._batches = batches = Batches.of(mesh.tets, numbering.element_order, numbering.node_of)
        rows, bodies = table.row.astype(np.int64), mesh.tet_body.astype(np.int64)
        self._laws = table.matrices, rows, flow.curves, bodies, is_large
        self._is_elastic = not flow.can_yield
        self._last: tuple[Floats, Response] | None = None
        starts = LANES * np.arange(batches.count + 1)
        self._tangent = ElementOperator(
            batches,
            geometry=np.zeros(36 * starts[-1]),  # and zero it stays for the padding
            geometry_starts=36 * starts,
            laws=np.full(batches.count, TANGENT),
            constants=np.zeros(4 * TANGENT_CONSTANTS * starts[-1]),
            constant_starts=4 * TANGENT_CONSTANTS * starts[:-1],
        )

    def respond(
        self,
        displacement: Floats,
        history: Floats,
        anchor: Floats | None = None,
        is_loading: bool = False,
    ) -> Response:
        is_plain = anchor is None and self._is_elastic
        if is_plain and self._last and self._last[0] is displacement:
            return self._last[1]  # a step starts where the last one ended
        batches, history = self._batches, history.copy()
        forces, totals = np.zeros((batches.rows, 3)), np.empty((len(batches.shares) - 1, 2))
        stress, cauchy = (np.empty((batches.element_count, 4, 6), np.float32) for _ in range(2))
        respond(
            *(self._points, displacement, np.empty((0, 3)) if anchor is None else anchor),
            *(batches.indices, batches.first_target, batches.shares, batches.element),
            *(*self._laws, -ON_SURFACE if is_loading else ON_SURFACE, history),
            *(forces, self._tangent.geometry, self._tangent.constants, stress, cauchy, totals),
        )
        least, energy = float(totals[:, 0].min()), float(totals[:, 1].sum())
        response = Response(batches.folded(forces), stress, cauchy, history, least, energy)
        self._last = (displacement, response) if is_plain else None
        return response

    def multiply(self, displacement: Floats) -> Floats:
        return self._tangent(displacement)

    def mean_moduli(self) -> Floats:
        batches = self._batches
        stored = self._tangent.constants.reshape(-1, 4, TANGENT_CONSTANTS, LANES)[:, :, 6:]
        means = stored.mean(axis=1).transpose(0, 2, 1).reshape(-1, 21)[: batches.element_count]
        moduli, elements = np.empty((len(means), 6, 6)), batches.element[: len(means), None]
        moduli[elements, MODULUS_ROWS, MODULUS_COLUMNS] = means
        moduli[elements, MODULUS_COLUMNS, MODULUS_ROWS] = means
        return moduli
