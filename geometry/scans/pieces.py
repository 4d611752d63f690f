"""A scan's separate pieces, each as points that are spread evenly over it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from limbwright.core.arrays import Floats, Integers
from limbwright.geometry.scans.record import NoLimbError, Scan

_SAMPLES = 50_000
_MOST_TRIED = 4
_LEAST_SHARE = 0.03  # of the scan's area, for a piece that might be the limb
_PLASTIC_STEPS = (0.7548776662466927, 0.5698402909980532)  # they fill a square most evenly


@dataclass(frozen=True, eq=False, repr=False)
class Piece:
    samples: Floats  # each stands for the same area, however the triangles vary
    area: float
    rim: Floats  # points along its widest opening; none if it is closed
    share: float  # of the whole scan's area
    others: int  # how many more pieces the scan has


def largest_pieces(scan: Scan) -> Iterator[Piece]:
    points, triangles = _welded(scan)
    corners = points[triangles]
    sides = corners[:, 1:] - corners[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    if not 0 < areas.sum() < np.inf:
        raise NoLimbError("its triangles have no area")
    owner = _groups(_edges(triangles), len(points))[triangles[:, 0]]
    shares = np.bincount(owner, areas) / areas.sum()
    if shares.max() < _LEAST_SHARE:
        raise NoLimbError(f"it falls into {np.count_nonzero(shares)} small pieces")
    for group in np.argsort(-shares)[:_MOST_TRIED]:
        if shares[group] >= _LEAST_SHARE:
            own = owner == group
            yield Piece(
                _spread(corners[own], areas[own]),
                float(areas[own].sum()),
                _widest_rim(points, triangles[own]),
                float(shares[group]),
                int(np.count_nonzero(shares)) - 1,
            )


def _welded(scan: Scan) -> tuple[Floats, Integers]:
    """An STL repeats each corner, and an OBJ those on its texture's seams."""
    used, triangles = np.unique(scan.triangles, return_inverse=True)
    points = scan.points[used]
    grain = 1e-6 * np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)) or 1.0
    cells = (np.round(points / grain) + 0.0).view("V24").ravel()
    _, first, merged = np.unique(cells, return_index=True, return_inverse=True)
    triangles = merged[triangles.reshape(-1, 3)]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    # A surface that was saved with both of its sides would seem to have no opening.
    _, once = np.unique(np.sort(triangles).astype(np.int64).view("V24"), return_index=True)
    return points[first], triangles[np.sort(once)]


def _edges(triangles: Integers) -> Integers:
    return np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))


def _groups(edges: Integers, count: int) -> Integers:
    links = coo_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _spread(corners: Floats, areas: Floats) -> Floats:
    steps = np.arange(_SAMPLES) + 0.5
    chosen = corners[np.searchsorted(np.cumsum(areas), steps * areas.sum() / _SAMPLES)]
    weights = np.outer(steps, _PLASTIC_STEPS) % 1
    weights = np.where(weights.sum(axis=1, keepdims=True) > 1, 1 - weights, weights)
    return np.asarray(
        chosen[:, 0] + np.einsum("ij,ijk->ik", weights, chosen[:, 1:] - chosen[:, :1])
    )


def _widest_rim(points: Floats, triangles: Integers) -> Floats:
    keys, uses = np.unique(_edges(triangles) @ [len(points), 1], return_counts=True)
    edges = np.column_stack(np.divmod(keys[uses == 1], len(points)))
    if not len(edges):
        return np.empty((0, 3))
    loop = _groups(edges, len(points))[edges[:, 0]]
    longest = np.argsort(-np.bincount(loop, np.linalg.norm(np.ptp(points[edges], axis=1), axis=1)))
    rims = [points[np.unique(edges[loop == each])] for each in longest[:10] if each in loop]
    return max(rims, key=lambda rim: rim.var(axis=0).sum())
