"""The default solver: conjugate gradients, on multigrid or on a direct solver's factor."""

import contextlib
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import ComputeError
from limbwright.fea.elements.recovery import element_stresses
from limbwright.fea.elements.threads import slow_property
from limbwright.fea.solver.blocks import SpringOperator
from limbwright.fea.solver.direct import DirectSolver, Elimination
from limbwright.fea.solver.eigen import largest_eigenpairs
from limbwright.fea.solver.elements import ElementOperator, prepared
from limbwright.fea.solver.krylov import conjugate_gradients
from limbwright.fea.solver.multigrid import Preconditioner, multigrid
from limbwright.fea.solver.smoother import project
from limbwright.fea.solver.system import Foresight, Operator, Problem

MAX_ITERATIONS = 400
MAX_DIRECT_UNKNOWNS = 1_500_000
# The multigrid cycles that contact is expected to take. Fewer are not worth ordering the nodes for.
CONTACT_CYCLES = 250
_DIRECT_PACE = 3  # steps of an eigenvalue search on multigrid, for one on a factor
_DIRECT_ERROR = 0.02  # in energy, of one pass through a factor


class Economy:
    """Whether a factor would pay, for all shapes of one problem.

    It would once multigrid has cost, or is expected to cost, as much. This counts cycles and not
    seconds, so that a busy machine gives the same digits as an idle one.
    """

    def __init__(self, problem: Problem) -> None:
        self.cycles = CONTACT_CYCLES if problem.may_change.any() else 0
        self._problem = problem

    def expect_contact(self) -> None:
        self.cycles = max(self.cycles, CONTACT_CYCLES)

    @slow_property
    def elimination(self) -> Elimination | None:
        """None if there is no room for a factor."""
        if 3 * self._problem.numbering.count > MAX_DIRECT_UNKNOWNS:
            return None
        found = Elimination.of(self._problem)
        return found if found.fits_in_memory else None

    @property
    def is_factor_cheaper(self) -> bool:
        plan = self.elimination if self.cycles >= CONTACT_CYCLES else None
        return plan is not None and plan.cost <= self.cycles


class FastSystem:
    def __init__(self, problem: Problem, economy: Economy | None = None) -> None:
        self.iterations = 0
        self.warnings: list[str] = []
        self.economy = economy or Economy(problem)
        self._problem = problem
        self._bodies, diagonal, linear = prepared(problem, problem.points)
        self.diagonal = np.einsum("nii->n", diagonal) / 3
        self._stiffness: Floats | None = None
        self._preconditioner: Preconditioner = (
            self._direct()
            if self.economy.is_factor_cheaper
            else multigrid(
                *(self._bodies, problem.points, diagonal, linear),
                *(problem.restraint, problem.spring_rows),
            )
        )

    @property
    def is_direct(self) -> bool:
        return isinstance(self._preconditioner, DirectSolver)

    def multiply(self, displacement: Floats) -> Floats:
        return self._bodies(displacement)

    def set_springs(self, stiffness: Floats) -> None:
        is_new = self._stiffness is None or not np.array_equal(stiffness, self._stiffness)
        if is_new:
            self._stiffness = stiffness
            self.__dict__.pop("_springs", None)
        if not self.is_direct and self.economy.is_factor_cheaper:
            with contextlib.suppress(ComputeError):
                self._fall_back("")
        try:
            if is_new or self.is_direct:  # its foresight may have left it with others
                self._preconditioner.set_springs(stiffness)
        except ArithmeticError:
            self._fall_back("The stiffness could not be factorised")

    @cached_property
    def _springs(self) -> SpringOperator:
        assert self._stiffness is not None
        return SpringOperator(self._problem.spring_rows, self._stiffness, np.float64)

    def solve(self, forces: Floats, tolerance: float, is_rough: bool = False) -> Floats:
        if self.is_direct and is_rough and tolerance >= _DIRECT_ERROR:
            return self.precondition(forces)
        while True:
            precondition = self.precondition if self.is_direct else self._preconditioner
            solution, steps = conjugate_gradients(
                self._multiply_whole, precondition, forces, tolerance, is_rough, MAX_ITERATIONS
            )
            if not self.is_direct:
                self._count(steps)
            if solution is not None:
                return self._restrained(solution)
            self._fall_back(f"The iteration had not converged after {steps} steps")

    def precondition(self, forces: Floats) -> Floats:
        self._count(1)
        scale = np.abs(forces).max() or 1.0
        return self._restrained(scale * self._preconditioner(forces / scale))

    def foresight(self, forces: Floats) -> Foresight | None:
        direct = self._preconditioner
        return direct.openings_under(forces) if isinstance(direct, DirectSolver) else None

    def point_stresses(self, displacement: Floats) -> Floats:
        return element_stresses(self._problem.structure, displacement)[0]

    def stress_stiffness(self, point_stresses: Floats) -> ElementOperator:
        return self._bodies.prestressed(point_stresses)

    def largest_eigenpairs(
        self, other: Operator, count: int, negligible: float, added: Operator | None = None
    ) -> tuple[Floats, Floats]:
        def stiffness(x: Floats) -> Floats:
            product = self._multiply_whole(x)
            return product + self._restrained(added(x)) if added else product

        return largest_eigenpairs(
            stiffness,
            lambda x: self._restrained(other(x)),
            self.precondition,
            *(len(self.diagonal), count, negligible, _DIRECT_PACE if self.is_direct else 1),
        )

    def _count(self, steps: int) -> None:
        self.iterations += steps
        self.economy.cycles += steps

    def _multiply_whole(self, x: Floats) -> Floats:
        product = self._bodies(x)
        self._springs.add_product(x, product)
        return self._restrained(product)

    def _restrained(self, x: Floats) -> Floats:
        project(self._problem.restraint.nodes, self._problem.restraint.projectors, x)
        return x

    def _direct(self) -> DirectSolver:
        assert self.economy.elimination
        return DirectSolver(self._problem, self.economy.elimination, self.diagonal)

    def _fall_back(self, reason: str) -> None:
        """To a direct solver, with a warning if there is a `reason` other than speed."""
        failure = ComputeError(
            f"{reason}, and a direct solve could not take over. Look for a body that is barely "
            "held, a very thin wall with large elements, or a Poisson's ratio close to 0.5."
        )
        if self.is_direct or self.economy.elimination is None:
            raise failure
        assert self._stiffness is not None
        try:
            direct = self._direct()
            direct.set_springs(self._stiffness)
        except (ArithmeticError, MemoryError):
            self.economy.elimination = None
            raise failure from None
        self._preconditioner = direct
        if reason:
            self.warnings.append(f"{reason}, so a direct solve took over. It is as exact.")
