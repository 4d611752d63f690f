"""Untangling the elements that curving has distorted or turned inside out."""

import numpy as np
from scipy.optimize import minimize

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.meshing.jacobians import GRADIENTS, TO_BEZIER, scaled_jacobians
from limbwright.meshing.mesh import TET_EDGES

DISTORTED = 0.15  # scaled Jacobians: under this, straight edges bend to make room
LEAST = 0.03  # and under this, the surface gives way
_AIM = 0.4  # of the straight element's Jacobian
_FIRST, _SECOND = np.array(TET_EDGES).T


def repair_elements(
    points: Floats, tets: Integers, pinned: Flags, planes: Floats
) -> tuple[Floats, int]:
    """Move mid-side nodes, in place. Returns the scaled Jacobians, and how many were bad.

    `pinned` nodes move only as a last resort. `planes` holds the normal of each node that may
    slide on a flat face, and zeros for the others.
    """
    jacobians = scaled_jacobians(points, tets)
    repaired = int(np.sum(jacobians < LEAST))
    if np.any(distorted := jacobians < DISTORTED):
        free = _middles(tets[distorted], len(points)) & ~pinned
        if np.any(near := free[tets].any(axis=1)):
            _bend_edges(points, tets[near], free, planes)
            jacobians[near] = scaled_jacobians(points, tets[near])
    for step in range(60):
        bad = tets[jacobians < LEAST]
        if not len(bad):
            break
        chords = (points[bad[:, _FIRST]] + points[bad[:, _SECOND]]) / 2
        kept = 0.8 if step < 25 else 0.0
        points[bad[:, 4:]] = chords + kept * (points[bad[:, 4:]] - chords)
        near = _middles(bad, len(points))[tets].any(axis=1)
        jacobians[near] = scaled_jacobians(points, tets[near])
    return jacobians, repaired


def _middles(tets: Integers, nodes: int) -> Flags:
    marked = np.zeros(nodes, dtype=bool)
    marked[tets[:, 4:]] = True
    return marked


def _bend_edges(points: Floats, tets: Integers, free: Flags, planes: Floats) -> None:
    """Minimise the shortfall of the Bézier coefficients. The surface stays on the CAD faces."""
    start = points[tets] - points[tets[:, :1]]
    straight = np.linalg.det(start[:, 1:4])[:, None]
    movable = free[tets]
    nodes, slots = np.unique(tets[movable], return_inverse=True)
    # Each node moves in units of the thinnest element beside it.
    longest = np.linalg.norm(start[:, _FIRST] - start[:, _SECOND], axis=2).max(axis=1)
    heights = np.broadcast_to(straight / longest[:, None] ** 2, movable.shape)
    unit = np.full(len(nodes), np.inf)
    np.minimum.at(unit, slots, heights[movable])
    gradients = GRADIENTS.transpose(2, 0, 1).reshape(-1, 10)  # (3 directions × 20 places, 10)

    normals = planes[nodes]

    def allowed(vectors: Floats) -> Floats:
        vectors = vectors.reshape(-1, 3) * unit[:, None]
        return vectors - normals * (vectors * normals).sum(axis=1, keepdims=True)

    def cost(shifts: Floats) -> tuple[float, Floats]:
        positions = start.copy()
        positions[movable] += allowed(shifts)[slots]
        a, b, c = np.split(gradients @ positions, 3, axis=1)
        cofactors = np.cross(b, c), np.cross(c, a), np.cross(a, b)
        bezier = (a * cofactors[0]).sum(axis=2) @ TO_BEZIER.T / straight
        shortfall = np.minimum(bezier - _AIM, 0)
        weights = (4 * shortfall**3 / straight) @ TO_BEZIER
        forces = gradients.T @ np.hstack([weights[..., None] * each for each in cofactors])
        slope = np.zeros((len(nodes), 3))
        np.add.at(slope, slots, forces[movable])
        spring = 1e-3
        return (
            float((shortfall**4).sum() + spring * shifts @ shifts),
            allowed(slope).ravel() + 2 * spring * shifts,
        )

    best = minimize(
        cost, np.zeros(3 * len(nodes)), jac=True, method="L-BFGS-B", options={"maxiter": 60}
    )
    points[nodes] += allowed(best.x)
