"""From a file's triangles to closed solids, or to the reason why they bound none."""

import numpy as np
from scipy.spatial import KDTree

from limbwright.core.arrays import Floats, Integers, format_vector
from limbwright.geometry.facets.crossing import crossings
from limbwright.geometry.facets.triangles import (
    area_vectors,
    dot,
    edge_keys,
    enclosed_volumes,
    groups_of,
    least_heights,
    length,
    members_of,
    next_side,
    side_ends,
    side_vectors,
    sides_across,
    unit,
)

_MEND = "Mend it where it was made, or with a slicer's repair tool"
_FOLDED = np.cos(np.radians(179.9))


class SurfaceError(ValueError):
    """The triangles bound no solid. The message gives the place and the remedy."""


def welded(points: Floats, triangles: Integers, noise: float) -> tuple[Floats, Integers, Integers]:
    """With each corner once, and without triangles of no area. Also returns which were kept."""
    points, index = np.unique(points[triangles.ravel()] + 0.0, axis=0, return_inverse=True)
    first, second = KDTree(points).query_pairs(2 * noise, output_type="ndarray").T
    group = groups_of(first, second, len(points))
    triangles = group[index.reshape(-1, 3)]
    kept = np.flatnonzero((triangles != triangles[:, [1, 2, 0]]).all(axis=1))
    if not len(kept):
        raise SurfaceError("its triangles have no area. Export it again")
    return points[np.unique(group, return_index=True)[1]], triangles[kept], kept


def solids_of(points: Floats, triangles: Integers, noise: float) -> list[Integers]:
    """The triangles of each solid, with those of its cavities. Caps are flipped away in place."""
    _require_closed(points, triangles)
    _flip_caps(points, triangles, noise)
    corners, across = points[triangles], sides_across(triangles)
    normals, own = unit(area_vectors(corners)), np.arange(len(across)) // 3
    is_broad = least_heights(corners) > 20 * noise
    is_folded = (dot(normals[own], normals[across // 3]) < _FOLDED) & is_broad[own]
    places = corners.reshape(-1, 3)[is_folded & is_broad[across // 3]]
    if len(places) or len(places := crossings(corners, 20 * noise)):
        raise SurfaceError(
            f"its surface passes through itself near {format_vector(places[0], 2)}. If it is "
            f"several solids that overlap, unite them. {_MEND}"
        )
    shells = members_of(groups_of(own, across // 3, len(triangles)))
    volumes = [enclosed_volumes(corners[shell]).sum() for shell in shells]
    solids: dict[int, list[Integers]] = {}
    for index in np.argsort(-np.abs(volumes)).tolist():
        shell, at = shells[index], corners[shells[index]].mean(axis=1)[0]
        around = [k for k, s in solids.items() if _winding(corners[np.concatenate(s)], at) > 0.9]
        if volumes[index] > 0 and not around:
            solids[index] = [shell]
        elif volumes[index] < 0 and around:
            solids[around[0]].append(shell)
        elif around:
            raise SurfaceError(
                f"one solid lies within another, at {format_vector(at, 2)}. Unite them; or, if "
                "that is a cavity, turn its normals into it"
            )
        else:
            raise SurfaceError(
                f"it is inside out at {format_vector(at, 2)}: its triangles face into the "
                "material. Flip its normals, and export it again"
            )
    return [np.sort(np.concatenate(solids[index])) for index in sorted(solids)]


def _require_closed(points: Floats, triangles: Integers) -> None:
    start, end = side_ends(triangles).T
    _, first, edge = np.unique(edge_keys(start, end), return_index=True, return_inverse=True)
    uses, balance = np.bincount(edge), np.bincount(edge, np.sign(end - start))
    for is_bad, fault, remedy in (
        (uses == 1, "it is not closed: {} edges have a triangle on one side only", _MEND),
        (
            uses > 2,
            "it has {} edges at which more than two triangles meet",
            "Unite the solids that touch there, or remove the doubled triangles",
        ),
        (
            balance != 0,
            "some of its triangles are inside out: {} edges lie between two that disagree",
            "Make its normals point outward, and export it again",
        ),
    ):
        if is_bad.any():
            side = first[is_bad.argmax()]
            at = format_vector((points[start[side]] + points[end[side]]) / 2, 2)
            raise SurfaceError(f"{fault.format(is_bad.sum())}, as at {at}. {remedy}")


def _flip_caps(points: Floats, triangles: Integers, noise: float) -> None:
    """A cap has its three corners in a line, and so no normal. Its neighbour is split instead."""
    for _ in range(10):
        corners = points[triangles]
        caps = np.flatnonzero(least_heights(corners) < 2 * noise)
        if not len(caps):
            return
        across, corner = sides_across(triangles), triangles.ravel()
        edges, taken = set(edge_keys(corner, corner[across]).tolist()), set[int]()
        for side in 3 * caps + length(side_vectors(corners[caps])).argmax(axis=1):
            a, b, c = (corner[next_side(side, step)] for step in range(3))
            d, both = corner[next_side(across[side], 2)], [side // 3, across[side] // 3]
            if c != d and taken.isdisjoint(both) and (key := int(edge_keys(c, d))) not in edges:
                triangles[both] = (a, d, c), (d, b, c)
                taken.update(both)
                edges.add(key)


def _winding(corners: Floats, point: Floats) -> float:
    """1 within a closed surface and 0 outside it, from the solid angles of its triangles."""
    a, b, c = unit(corners - point).transpose(1, 0, 2)
    halves = np.arctan2(dot(a, np.cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a))
    return float(halves.sum() / (2 * np.pi))
