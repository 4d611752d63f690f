"""What the cases of one loading share: where strength is judged, and how sure the stress is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.core.directions import stress_rotation
from limbwright.fea.constraints.joints import joint_patches
from limbwright.fea.elements.recovery import element_stresses
from limbwright.fea.model.solution import Solution
from limbwright.fea.model.stress import von_mises
from limbwright.fea.post.error_estimate import LEAST_ERROR, ElementErrors, element_errors
from limbwright.fea.post.hot_spots import HotSpotFinder
from limbwright.fea.post.judged_points import JudgedPoints, PointKind, SingularPlaces
from limbwright.geometry.model import Model
from limbwright.studies.assessment.strength import IN_PLANE, Strength
from limbwright.studies.solving.instants import Instant
from limbwright.studies.solving.material_axes import MaterialAxes
from limbwright.studies.solving.solved_case import SolvedCase

# The errors of all six components are given their worse signs at once, so each is scaled down.
_ALL_ADVERSE = 0.6
# Shear between plies is a parabola across the wall. One layer of elements gives its mean, with no
# sign of error, and misses this share. At a twisted free edge it also dies out within a wall, so
# wide elements miss more: the second times the square of their size over the wall, up to the third.
_MISSED_SHEAR, _MISSED_AT_AN_EDGE, _MOST_MISSED = 0.5, 0.85, 3.0


class StructureSurvey:
    """What all loadings of one structure share."""

    def __init__(
        self,
        case: SolvedCase,
        model: Model,
        strengths: Mapping[str, Strength],
        tool_radii: Mapping[str, float],
    ) -> None:
        self.structure, self.model, self.strengths = case.structure, model, strengths
        self.mesh, self.tool_radii = case.structure.mesh, tool_radii
        mesh = self.mesh
        self.patches = joint_patches(case.structure)
        self.axes = MaterialAxes(mesh, {name: strengths[name].material for name in mesh.bodies})
        radii = np.array([tool_radii[body] for body in mesh.bodies])
        self.places = SingularPlaces(case.structure, self.axes.at, radii, case.relieved)
        self.resolution = self.places.resolution
        self.finder = HotSpotFinder(mesh, model.named_faces)
        self.nodes = {
            name: np.flatnonzero(mesh.node_body == i) for i, name in enumerate(mesh.bodies)
        }


@dataclass(frozen=True, eq=False)
class Errors:
    """Of one instant."""

    elements: ElementErrors
    at_nodes: Floats  # a share of the von Mises stress
    usage: Floats  # at the judged points
    at_points: Floats  # a share of that usage


class Survey:
    """`of_body` gives the judged points of each body."""

    def __init__(self, shared: StructureSurvey, cases: Sequence[SolvedCase]) -> None:
        self.shared, mesh = shared, shared.mesh
        instants = [instant for case in cases for instant in (*case.working, *case.factored)]
        pressures = [i.solution.contact_pressure for i in instants]
        pressure = None if pressures[0] is None else np.max(pressures, axis=0)  # type: ignore[arg-type]
        self.points = points = JudgedPoints(shared.places, cases[0].loading.loads, pressure)
        self.zones = points.zones
        body = mesh.node_body[points.node]
        self.of_body = {name: np.flatnonzero(body == i) for i, name in enumerate(mesh.bodies)}
        is_idealised = self.zones.inside & ~self.zones.caused_by("inner corner")
        self.at_unchecked_bond = self.zones.caused_by("bonded edge")
        for patch in shared.patches:
            if patch.joint.detail and patch.joint.detail.kind in ("weld", "adhesive"):
                edges = self.zones.edge[mesh.triangles[np.r_[patch.first, patch.second]]]
                self.at_unchecked_bond &= ~np.isin(self.zones.edge, edges)
        is_spared = np.array(
            [not shared.strengths[b].material.check_edge_delamination for b in mesh.bodies]
        )
        self.spared_nodes = np.flatnonzero(is_idealised & is_spared[mesh.node_body])
        is_derived = points.kind > PointKind.BORDER
        # Between plies, a flaw at a sharp corner is judged in place of the corner's notch stress.
        is_laminate = np.array([bool(shared.strengths[b].material.layup) for b in mesh.bodies])
        has_flaw = (points.kind == PointKind.ROUNDED) & (is_laminate & ~is_spared)[body]
        self._spared = np.flatnonzero(
            has_flaw | is_derived & np.isin(points.node, self.spared_nodes)
        )
        self._errors: dict[Solution | None, Errors] = {}

    def stress(self, nodal: Floats) -> Floats:
        """At the judged points, and in the materials' axes, from a nodal stress."""
        stress = self.points.stress(self.shared.axes.turned(nodal))
        stress[self._spared] *= IN_PLANE
        return stress

    def edge_nodes(self, body: str) -> Integers:
        """Those on its singular edges."""
        nodes, zones = self.shared.nodes[body], self.zones
        return nodes[(zones.distance < 0.01 * zones.width)[nodes]]

    def judged(self, body: str, is_notch_sensitive: bool) -> Integers:
        own = self.of_body[body]
        return own if is_notch_sensitive else own[self.points.kind[own] != PointKind.ROUNDED]

    def errors(self, case: SolvedCase, instant: Instant) -> Errors:
        key = None if case.is_proportional else instant.solution
        if key not in self._errors:
            self._errors[key] = self.estimate(instant)
        return self._errors[key]

    def error_shares(self, case: SolvedCase) -> Floats:
        """At the judged points, of whichever end of the case stresses each more."""
        forward = (i for i in case.factored if i.factor > 0)
        backward = (i for i in case.factored if i.factor < 0)
        ends = [max(own, key=lambda i: abs(i.factor), default=None) for own in (forward, backward)]
        ends = list(case.factored) if case.loading.rolls else ends  # any may be a point's worst
        found = [self.errors(case, end) for end in ends if end]
        return np.choose(np.argmax([e.usage for e in found], axis=0), [e.at_points for e in found])

    def estimate(self, instant: Instant) -> Errors:
        shared, solution, relief = self.shared, instant.solution, instant.relief
        moves, smooth, unaveraged = (
            solution.displacement.copy(),
            solution.material_stress.copy(),
            solution.point_stress,
        )
        if relief:
            moves += relief.displacement
            smooth += relief.stress
        if relief and unaveraged is not None:
            unaveraged = unaveraged + element_stresses(shared.structure, relief.displacement)[0]
        elements = element_errors(shared.structure, moves, smooth, unaveraged)
        stress, size = instant.stress, np.maximum(von_mises(instant.stress), 1e-300)
        notch = shared.resolution.notch_error(stress)
        error = shared.resolution.nodal_error(elements.stress) + notch
        turned, judged = shared.axes.turned(stress), self.stress(stress)
        usage, usage_error = np.empty(len(judged)), np.empty(len(stress))
        for name, nodes in shared.nodes.items():
            strength, own = shared.strengths[name], self.of_body[name]
            usage[own] = strength.usage(judged[own], "yield")
            if name in shared.axes.bodies:
                usage_error[nodes] = self._directional_error(
                    name, elements, turned[nodes], (notch / size)[nodes]
                )
            else:
                usage_error[nodes] = error[nodes] / strength.limit("yield", turned[nodes])
        shares = self.points.error(usage_error, usage) / np.maximum(usage, 1e-300)
        return Errors(
            elements, LEAST_ERROR + error / size, usage, LEAST_ERROR + np.minimum(shares, 1e6)
        )

    def _directional_error(
        self, name: str, errors: ElementErrors, stress: Floats, notch_share: Floats
    ) -> Floats:
        """In the material's own measure, by component: a small shear may matter most."""
        shared, body = self.shared, self.shared.axes.bodies[name]
        gaps = errors.gaps[body.elements] @ np.swapaxes(stress_rotation(body.in_elements), -1, -2)
        spread = np.zeros((6, len(errors.gaps)))
        spread[:, body.elements] = np.sqrt((gaps**2).mean(axis=1)).T
        error = np.column_stack(
            [shared.resolution.nodal_error(each)[body.nodes] for each in spread]
        )
        is_spared = np.isin(body.nodes, self.spared_nodes)[:, None]
        stress, error = (np.where(is_spared, each * IN_PLANE, each) for each in (stress, error))
        worse = stress * (1 + notch_share[:, None]) + _ALL_ADVERSE * np.copysign(error, stress)
        if body.plies:
            walls, spanned, is_cut = body.plies
            width = shared.resolution.node_sizes[body.nodes] / walls
            at_edge = _MISSED_AT_AN_EDGE * width**2 * (is_cut & ~self.zones.inside[body.nodes])
            missed = spanned**3 * np.clip(at_edge, _MISSED_SHEAR, _MOST_MISSED)
            worse[:, 4:] += missed[:, None] * stress[:, 4:]
        usage = shared.strengths[name].usage
        return np.abs(usage(worse, "yield") - usage(stress, "yield"))
