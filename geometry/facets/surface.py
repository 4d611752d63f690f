"""The smooth surface that a body's facets stand for, and the curves along its edges.

A flat or cylindrical face is exact. Elsewhere each triangle bulges as a quadratic patch.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.creases import FACET_ANGLE
from limbwright.geometry.facets.shapes import Cylinder, Plane
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.triangles import (
    along_segments,
    angle_between,
    area_vectors,
    counted_out,
    dot,
    groups_of,
    length,
    members_of,
    nearest_within,
    samples_on,
    side_ends,
    side_vectors,
    unit,
)

_SAMPLES, _CANDIDATES = 12_000, 5


class Bends(NamedTuple):
    """Places on free-form faces and on edges, with the curvature there in 1/mm."""

    points: Floats
    curvature: Floats
    is_hollow: Flags
    face: Integers


class SmoothSurface:
    """`lines` are the edges between faces and along creases. Each lies on a numbered `curve`."""

    def __init__(self, facets: Facets) -> None:
        self.facets = facets
        # As a fourth coordinate, this keeps a search to one face or curve.
        self._apart = 10 * float(length(np.ptp(facets.points, axis=0)))
        face, across = np.repeat(facets.face, 3), facets.across
        is_line = facets.is_sharp | (face != face[across])
        self._sides = sides = np.flatnonzero(is_line & (np.arange(len(face)) < across))
        self.lines = side_ends(facets.triangles)[sides]
        self._faces_beside = np.sort(np.column_stack([face[sides], face[across[sides]]]))
        self._trace_curves()

    def _trace_curves(self) -> None:
        points, ends = self.facets.points, self.lines.ravel()
        order = np.argsort(ends, kind="stable")
        order = order[np.bincount(ends, minlength=len(points))[ends[order]] == 2]
        a, b = order.reshape(-1, 2).T
        back, on = (points[ends[each ^ 1]] - points[ends[each]] for each in (a, b))
        goes_on = angle_between(-back, on) < 1.2 * FACET_ANGLE
        goes_on &= (self._faces_beside[a // 2] == self._faces_beside[b // 2]).all(axis=1)
        a, b, back, on = a[goes_on], b[goes_on], back[goes_on], on[goes_on]
        self.curve = groups_of(a // 2, b // 2, len(self.lines))
        self.is_corner = np.isin(np.arange(len(points)), ends)
        self.is_corner[ends[a]] = False

        # A line bends as the gentler of its two ends, so a straight one beside an arc stays so.
        bends = np.full((len(ends), 3), np.nan)
        bends[a] = bends[b] = 2 * (unit(back) + unit(on)) / (length(back) + length(on))[:, None]
        first, second = bends[::2], bends[1::2]
        first, second = (np.where(np.isnan(x), y, x) for x, y in ((first, second), (second, first)))
        gentler = np.where((length(first) < length(second))[:, None], first, second)
        bend = np.nan_to_num(gentler) * (dot(first, second) > 0)[:, None]
        self._starts = points[self.lines[:, 0]]
        self._spans = points[self.lines[:, 1]] - self._starts
        way, middles = unit(self._spans), self._starts + self._spans / 2
        bend -= way * dot(bend, way)[:, None]
        bowed = middles - bend * dot(self._spans, self._spans)[:, None] / 8
        self._bows = self._settled(bowed, self._faces_beside) - middles

    @cached_property
    def bulges(self) -> Floats:
        """(triangles, 3, 3): from the middle of each side to the surface."""
        facets = self.facets
        spans, start = side_vectors(facets.corners), facets.normals
        end = start[:, [1, 2, 0]]
        # The harmonic mean of the slopes at its ends: none, if either is level.
        a, b = -dot(start, spans), dot(end, spans)
        rise = np.where(a * b > 0, a * b / np.where(a * b > 0, a + b, 1) / 2, 0)
        bulges = unit(start + end) * rise[..., None]
        for shape, own in zip(facets.shapes, facets.members, strict=True):
            if shape:
                middles = facets.corners[own] + spans[own] / 2
                bulges[own] = shape.project(middles)[0] - middles
        flat = bulges.reshape(-1, 3)
        flat = (flat + flat[facets.across]) / 2
        flat[self._sides] = flat[facets.across[self._sides]] = self._bows
        return flat.reshape(-1, 3, 3)

    def onto_faces(self, points: Floats, face: Integers) -> tuple[Floats, Floats]:
        """The nearest place on the given face for each point, and the outward normal there."""
        places, normals, is_free = self._onto_shapes(points, face)
        if is_free.any():
            facets, (_, owner, tree) = self.facets, self._samples
            wanted = np.column_stack([points[is_free], self._apart * face[is_free]])
            near = owner[np.minimum(tree.query(wanted, _CANDIDATES)[1], len(owner) - 1)]
            weights, gaps = nearest_within(points[is_free, None], facets.corners[near])
            best = (gaps + self._apart * (facets.face[near] != face[is_free, None])).argmin(axis=1)
            near, weights = (each[np.arange(len(best)), best] for each in (near, weights))
            places[is_free] = np.einsum("ij,ijk->ik", weights, facets.corners[near]) + np.einsum(
                "ij,ijk->ik", 4 * weights * weights[:, [1, 2, 0]], self.bulges[near]
            )
            normals[is_free] = unit(np.einsum("ij,ijk->ik", weights, facets.normals[near]))
        return places, normals

    def onto_curves(self, points: Floats, curve: Integers) -> Floats:
        if not len(points):
            return points
        _, owner, tree = self._line_samples
        wanted = np.column_stack([points, self._apart * curve])
        near = owner[np.minimum(tree.query(wanted, _CANDIDATES)[1], len(owner) - 1)]
        shares = along_segments(points[:, None], self._starts[near], self._spans[near])[..., None]
        places = self._starts[near] + shares * self._spans[near]
        gaps = length(places - points[:, None]) + self._apart * (self.curve[near] != curve[:, None])
        best = np.arange(len(points)), gaps.argmin(axis=1)
        places = places[best] + 4 * shares[best] * (1 - shares[best]) * self._bows[near[best]]
        return self._settled(places, self._faces_beside[near[best]])

    def bends(self) -> Bends:
        facets, (points, owner, _) = self.facets, self._samples
        spans, turns = side_vectors(facets.corners), side_vectors(facets.normals)
        # The rounding of the normals would make a very short side seem tightly curved.
        squares = dot(spans, spans)
        curvature = dot(turns, spans) / np.maximum(squares, 1e-4 * squares.max(axis=1)[:, None])
        on_faces = Bends(
            points,
            np.abs(curvature).max(axis=1)[owner],
            (curvature.min(axis=1) < -0.5 * curvature.max(axis=1))[owner],
            facets.face[owner],
        )
        points, line, _ = self._line_samples
        is_hollow = np.array([getattr(shape, "is_hollow", False) for shape in facets.shapes])
        on_lines = Bends(
            points,
            (8 * length(self._bows) / dot(self._spans, self._spans))[line],
            is_hollow[self._faces_beside[line]].max(axis=1),
            self._faces_beside[line, 0],
        )
        return Bends._make(map(np.concatenate, zip(on_faces, on_lines, strict=True)))

    def _onto_shapes(self, points: Floats, face: Integers) -> tuple[Floats, Floats, Flags]:
        """Also says which points have no exact shape, and so stay where they are."""
        places, normals, is_free = points.copy(), np.zeros_like(points), np.ones(len(face), bool)
        for own in members_of(face):
            if shape := self.facets.shapes[face[own[0]]]:
                (places[own], normals[own]), is_free[own] = shape.project(points[own]), False
        return places, normals, is_free

    def _settled(self, points: Floats, faces: Integers) -> Floats:
        """Onto both of two faces, by Newton's method, damped where they are tangent."""
        for _ in range(3):
            (p, m, _), (q, n, _) = (self._onto_shapes(points, side) for side in faces.T)
            cosine, a, b = 0.998 * dot(m, n), dot(p - points, m), dot(q - points, n)
            steps = (a - cosine * b)[:, None] * m + (b - cosine * a)[:, None] * n
            points = points + steps / (1 - cosine**2)[:, None]
        return self._onto_shapes(points, faces[:, 0])[0]

    @cached_property
    def _samples(self) -> tuple[Floats, Integers, KDTree]:
        facets = self.facets
        is_simple = np.array([isinstance(shape, Plane | Cylinder) for shape in facets.shapes])
        own = np.flatnonzero(~is_simple[facets.face])
        area = length(area_vectors(facets.corners[own])).sum()
        spacing = max(np.sqrt(area / _SAMPLES), 2e-4 * self._apart)
        points, owner = samples_on(facets.corners[own], spacing)
        tree = KDTree(np.column_stack([points, self._apart * facets.face[own[owner]]]))
        return points, own[owner], tree

    @cached_property
    def _line_samples(self) -> tuple[Floats, Integers, KDTree]:
        counts = np.ceil(length(self._spans) / (3e-4 * self._apart)).astype(int)
        owner, step = counted_out(counts)
        points = self._starts[owner] + ((step + 0.5) / counts[owner])[:, None] * self._spans[owner]
        return points, owner, KDTree(np.column_stack([points, self._apart * self.curve[owner]]))
