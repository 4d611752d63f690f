"""Solving with the tangent stiffness, and telling whether it is positive.

The preconditioner is the linear solver of the structure as it stood at some recent iterate. It is
kept until the iterations that it has wasted would have paid for a new one. A direct solver costs
more to make, and is turned with the material so that it lasts.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Flags, Floats
from limbwright.core.errors import ComputeError
from limbwright.fea.elements.factored_stiffness import StiffnessTerm
from limbwright.fea.model.structure import Anisotropic, Elasticity, Isotropic
from limbwright.fea.nonlinear.krylov import Accuracy, Correction, solve_tangent
from limbwright.fea.nonlinear.model import NonlinearModel
from limbwright.fea.solver.blocks import SpringOperator
from limbwright.fea.solver.fast import Economy, FastSystem
from limbwright.fea.solver.smoother import project
from limbwright.fea.solver.system import Operator, Problem, System

_MOST_ITERATIONS = 1500
_SET_UP_COST = 25  # of multigrid, in iterations
_PACE_OF_A_FACTOR = 3.0  # the most that is expected of a new one
# No more than this is left of random forces of size 1 on every unknown, in a test of stability.
_UNEXPLAINED = 0.01
# The fall that is expected of one iteration: at best, and its growth with each unchecked solve.
_LEAST_FALL, _DOUBT = 0.015, 1.3


@dataclass(frozen=True, eq=False)
class Tangent:
    """The bodies' part is that of their last response."""

    displacement: Floats
    spring_rows: sparse.csr_array
    spring_stiffness: Floats
    turning: list[StiffnessTerm]  # of the springs and the loads
    firm_stiffness: Floats  # of the springs, for the preconditioner
    may_change: Flags


class TangentSolver:
    def __init__(self, model: NonlinearModel) -> None:
        self.iterations = 0
        self._model = model
        self._system: System | None = None
        self._pace: float | None = None  # iterations for each tenfold fall, when it was new
        self._wasted, self._was_doubted = 0.0, False
        self._economy: Economy | None = None
        self._made_at = model.problem.points
        self._first_fall = 1.0  # of the residual, in the first iteration of a recent solve

    def product(self, tangent: Tangent) -> Operator:
        """With the supports applied to the result."""
        bodies, restraint = self._model.bodies, self._model.restraint
        springs = SpringOperator(tangent.spring_rows, tangent.spring_stiffness, np.float64)

        def multiply(x: Floats) -> Floats:
            result = bodies.multiply(x)
            springs.add_product(x, result)
            for term in tangent.turning:
                term.add_product(x, result)
            project(restraint.nodes, restraint.projectors, result)
            return result

        return multiply

    def solve(
        self,
        tangent: Tangent,
        forces: Floats,
        accuracy: Accuracy,
        control: tuple[Floats, float] | None = None,
        stop_if_indefinite: bool = False,
    ) -> Correction:
        """Raises ArithmeticError if there is no preconditioner to be had at this iterate."""
        multiply = self.product(tangent)
        can_age = self._model.is_large
        least = accuracy.floor / float(np.linalg.norm(forces) or 1.0)
        decades = -np.log10(max(accuracy.reduction, least, 1e-12))
        while True:
            if self._system is None or (can_age and self._wasted > self._set_up_cost):
                self._set_up(tangent)
            limit = _MOST_ITERATIONS
            if can_age and self._pace is not None:
                limit = min(limit, int(2 * self._pace * max(decades, 1) + 2 * self._set_up_cost))
            precondition = self._preconditioner(tangent)
            # Newton's method will check the result, so a direct solver's pace may be trusted.
            is_trusted = self._is_direct and not (
                control or stop_if_indefinite or self._model.flow.can_yield
            )
            found = solve_tangent(
                *(multiply, precondition, forces, accuracy, limit, control, stop_if_indefinite),
                self._first_fall if is_trusted else None,
            )
            self.iterations += found.iterations
            if is_trusted:
                self._first_fall = max(found.first_fall or _DOUBT * self._first_fall, _LEAST_FALL)
            fallen = max(-np.log10(max(found.reduction, 1e-12)), 1.0)
            if self._pace is None:
                self._pace = self._believed(found.iterations / fallen)
                return found
            self._wasted = max(self._wasted + found.iterations - 1.2 * self._pace * fallen, 0)
            if found.is_converged or found.iterations <= limit or limit == _MOST_ITERATIONS:
                return found
            self._wasted = np.inf

    def _believed(self, pace: float) -> float:
        """A slow factor may have been made at a poor guess, so the next one gets its chance."""
        is_slow = self._is_direct and pace > _PACE_OF_A_FACTOR
        self._was_doubted = is_slow and not self._was_doubted
        return _PACE_OF_A_FACTOR if self._was_doubted else pace

    @property
    def _is_direct(self) -> bool:
        return isinstance(self._system, FastSystem) and self._system.is_direct

    @property
    def _set_up_cost(self) -> float:
        plan = self._economy.elimination if self._economy and self._is_direct else None
        return plan.cost if plan else _SET_UP_COST

    def is_positive(self, tangent: Tangent) -> bool | None:
        """None if the iteration could not tell.

        While conjugate gradients meet only positive stiffness, they cannot reduce the residual's
        part along a mode of negative stiffness. Random forces have a part of about 1 along any.
        """
        noise = np.random.default_rng(0).standard_normal(tangent.displacement.shape)
        forces = self._model.restraint.free_part(noise)
        found = self.solve(tangent, forces, Accuracy(0.0, _UNEXPLAINED), stop_if_indefinite=True)
        return False if found.is_indefinite else found.is_converged or None

    def _preconditioner(self, tangent: Tangent) -> Operator:
        assert self._system is not None
        try:
            self._system.set_springs(tangent.firm_stiffness)
        except (ComputeError, RuntimeError) as error:  # the latter is SuperLU's
            self._system = None
            raise ArithmeticError(str(error)) from None
        model = self._model
        if not (model.is_large and self._is_direct):
            return self._system.precondition
        now = model.points + tangent.displacement
        return model.corotation.carried(self._system.precondition, self._made_at, now)

    def _set_up(self, tangent: Tangent) -> None:
        model, is_first, self._system = self._model, self._economy is None, None
        self._pace, self._wasted, linear = None, 0.0, model.linear_system
        has_its_springs = len(tangent.may_change) == len(model.problem.may_change)
        if isinstance(linear, FastSystem) and has_its_springs:
            self._economy = linear.economy
            if is_first and (linear.economy.is_factor_cheaper or not model.is_large):
                self._system = linear
                return
        structure, numbering = model.structure, model.numbering
        self._made_at = model.points + model.is_large * tangent.displacement
        if model.is_large:
            mesh = replace(structure.mesh, points=self._made_at[numbering.node_of])
            structure = replace(structure, mesh=mesh, materials=self._turned_materials())
        if model.is_large or model.is_imperfect:
            numbering = replace(numbering, is_curved=np.ones_like(numbering.is_curved))
        problem = Problem(
            structure, numbering, model.restraint, tangent.spring_rows, tangent.may_change
        )
        try:
            if model.solver == "fast":
                self._system = FastSystem(problem, self._economy)
                self._economy = self._system.economy
            else:
                from limbwright.fea.solver.reference import ReferenceSystem

                self._system = ReferenceSystem(problem)
        except ComputeError as error:
            raise ArithmeticError(str(error)) from None

    def _turned_materials(self) -> dict[str, Elasticity]:
        mesh, materials = self._model.structure.mesh, dict(self._model.structure.materials)
        directional = [body for body in mesh.bodies if not isinstance(materials[body], Isotropic)]
        if directional:
            moduli = self._model.bodies.mean_moduli()
            for body in directional:
                materials[body] = Anisotropic(moduli[mesh.tet_body == mesh.bodies.index(body)])
        return materials
