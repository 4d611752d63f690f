"""A structure as the nonlinear solver sees it, made from the parts of its linear analysis."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.analysis import Analysis
from limbwright.fea.constraints.supports import prescribed_motion
from limbwright.fea.elements.load_stiffness import FollowerLoads
from limbwright.fea.elements.nodal_forces import nodal_forces
from limbwright.fea.elements.platform import PlatformContact
from limbwright.fea.model.load_path import Imperfection
from limbwright.fea.model.loads import Load, Platform
from limbwright.fea.model.structure import Faces
from limbwright.fea.nonlinear.bodies import Bodies, FlowCurves
from limbwright.fea.nonlinear.compiled import CompiledBodies
from limbwright.fea.nonlinear.corotation import Corotation
from limbwright.fea.nonlinear.end_fittings import plane_springs
from limbwright.fea.nonlinear.loading import LoadSet
from limbwright.fea.nonlinear.normal_gaps import NormalGaps
from limbwright.fea.nonlinear.springs import FixedRows, SpringGroup, TurningSprings
from limbwright.fea.nonlinear.turning_bolts import TurningBolt
from limbwright.fea.solver.system import Problem

# Every load line of a structure has a model of its own, and they share this.
_COROTATIONS: WeakKeyDictionary[Problem, Corotation] = WeakKeyDictionary()


class NonlinearModel:
    """Vectors are on the solver's nodes. `structure` has the imperfection in its mesh."""

    def __init__(
        self, linear: Analysis, is_large: bool, is_plastic: bool, imperfection: Imperfection | None
    ) -> None:
        self.is_large, self.solver, self.connections = is_large, linear.solver, linear.connections
        self.linear_system = linear.system
        self.problem, self._perfect = linear.problem, linear.structure
        self.numbering, self.restraint = linear.problem.numbering, linear.problem.restraint
        mesh, node_of = linear.structure.mesh, self.numbering.node_of
        points = self.numbering.pick(mesh.points)
        self._offsets = (
            0 * points if imperfection is None else self.numbering.pick(imperfection.offsets)
        )
        self.points, self.is_imperfect = points + self._offsets, imperfection is not None
        self.structure = replace(self._perfect, mesh=replace(mesh, points=self.points[node_of]))
        # Loads and bolts are laid on this mesh, so that they need no renumbering afterwards.
        merged = replace(
            mesh, points=points, tets=node_of[mesh.tets], triangles=node_of[mesh.triangles]
        )
        self._merged = replace(self._perfect, mesh=merged)
        self.flow = FlowCurves.of(self.structure, is_large, is_plastic)
        self.contacts = [
            NormalGaps.of_contact(points, node_of, pairs)
            for pairs in (self.connections.contacts if is_large else ())
        ]
        contacts = self.connections.contacts
        self.slips = {
            i: [
                NormalGaps.of_contact(points, node_of, contacts[i], t) for t in contacts[i].tangents
            ]
            for i in (self.connections.shear_rows if is_large else ())
        }
        self.bolts = [TurningBolt(merged, bolt) for bolt in self.structure.bolts if is_large]
        self.bodies: Bodies
        if self.solver == "fast":
            self.bodies = CompiledBodies(self.structure, self.numbering, self.flow, is_large)
        else:
            from limbwright.fea.nonlinear.reference import ReferenceBodies

            self.bodies = ReferenceBodies(self.structure, self.numbering, self.flow, is_large)

    @property
    def corotation(self) -> Corotation:
        if self.problem not in _COROTATIONS:
            _COROTATIONS[self.problem] = Corotation(self.problem)
        return _COROTATIONS[self.problem]

    def virgin_history(self) -> Floats:
        """One element's worth stands for all where nothing can yield."""
        return np.zeros((len(self.structure.mesh.tets) if self.flow.can_yield else 1, 4, 7))

    def load_set(self, loads: Sequence[Load]) -> LoadSet:
        motion = prescribed_motion(self._perfect.mesh, self.connections.held, loads)
        rolling = [load for load in loads if isinstance(load, Platform) and self.is_large]
        others = [load for load in loads if load not in rolling]
        followers = FollowerLoads(self._merged, others) if self.is_large else None
        drawn = replace(self._merged.mesh, points=self.points)
        forces, numbering = nodal_forces(self._perfect, loads), self.numbering
        return LoadSet(
            *(followers, numbering.collect(forces), numbering.spread(motion), self._offsets),
            footprint=np.linalg.norm(forces, axis=1),
            platforms=tuple(PlatformContact(drawn, load) for load in rolling),
        )

    def springs(self, is_tightening: bool = False) -> TurningSprings:
        """While it is tightened a bolt is only a pair of forces."""
        linear, rows = self.connections.springs, self.problem.spring_rows
        slips = (each for pair in self.slips.values() for each in pair)
        groups: list[SpringGroup] = [*self.contacts, *slips, *self.bolts]
        groups.append(FixedRows(rows[sum(map(len, groups)) :]))
        at_rest = np.concatenate([group.linearised(self._offsets)[0] for group in groups])
        stiffness, pull, friction = linear.stiffness, 0 * linear.gap, linear.friction
        if is_tightening:
            stiffness, pull, friction = self.connections.assembling, self.connections.preloads, None
        loose = self.connections.loose_motions(replace(linear, stiffness=stiffness))[1]
        gap = linear.gap - at_rest
        return TurningSprings(
            tuple(groups), self._offsets, stiffness, gap, linear.is_one_sided, pull, loose, friction
        )

    def locked_springs(self, tightened: Floats) -> TurningSprings:
        """With each bolt as long as it takes to have its preload at this displacement."""
        springs = self.springs()
        gap = self.connections.locked_gaps(springs.gap, springs.linearised(tightened)[0])
        return replace(springs, gap=gap)

    def with_fitting(
        self, springs: TurningSprings, faces: Faces, slack_at: Floats
    ) -> TurningSprings:
        gaps, stiffness = plane_springs(self._perfect, faces, self.numbering.node_of)
        group = gaps if self.is_large else FixedRows(gaps.linearised(0 * self.points)[1])
        return springs.with_group(group, stiffness, slack_at)
