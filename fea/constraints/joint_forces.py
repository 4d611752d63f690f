"""The force through each joint and bolt, and the contact pressure, from a solved field."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.constraints.connections import Connections
from limbwright.fea.constraints.contact_points import ContactPoints
from limbwright.fea.constraints.slip import slip_factors
from limbwright.fea.elements.nodal_forces import resultant
from limbwright.fea.elements.shape_functions import strain_matrices
from limbwright.fea.elements.surface import sum_at, surface_points
from limbwright.fea.model.solution import BoltResult, JointResult
from limbwright.fea.model.structure import Structure
from limbwright.meshing.mesh import Mesh

_STUCK = 0.999  # of the limit of friction


def bolt_results(
    structure: Structure, connections: Connections, tensions: Floats
) -> dict[str, BoltResult]:
    results = {}
    for bolt, row, (ends, frame) in zip(
        structure.bolts, connections.bolt_rows, connections.bolt_axes, strict=True
    ):
        tension, first, second, _, *bends = tensions[row : row + 6].tolist()
        arm = float((ends[1] - ends[0]) @ frame[0] / 2 * np.linalg.det(frame))
        results[bolt.name] = BoltResult(
            *(tension, float(np.hypot(first, second)), (first, second)),
            moments=(bolt.diameter * bends[0], bolt.diameter * bends[1]),
            end_moments=(-arm * second, arm * first),
        )
    return results


def contact_results(
    mesh: Mesh,
    connections: Connections,
    tensions: Floats,
    openings: Floats,
    applied: Floats,
    directions: list[Floats] | None = None,
) -> tuple[dict[str, JointResult], Floats | None]:
    """For the joints that are springs; and the pressure at every node, if there are any.

    `directions` are each joint's normals and tangents (3, points, 3), if they have turned.
    """
    results, field = {}, np.zeros(len(mesh.points))
    factors = slip_factors(connections, tensions, float(np.abs(applied).sum()))
    for index, points in enumerate(connections.contacts):
        joint, pushes = points.patch.joint, -tensions[connections.contact_rows[index]]
        axes = directions[index] if directions else np.stack([points.normal, *points.tangents])
        forces, shear = -axes[0] * pushes[:, None], connections.shear_rows.get(index)
        if shear is not None:
            forces += np.einsum("pt,tpi->pi", tensions[shear], axes[1:])
        pressure = _nodal_pressure(points, pushes, len(field))
        field = np.where(np.abs(pressure) > np.abs(field), pressure, field)
        is_closed = (pushes > 0) | (joint.kind != "contact")
        result = JointResult(
            joint.bodies,
            joint.detail.kind if joint.detail else joint.kind,
            load=resultant(points.positions(mesh.points), forces),
            area=float(points.area.sum()),
            closed_area=float(points.area[is_closed].sum()),
            max_pressure=float(np.abs(pressure).max()),
            push=float(pushes.sum()),
        )
        if index in factors:
            is_stuck = np.linalg.norm(tensions[shear], axis=1) < _STUCK * joint.friction * pushes
            result = replace(
                result,
                max_slip=float(np.linalg.norm(openings[shear][is_closed], axis=1).max(initial=0)),
                stuck_area=float(points.area[is_stuck].sum()),
                slip_factor=factors[index][0],
                holding_factor=factors[index][1],
            )
        results[joint.name] = result
    return results, field if results else None


def _nodal_pressure(points: ContactPoints, pushes: Floats, node_count: int) -> Floats:
    """The mean pressure around each corner node, which is free of point-to-point ripple."""
    hats = np.concatenate([1 - points.local.sum(axis=2, keepdims=True), points.local], axis=2)
    corners = points.nodes[..., :3]
    force, area = (
        np.bincount(corners.ravel(), (hats * values[:, None, None]).ravel(), node_count)
        for values in (pushes, points.area)
    )
    pressure = force / np.where(area > 0, area, 1)
    pressure[points.nodes[..., 3:]] = (pressure[corners] + pressure[np.roll(corners, -1, 2)]) / 2
    return pressure


class BondedJoints:
    """A bond supplies whatever force its nodes lack for their own body's equilibrium."""

    def __init__(self, mesh: Mesh, connections: Connections) -> None:
        self._mesh = mesh
        self._patches = [patch for patch in connections.patches if patch.joint.kind == "bonded"]
        self._areas = [surface_points(mesh, patch.first, 2).area.sum() for patch in self._patches]
        sides = [mesh.triangles[side] for p in self._patches for side in (p.first, p.second)]
        self._nodes = [np.unique(side) for side in sides]
        # A node on two bonds gives each an equal share.
        self._bonds = np.bincount(
            np.concatenate([np.empty(0, int), *self._nodes]), minlength=len(mesh.points)
        )
        self._is_held = np.isin(np.arange(len(mesh.points)), connections.held[0])
        self._elements = np.flatnonzero((self._bonds > 0)[mesh.tets].any(axis=1))

    @cached_property
    def _strains(self) -> tuple[Floats, Floats]:
        return strain_matrices(self._mesh.points[self._mesh.tets[self._elements]])

    def results(self, point_stresses: Floats, other_forces: Floats) -> dict[str, JointResult]:
        """`other_forces` (nodes, 3) are those of the loads and the springs."""
        if not self._patches:
            return {}
        points, tets = self._mesh.points, self._mesh.tets[self._elements]
        matrices, volumes = self._strains
        weighted = point_stresses[self._elements] * volumes[..., None]
        internal = (weighted.reshape(-1, 1, 24) @ matrices.reshape(-1, 24, 30)).reshape(-1, 3)
        lacking = sum_at(tets.ravel(), internal, len(points)) - other_forces
        results = {}
        for i, (patch, area) in enumerate(zip(self._patches, self._areas, strict=True)):
            first, second = self._nodes[2 * i : 2 * i + 2]
            # A support or a third body on the same nodes would blur the sum: use the clearer side.
            blur = [(self._is_held[n] | (self._bonds[n] > 1)).sum() for n in (first, second)]
            nodes, sign = (first, 1) if blur[0] <= blur[1] else (second, -1)
            load = resultant(points[nodes], sign * lacking[nodes] / self._bonds[nodes, None])
            kind = patch.joint.detail.kind if patch.joint.detail else "bonded"
            results[patch.joint.name] = JointResult(
                patch.joint.bodies, kind, load, float(area), float(area), None
            )
        return results
