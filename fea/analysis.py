"""One structure, set up once and then solved for any number of loads."""

import contextlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.fea.constraints.bolts import bolt_stress_stiffness
from limbwright.fea.constraints.connections import Connections
from limbwright.fea.constraints.joint_forces import BondedJoints, bolt_results, contact_results
from limbwright.fea.constraints.joints import bonded_nodes
from limbwright.fea.constraints.springs import Springs
from limbwright.fea.constraints.supports import HeldNodes, prescribed_motion
from limbwright.fea.elements.inertia import mass_matrix
from limbwright.fea.elements.load_stiffness import is_on_lever, load_stiffness
from limbwright.fea.elements.nodal_forces import nodal_forces, resultant
from limbwright.fea.elements.recovery import nodal_stresses
from limbwright.fea.elements.threads import one_blas_thread, slow_property
from limbwright.fea.model.loads import Load, Pressure
from limbwright.fea.model.solution import Modes, Solution
from limbwright.fea.model.stress import principal_stresses
from limbwright.fea.model.structure import Structure
from limbwright.fea.solver.equilibrium import Equilibrium
from limbwright.fea.solver.fast import FastSystem
from limbwright.fea.solver.ordering import cache_friendly_numbering
from limbwright.fea.solver.projection import RigidProjection
from limbwright.fea.solver.system import Operator, Problem, System

# A load that only stretches a part has no buckling factor, so the search has to end somewhere.
MAX_BUCKLING_FACTOR = 1e6
# Tightening only fixes the bolts' lengths; every loaded state is then solved in full.
_PRELOAD_TOLERANCE = 1e-5
_ROUNDING_IN_STRESS = 1e-6
# A correction is solved to a share of the solution that it corrects, within these shares of itself.
_OF_THE_SOLUTION, _CORRECTION_TOLERANCES = 3e-4, (2e-3, 0.1)
_NEGLIGIBLE_PRELOAD = 1e-3  # of that which would buckle it


class Analysis:
    """Statics, buckling and vibration of a structure.

    `solver` is "fast", or "reference" for stock scikit-fem. `timings` adds up the seconds spent.
    """

    def __init__(self, structure: Structure, solver: Literal["fast", "reference"] = "fast") -> None:
        if solver not in ("fast", "reference"):
            raise InputError(f'solver = "{solver}": use "fast" or "reference".')
        self.structure, self.solver = structure, solver
        self._unstable_at_rest: dict[Solution, Modes | None] = {}
        self.timings = {"assemble": 0.0, "solve": 0.0, "post": 0.0}
        with self._timed("assemble"):
            self._connections = connections = Connections(structure)
            merged = bonded_nodes(structure, connections.patches)
            self._numbering = numbering = cache_friendly_numbering(structure.mesh, merged)
            nodes, directions = connections.held
            self._restraint = HeldNodes.of(numbering.node_of[nodes], directions)
            rows = numbering.renumbered(connections.springs.rows)
            self._untightened = replace(connections.springs, rows=rows)
            problem = Problem(
                structure, numbering, self._restraint, rows, connections.springs.may_change
            )
            self.connections, self.problem = connections, problem  # for a nonlinear analysis
            self._system: System
            if solver == "fast":
                self._system = FastSystem(problem)
            else:
                from limbwright.fea.solver.reference import ReferenceSystem

                self._system = ReferenceSystem(problem)

    @property
    def dofs(self) -> int:
        return 3 * self._numbering.count

    @property
    def system(self) -> System:
        """For a nonlinear analysis, which may precondition with it."""
        return self._system

    @property
    def is_linear(self) -> bool:
        """Whether results are in proportion to the loads: there is no contact, fit or bolt."""
        springs, bolts = self._untightened, self.structure.bolts
        return not (springs.is_one_sided.any() or springs.friction or springs.gap.any() or bolts)

    def solve(self, loads: Sequence[Load]) -> Solution:
        return self.solve_levels(loads, [1.0])[0]

    def solve_levels(self, loads: Sequence[Load], factors: Sequence[float]) -> list[Solution]:
        """The loads times each factor: scaled if the model is linear, and otherwise each solved."""
        with self._timed("assemble"):
            forces = self._checked_forces(loads)
            motion = prescribed_motion(self.structure.mesh, self._connections.held, loads)
        if self.is_linear:
            self._connections.require_equilibrium(forces, self._untightened)
            solution = self._solved(forces, motion)
            return [solution.scaled(factor) for factor in factors]
        for sign in set(np.sign(factors)):
            self._connections.require_equilibrium(sign * forces, self._untightened)
        solutions: dict[float, Solution] = {}
        for factor in dict.fromkeys(factors):
            alike = [other for other in solutions if other * factor > 0]
            nearest = min(alike, key=lambda other: abs(other - factor), default=None)
            guide = None if nearest is None else (solutions[nearest], factor / nearest)
            solutions[factor] = self._solved(factor * forces, factor * motion, guide)
        return [solutions[factor] for factor in factors]

    @slow_property
    def at_rest(self) -> Solution:
        """With the bolts tightened, and no load."""
        nothing = np.zeros_like(self.structure.mesh.points)
        return self._solved(nothing, nothing)

    def buckle(
        self,
        solution: Solution,
        modes: int = 1,
        loads: Sequence[Load] = (),
        at_rest: Solution | None = None,
        with_preload: bool = True,
    ) -> Modes:
        """The lowest factors on the loads of `solution`, with its contacts as they stand.

        There are fewer than `modes` of them if the rest are too high to matter. Given the `loads`,
        a pressure follows its surface and a force its lever. The solution may be that of another
        analysis of this mesh, with other supports: then give its `at_rest`.
        """
        at_rest = at_rest or self.at_rest
        with self._timed("solve"):
            node_of, nothing = self._numbering.node_of, np.zeros((0, *solution.displacement.shape))
            is_preloaded = with_preload and at_rest.displacement.any()
            preload = self._stress_stiffness(at_rest, None, ()) if is_preloaded else None
            if preload and (unstable := self._buckles_at_rest(at_rest, preload)):
                return unstable
            self._engage(solution)
            stresses = self._system.point_stresses(solution.displacement - at_rest.displacement)
            principal = principal_stresses(stresses)
            is_taut = principal.min() >= -_ROUNDING_IN_STRESS * principal.max()
            if is_taut and not (self.structure.bolts or any(map(is_on_lever, loads))):
                return Modes.normalised(np.zeros(0), nothing)
            stiffening = self._stress_stiffness(solution, at_rest, loads, with_preload)
            elastic = RigidProjection(self._rigid_shapes(self._connections.free_motions))
            values, shapes = self._system.largest_eigenpairs(
                lambda x: -elastic(stiffening(elastic(x))), modes, 1 / MAX_BUCKLING_FACTOR, preload
            )
            shapes = np.array([elastic(shape)[node_of] for shape in shapes] or nothing)
            return Modes.normalised(1 / values, shapes)

    def geometric_forces(self, solution: Solution, loads: Sequence[Load], shape: Floats) -> Floats:
        """The stress and load stiffness that the `loads` of `solution` add, times `shape`.

        Bonded nodes share each force.
        """
        return self._shared(self._stress_stiffness(solution, self.at_rest, loads), shape)

    def elastic_forces(self, displacement: Floats) -> Floats:
        """Those that hold the bodies in this shape. Bonded nodes share each force."""
        return self._shared(self._system.multiply, displacement)

    def _shared(self, operator: Operator, field: Floats) -> Floats:
        node_of = self._numbering.node_of
        return (operator(self._numbering.pick(field)) / np.bincount(node_of)[:, None])[node_of]

    def respond(self, solution: Solution, forces: Floats, moved: Floats | None = None) -> Floats:
        """Roughly how `solution` moves under small nodal `forces`, with held nodes `moved`."""
        with self._timed("solve"):
            numbering, springs = self._numbering, self._untightened
            stiffness = self._engage(solution)
            start = numbering.spread(0 * forces if moved is None else moved)
            unbalanced: Floats = numbering.collect(forces) - self._system.multiply(start)
            unbalanced -= springs.resistance(stiffness * (springs.rows @ start.ravel()))
            unbalanced = self._restraint.free_part(unbalanced)
            if unbalanced.any():
                moves = numbering.pick(solution.displacement - self.at_rest.displacement)
                ratio = np.vdot(moves, self._system.multiply(moves)) / np.vdot(
                    unbalanced, self._system.precondition(unbalanced)
                )
                tolerance = np.clip(_OF_THE_SOLUTION * np.sqrt(abs(ratio)), *_CORRECTION_TOLERANCES)
                start += self._system.solve(unbalanced, tolerance, is_rough=True)
            return start[numbering.node_of]

    def vibrate(self, modes: int) -> Modes:
        """The lowest natural frequencies, without those of rigid motion. Touching faces slide."""
        at_rest = self.at_rest
        with self._timed("solve"):
            numbering, connections = self._numbering, self._connections
            self._engage(at_rest)
            mass, node_of = mass_matrix(self.structure), numbering.node_of

            def inertia(shape: Floats) -> Floats:
                return numbering.collect(mass @ shape[node_of])

            motions = np.hstack([connections.free_motions, connections.idle_motions])
            elastic = RigidProjection(self._rigid_shapes(motions), inertia)
            values, shapes = self._system.largest_eigenpairs(
                lambda shape: inertia(elastic(shape)), modes, negligible=0.0
            )
            shapes = np.array([elastic(shape)[node_of] for shape in shapes])
            return Modes.normalised(values**-0.5 / (2 * np.pi), shapes)

    def _rigid_shapes(self, motions: Floats) -> Floats:
        numbering, clusters = self._numbering, self._connections.clusters
        shapes = [numbering.pick(clusters.displacement(motion)) for motion in motions.T]
        return np.array(shapes).reshape(len(shapes), numbering.count, 3)

    def _stress_stiffness(
        self, solution: Solution, less: Solution | None, loads: Sequence[Load], is_taut: bool = True
    ) -> Operator:
        """Of the bodies, the bolts and the loads, for what `solution` has beyond `less`."""
        structure, numbering = self.structure, self._numbering
        moves = solution.displacement - (less.displacement if less else 0)
        bodies = self._system.stress_stiffness(self._system.point_stresses(moves))
        following = [load for load in loads if isinstance(load, Pressure) or is_on_lever(load)]
        followers = load_stiffness(structure, following) if following else None
        bolts = []
        for bolt in structure.bolts:
            beam = bolt if is_taut else replace(bolt, preload=0.0)
            rows, matrix = bolt_stress_stiffness(structure.mesh, beam)
            tension = solution.bolts[bolt.name].tension - (
                less.bolts[bolt.name].tension if less else 0
            )
            bolts.append((numbering.renumbered(rows), tension * matrix))

        def multiply(x: Floats) -> Floats:
            product = bodies(x)
            for rows, matrix in bolts:
                product += (rows.T @ (matrix @ (rows @ x.ravel()))).reshape(-1, 3)
            return (
                product + numbering.collect(followers(x[numbering.node_of]))
                if followers
                else product
            )

        return multiply

    def _buckles_at_rest(self, at_rest: Solution, preload: Operator) -> Modes | None:
        """A factor of zero, with its mode, if the preload alone is too much."""
        if at_rest not in self._unstable_at_rest:
            self._engage(at_rest)
            elastic = RigidProjection(self._rigid_shapes(self._connections.free_motions))
            values, shapes = self._system.largest_eigenpairs(
                lambda x: -elastic(preload(elastic(x))), 1, negligible=_NEGLIGIBLE_PRELOAD
            )
            modes = Modes.normalised(0 * values, shapes[:, self._numbering.node_of])
            self._unstable_at_rest[at_rest] = modes if (values > 0.99).any() else None
        return self._unstable_at_rest[at_rest]

    def _checked_forces(self, loads: Sequence[Load]) -> Floats:
        total = np.zeros_like(self.structure.mesh.points)
        for load in loads:
            forces = nodal_forces(self.structure, [load])
            free = self._restraint.free_part(self._numbering.collect(forces))
            if np.linalg.norm(free) < 1e-6 * np.linalg.norm(forces):
                raise InputError(
                    f"{load.label} lies wholly on a support, so the part would feel none of it. "
                    "Move the load or the support to another face."
                )
            total += forces
        return total

    def _equilibrium(self, springs: Springs) -> Equilibrium:
        motions, openings = self._connections.loose_motions(springs)

        def displacement(amounts: Floats) -> Floats:
            return self._numbering.pick(self._connections.clusters.displacement(motions @ amounts))

        return Equilibrium(self._system, self._restraint, springs, openings, displacement)

    def _engage(self, solution: Solution) -> Floats:
        """Give the solver the springs as they stand in `solution`, and say how stiff they are."""
        equilibrium = self._assembled[0] if self._untightened.friction else None
        equilibrium = equilibrium or self._equilibrium(self._untightened)
        openings = equilibrium.springs.openings(self._numbering.pick(solution.displacement))
        equilibrium.engage(equilibrium.springs.engaged(openings), openings)
        return equilibrium.springs.secant(openings)

    @slow_property
    def _assembled(self) -> tuple[Equilibrium, Floats]:
        """With its fits pressed and its bolts tightened; and its displacement under no load."""
        springs, connections = self._untightened, self._connections
        assembling = replace(springs, stiffness=connections.assembling, friction=None)
        if self.structure.bolts:
            clamping = -connections.springs.resistance(connections.preloads)
            connections.require_equilibrium(clamping, assembling)
        displacement = self._equilibrium(assembling).solve(
            -springs.resistance(connections.preloads), tolerance=_PRELOAD_TOLERANCE
        )
        gap = connections.locked_gaps(springs.gap, springs.openings(displacement))
        return self._equilibrium(replace(springs, gap=gap)), displacement

    def _solved(
        self, forces: Floats, motion: Floats, guide: tuple[Solution, float] | None = None
    ) -> Solution:
        """`guide` is a solution of the same loads at another level, and the ratio to it."""
        with self._timed("solve"):
            equilibrium, displacement = self._assembled
            springs, before = equilibrium.springs, self._system.iterations
            start: Floats | None = None
            closed = None
            if guide is not None:
                known = self._numbering.pick(guide[0].displacement)
                start = displacement + guide[1] * (known - displacement)
                closed = springs.engaged(springs.openings(known))
            elif springs.friction and displacement.any():
                start, closed = displacement, springs.engaged(springs.openings(displacement))
            if motion.any():  # solve for the rest of the displacement, which the supports hold
                moved = self._numbering.spread(motion)
                rest = self._equilibrium(replace(springs, gap=springs.openings(moved)))
                unbalanced = self._numbering.collect(forces) - self._system.multiply(moved)
                displacement = moved + rest.solve(unbalanced)
            elif forces.any():
                displacement = equilibrium.solve(self._numbering.collect(forces), start, closed)
        with self._timed("post"):
            iterations = self._system.iterations - before
            return self._solution(forces, motion, displacement, springs, iterations)

    def _solution(
        self,
        forces: Floats,
        motion: Floats,
        displacement: Floats,
        springs: Springs,
        iterations: int,
    ) -> Solution:
        mesh, connections, numbering = self.structure.mesh, self._connections, self._numbering
        openings = springs.openings(displacement)
        tensions = springs.tensions(openings)
        lacking = self._system.multiply(displacement) + springs.resistance(tensions)
        lacking -= numbering.collect(forces)
        reactions = lacking - self._restraint.free_part(lacking)
        driving = reactions * (numbering.spread(motion) != 0)
        reactions += numbering.collect(connections.bed_forces(tensions)) - driving
        displacement = displacement[numbering.node_of]
        point_stresses = self._system.point_stresses(displacement)
        joints, pressure = contact_results(mesh, connections, tensions, openings, forces)
        if connections.patches:
            others = forces - connections.springs.resistance(tensions)
            joints |= self._bonded_joints.results(point_stresses, others)
        return Solution(
            displacement=displacement,
            stress=nodal_stresses(mesh, point_stresses),
            applied=resultant(numbering.pick(mesh.points), numbering.collect(forces) + driving),
            reaction=resultant(numbering.pick(mesh.points), reactions),
            iterations=iterations,
            joints=joints,
            bolts=bolt_results(self.structure, connections, tensions),
            contact_pressure=pressure,
            warnings=(*connections.warnings, *self._system.warnings),
        )

    @slow_property
    def _bonded_joints(self) -> BondedJoints:
        return BondedJoints(self.structure.mesh, self._connections)

    @contextlib.contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        with one_blas_thread():
            yield
        self.timings[stage] += time.perf_counter() - started
