"""Even triangles of a wanted size on a smooth surface, whatever triangles it was given in.

Edges are split, collapsed and flipped, and vertices relaxed, after Botsch and Kobbelt. Each step
treats many edges at once, and keeps the surface closed and its faces' borders in place.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.shapes import Cylinder
from limbwright.geometry.facets.surface import SmoothSurface
from limbwright.geometry.facets.triangles import (
    along_segments,
    area_vectors,
    compacted,
    counted_out,
    dot,
    edge_keys,
    largest_at,
    length,
    next_side,
    places_in,
    side_ends,
    side_vectors,
    sides_across,
    summed,
    unit,
)

_LONG, _SHORT = 1.35, 0.7  # of the wanted size
_FAIR, _POOR = 0.3, 0.02  # shapes that any step may leave, and that none may worsen
_MOST_ROUNDS, _LAST_ROUNDS = 30, 3

# The size for a curvature, for whether that is hollow, and for a face.
SizeRule = Callable[[Floats, Flags, Integers], Floats]


class Balls(NamedTuple):
    points: Floats
    sizes: Floats
    radii: Floats


def shape_of(corners: Floats, outward: Floats) -> Floats:
    """1 for an equilateral triangle that faces `outward`; negative for one that is turned over."""
    vectors, sides = area_vectors(corners), side_vectors(corners)
    squares = np.maximum(dot(sides, sides).sum(axis=-1), 1e-300)
    return np.asarray(
        4 * 3**0.5 * dot(vectors, outward) * dot(unit(vectors), outward) ** 2 / squares
    )


class Remesher:
    """Its `points`, `triangles`, `face` and `lines` are those of the surface as it stands."""

    def __init__(
        self, surface: SmoothSurface, rule: SizeRule, growth: float, balls: Sequence[Balls] = ()
    ) -> None:
        facets, self.surface, self._growth = surface.facets, surface, growth
        self.points = facets.points.copy()
        self.triangles: Integers = facets.triangles.astype(np.int64)
        self.face, self.lines, self.curve = facets.face, surface.lines, surface.curve
        self.is_fixed = surface.is_corner.copy()
        self._outward = unit(facets.normals.sum(axis=1))
        self._random = np.random.default_rng(0)
        rounds = [each if isinstance(each, Cylinder) else None for each in facets.shapes]
        self._face_size = rule(
            np.array([1 / each.radius if each else 0.0 for each in rounds]),
            np.array([bool(each and each.is_hollow) for each in rounds]),
            np.arange(len(rounds)),
        )
        bends = surface.bends()
        sizes = rule(bends.curvature, bends.is_hollow, bends.face)
        is_finer = sizes < self._face_size[bends.face]
        own = Balls(bends.points[is_finer], sizes[is_finer], 0 * sizes[is_finer])
        self._balls = [(b, KDTree(b.points)) for b in (own, *balls) if len(b.sizes)]

    def run(self) -> None:
        calm = 0
        for _ in range(_MOST_ROUNDS):
            self._size = self._wanted_sizes()
            self._flip(2)
            changed = self._split()
            self._flip(2)
            changed += self._collapse() + self._collapse()
            self._flip(1)
            self._relax()
            calm = calm + 1 if changed < 0.02 * len(self.triangles) else 0
            if calm == _LAST_ROUNDS:
                break
        self._flip(3)

    def adopt(self, points: Floats, triangles: Integers, face: Integers) -> bool:
        """Put these triangles, which cover whole faces, in place of its own. They come last.

        Returns whether the other faces could be made to meet them.
        """
        keys, uses = np.unique(edge_keys(*side_ends(triangles).T), return_counts=True)
        waiting = rim = np.unique([keys[uses == 1] >> 32, keys[uses == 1] & 0xFFFFFFFF])

        def border() -> Integers:
            is_inside = np.repeat(np.isin(self.face, face), 3)
            return side_ends(self.triangles)[is_inside & ~is_inside[sides_across(self.triangles)]]

        is_corner = self.is_fixed.copy()
        self.is_fixed[border()] = False
        while len(waiting):
            ends, wanted = border(), points[waiting, None]
            starts, spans = self.points[ends[:, 0]], np.diff(self.points[ends], axis=1)[:, 0]
            shares = along_segments(wanted, starts, spans)
            line = length(starts + shares[..., None] * spans - wanted).argmin(axis=1)
            share, ends = shares[np.arange(len(line)), line], ends[line]
            nearer, way = ends[np.arange(len(line)), (share > 0.5) * 1], 0.5 - abs(share - 0.5)
            is_corner = np.pad(is_corner, (0, len(self.points) - len(is_corner)))
            is_move = ~self.is_fixed[nearer] & (way < np.where(is_corner[nearer], 0.1, 0.3))
            order = np.flatnonzero(is_move)[np.argsort(way[is_move])]
            if len(done := order[np.unique(nearer[order], return_index=True)[1]]):
                self.points[nearer[done]], self.is_fixed[nearer[done]] = wanted[done, 0], True
            else:
                keys, done = np.unique(edge_keys(*ends.T), return_index=True)
                self._divide(keys, wanted[done, 0])
                self.is_fixed[-len(done) :] = True
            waiting = np.delete(waiting, done)
        for _ in range(_MOST_ROUNDS):
            self._size = self._wanted_sizes()
            is_unwanted = np.isin(np.arange(len(self.points)), border()) & ~self.is_fixed
            self._collapse(is_unwanted)
            self._flip(2)
            self._relax()
            if not is_unwanted.any():
                break
        number = len(self.points) + np.arange(len(points))
        number[rim] = KDTree(self.points).query(points[rim])[1]
        stays = ~np.isin(self.face, face)
        joined = np.vstack([self.triangles[stays], number[triangles]])
        used = np.unique(joined)
        is_kept = np.isin(self.lines, used).all(axis=1)
        self.lines, self.curve = np.searchsorted(used, self.lines[is_kept]), self.curve[is_kept]
        self.points, self.triangles = compacted(np.vstack([self.points, points]), joined)
        self.face = np.append(self.face[stays], face)
        uses = np.unique(edge_keys(*side_ends(self.triangles).T), return_counts=True)[1]
        return bool((uses == 2).all())

    def side_curves(self) -> Integers:
        """For each side, the curve that it lies on, or -1."""
        keys = edge_keys(*self.lines.T)
        order = np.argsort(keys)
        at = places_in(keys[order], edge_keys(*side_ends(self.triangles).T))
        return np.append(self.curve[order], -1)[at]

    def onto_surface(self, points: Floats, face: Integers, curve: Integers) -> Floats:
        places = points.copy()
        places[curve < 0] = self.surface.onto_faces(points[curve < 0], face[curve < 0])[0]
        places[curve >= 0] = self.surface.onto_curves(points[curve >= 0], curve[curve >= 0])
        return places

    def _wanted_sizes(self) -> Floats:
        points, growth = self.points, self._growth
        size = np.full(len(points), np.inf)
        np.minimum.at(size, self.triangles, self._face_size[self.face, None])
        vertices = KDTree(points) if self._balls else None
        for balls, tree in self._balls:
            assert vertices
            reach = self._face_size.max() / growth + balls.radii.max()
            gaps, near = tree.query(points, 3, distance_upper_bound=reach)
            near = np.minimum(near, len(balls.sizes) - 1)
            wanted = balls.sizes[near] + growth * np.maximum(gaps - balls.radii[near], 0)
            size = np.minimum(size, wanted.min(axis=1))
            gaps, near = vertices.query(balls.points)
            np.minimum.at(size, near, balls.sizes + growth * np.maximum(gaps - balls.radii, 0))
        start, end = side_ends(self.triangles).T
        rise = growth * length(points[end] - points[start])
        for _ in range(6):
            np.minimum.at(size, end, size[start] + rise)
        return size

    def _stretch(self, start: Integers, end: Integers) -> Floats:
        """Each edge's length over the size that is wanted there."""
        wanted = (self._size[start] + self._size[end]) / 2
        return length(self.points[end] - self.points[start]) / wanted

    def _split(self) -> int:
        start, end = side_ends(self.triangles).T
        keys = np.unique(edge_keys(start, end)[self._stretch(start, end) > _LONG])
        a, b = keys >> 32, keys & 0xFFFFFFFF
        self._divide(keys, (self.points[a] + self.points[b]) / 2)
        self._size = np.append(self._size, (self._size[a] + self._size[b]) / 2)
        return len(keys)

    def _divide(self, keys: Integers, places: Floats) -> None:
        """Put a new vertex on each of the edges with these sorted keys."""
        first = len(self.points)
        self.points = np.vstack([self.points, places])
        self.is_fixed = np.append(self.is_fixed, np.zeros(len(keys), dtype=bool))
        at = places_in(keys, edge_keys(*self.lines.T))
        lines, cut = self.lines.copy(), np.flatnonzero(at >= 0)
        rest = np.column_stack([first + at[cut], lines[cut, 1]])
        lines[cut, 1] = first + at[cut]
        self.lines, self.curve = np.vstack([lines, rest]), np.append(self.curve, self.curve[cut])
        middles = places_in(keys, edge_keys(*side_ends(self.triangles).T)).reshape(-1, 3)
        while len(own := np.flatnonzero((middles >= 0).any(axis=1))):
            lengths = length(side_vectors(self.points[self.triangles[own]])) + 1
            turned = (
                own[:, None],
                ((lengths * (middles[own] >= 0)).argmax(1)[:, None] + [0, 1, 2]) % 3,
            )
            (a, b, c), (m, on_bc, on_ca) = self.triangles[turned].T, middles[turned].T
            none = np.full(len(own), -1)
            self.triangles[own] = np.column_stack([a, first + m, c])
            middles[own] = np.column_stack([none, none, on_ca])
            self.triangles = np.vstack([self.triangles, np.column_stack([first + m, b, c])])
            middles = np.vstack([middles, np.column_stack([none, on_bc, none])])
            self.face = np.append(self.face, self.face[own])
            self._outward = np.vstack([self._outward, self._outward[own]])

    def _flip(self, passes: int) -> None:
        is_fresh = np.ones(len(self.triangles), dtype=bool)
        for _ in range(passes):
            corner, across = self.triangles.ravel(), sides_across(self.triangles)
            shape = shape_of(self.points[self.triangles], self._outward)
            is_worth = np.repeat(is_fresh & (shape < 0.9), 3)
            is_open = (np.arange(len(corner)) < across) & (self.side_curves() < 0)
            side = np.flatnonzero(is_open & (is_worth | is_worth[across]))
            both = np.column_stack([side // 3, across[side] // 3])
            a, b, c = (corner[next_side(side, step)] for step in range(3))
            d = corner[next_side(across[side], 2)]
            flipped = np.array([[a, d, c], [d, b, c]]).transpose(2, 0, 1)
            outward = unit(self._outward[both].sum(axis=1))[:, None]
            before = shape[both].min(axis=1)
            gain = shape_of(self.points[flipped], outward).min(axis=1) - before
            good = np.flatnonzero((gain > 0.02 * np.abs(before) + 1e-9) & (c != d))
            keys = edge_keys(c[good], d[good])
            is_new = places_in(np.sort(edge_keys(corner, corner[across])), keys) < 0
            good = good[is_new][np.unique(keys[is_new], return_index=True)[1]]
            if not len(good):
                return
            good = good[np.argsort(-gain[good], kind="stable")]
            is_fresh[:] = False
            is_fresh[both[good]] = True
            owner, claimed = np.repeat(np.arange(len(good)), 2), both[good].ravel()
            good = good[_apart(owner, claimed, np.ones(len(owner), dtype=bool), len(shape))]
            self.triangles[both[good]], self._outward[both[good]] = flipped[good], outward[good]

    def _collapse(self, is_unwanted: Flags | None = None) -> int:
        """Each removes the start of a short side, or else an unwanted vertex."""
        points, triangles = self.points, self.triangles
        start, end = side_ends(triangles).T
        on_line, stretch = self.side_curves() >= 0, self._stretch(start, end)
        is_bound = np.bincount(self.lines.ravel(), minlength=len(points)) > 0
        is_short = stretch < _SHORT if is_unwanted is None else is_unwanted[start]
        side = np.flatnonzero(is_short & ~self.is_fixed[start] & (on_line | ~is_bound[start]))
        # It would merge two borders if a triangle that vanishes had both of its other sides on one.
        for own in (np.arange(len(start)), sides_across(triangles)):
            side = side[~(on_line[next_side(own[side])] & on_line[next_side(own[side], 2)])]
        if not len(side):
            return 0
        side = side[np.argsort(stretch[side] + 0.3 * self._random.random(len(side)))]
        gone, kept = start[side], end[side]

        valence, order = np.bincount(start), np.argsort(start, kind="stable")
        which, step = counted_out(valence[gone])
        spoke = order[(np.cumsum(valence) - valence)[gone][which] + step]
        near, far, to, triangle = end[spoke], end[next_side(spoke)], kept[which], spoke // 3
        is_shared = places_in(np.sort(edge_keys(start, end)), edge_keys(near, to)) >= 0
        after = shape_of(points[np.column_stack([to, near, far])], self._outward[triangle])
        after[(near == to) | (far == to)] = 1
        before = shape_of(points[triangles], self._outward)[triangle]
        firsts = np.flatnonzero(step == 0)
        before, after = (np.minimum.reduceat(each, firsts) for each in (before, after))
        longest = np.maximum(np.maximum.reduceat(stretch[spoke], firsts), _LONG)
        is_good = (after > np.minimum(before, _FAIR)) & (
            np.maximum.reduceat(self._stretch(to, near), firsts) <= longest
        )
        if is_unwanted is not None:
            is_good = after > np.minimum(before, 1e-3)
        is_good &= (np.bincount(which, is_shared) == 2) & (valence[gone] + valence[kept] > 6)

        good, in_good = np.flatnonzero(is_good), is_good[which]
        owner = np.append((np.cumsum(is_good) - 1)[which[in_good]], np.arange(len(good)))
        is_own = np.append((near == to)[in_good], np.ones(len(good), dtype=bool))
        good = good[_apart(owner, np.append(near[in_good], gone[good]), is_own, len(points))]
        self._merge(gone[good], kept[good])
        return len(good)

    def _merge(self, gone: Integers, kept: Integers) -> None:
        stays = np.ones(len(self.points), dtype=bool)
        stays[gone] = False
        number = np.cumsum(stays) - 1
        number[gone] = number[kept]
        self.points, self.is_fixed = self.points[stays], self.is_fixed[stays]
        self._size = self._size[stays]
        triangles, lines = number[self.triangles], number[self.lines]
        is_whole = (triangles != triangles[:, [1, 2, 0]]).all(axis=1)
        self.triangles, self.face = triangles[is_whole], self.face[is_whole]
        self._outward = self._outward[is_whole]
        is_whole = lines[:, 0] != lines[:, 1]
        self.lines, self.curve = lines[is_whole], self.curve[is_whole]

    def _relax(self) -> None:
        points, triangles, count = self.points, self.triangles, len(self.points)
        corners = points[triangles]
        weights = length(area_vectors(corners)) / self._size[triangles].mean(axis=1) ** 3 + 1e-30
        aim = _weighted_means(triangles, corners.mean(axis=1), weights, count)
        face, curve = np.empty(count, dtype=int), np.full(count, -1)
        face[triangles], curve[self.lines] = self.face[:, None], self.curve[:, None]
        weights = self._stretch(*self.lines.T) / self._size[self.lines].mean(axis=1) + 1e-30
        along = _weighted_means(self.lines, points[self.lines].mean(axis=1), weights, count)
        aim[curve >= 0] = along[curve >= 0]

        before = shape_of(corners, self._outward)
        least = np.minimum(_FAIR, before - 0.5 * np.abs(before))
        moved, trying = points.copy(), np.flatnonzero(~self.is_fixed)
        # A vertex that spoils a triangle moves less, then only onto the surface, then not at all.
        for share in (1.0, 0.3, 0.0):
            wanted = points[trying] + share * (aim[trying] - points[trying])
            moved[trying] = self.onto_surface(wanted, face[trying], curve[trying])
            trying = np.unique(triangles[shape_of(moved[triangles], self._outward) < least])
            trying = trying[~self.is_fixed[trying]]
        least = np.minimum(before, _POOR)
        while (is_spoilt := shape_of(moved[triangles], self._outward) < least).any():
            moved[triangles[is_spoilt]] = points[triangles[is_spoilt]]
        self.points = moved
        self._outward = self.surface.onto_faces(moved[triangles].mean(axis=1), self.face)[1]


def _weighted_means(cells: Integers, values: Floats, weights: Floats, count: int) -> Floats:
    """At each vertex, of the cells that meet there."""
    rows = np.column_stack([values * weights[:, None], weights]).repeat(cells.shape[1], axis=0)
    totals = summed(cells.ravel(), rows, count)
    return totals[:, :3] / np.maximum(totals[:, 3:], 1e-300)


def _apart(owner: Integers, claimed: Integers, is_own: Flags, count: int) -> Flags:
    """Changes that can be made at once, the earliest first.

    Each claims some things, and alters those that are its own. None may claim what another alters.
    """
    total = int(owner.max(initial=-1)) + 1
    chosen, is_open = np.zeros(total, dtype=bool), np.ones(total, dtype=bool)

    def strongest_rival(strength: Floats) -> Floats:
        alters = largest_at(claimed[is_own], strength[owner[is_own]], count)
        claims = largest_at(claimed, strength[owner], count)
        return largest_at(owner, np.where(is_own, claims[claimed], alters[claimed]), total)

    for _ in range(4):
        strength = (total - np.arange(total, dtype=float)) * is_open
        chosen |= is_open & (strongest_rival(strength) <= strength)
        is_open &= strongest_rival(chosen.astype(float)) == 0
    return chosen
