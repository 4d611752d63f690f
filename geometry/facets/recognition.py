"""Finding the flat, cylindrical and free-form faces among a body's triangles."""

from collections.abc import Iterator

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.geometry.facets.creases import FACET_ANGLE, STEEPEST_FACET, Folds, sharp_sides
from limbwright.geometry.facets.shapes import (
    Cylinder,
    Plane,
    Shape,
    fit_cylinder,
    fit_plane,
    misfit,
)
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.triangles import (
    angle_between,
    dot,
    largest_at,
    length,
    members_of,
)

_ALIKE = 8.0  # the ratio of area within which two facets may be of one curved face
_MOST_IN_A_FACET = 4  # triangles
_FIT = 2e-5  # of a body's diagonal: how far a CAD program's vertices may lie from its face
_KINK = np.radians(2)
_STRIP, _MOST_STRIPS = 10, 150  # triangles in a seed, and such seeds
_SHORT_ARC = 0.92  # the length of its mean normal, at about 80°


def recognise(points: Floats, triangles: Integers, noise: float) -> Facets:
    """`noise` is the rounding of the coordinates."""
    folds = Folds(points, triangles, noise)
    tolerance = max(4 * noise, _FIT * float(length(np.ptp(points, axis=0))))
    cylinder, fitted = _cylinders(folds, tolerance)
    is_flat = _real_planes(folds, cylinder >= 0)
    while (is_arc := _arcs_of_curves(folds, cylinder, fitted, is_flat)).any():
        cylinder[is_arc] = -1
        is_flat = _real_planes(folds, cylinder >= 0)
    kind = np.where(is_flat, len(fitted) + folds.patch, cylinder)  # -1 where free-form
    shapes: dict[int, Shape] = dict(enumerate(fitted))
    for own in members_of(folds.patch):
        if is_flat[own[0]]:
            shapes[int(kind[own[0]])] = fit_plane(folds.corners[own])
    is_sharp = sharp_sides(folds, kind, shapes)
    face = folds.joined(~is_sharp & (kind[folds.own] == kind[folds.other]))
    found = (
        shapes.get(int(kind[own[0]])) or _whole_fit(folds.corners[own], tolerance)
        for own in members_of(face)
    )
    return Facets(points, triangles, face, tuple(found), is_sharp)


def with_faces(points: Floats, triangles: Integers, face: Integers, noise: float) -> Facets:
    """Where each triangle's face is known, and only the faces' shapes are to be found."""
    folds = Folds(points, triangles, noise)
    tolerance = max(4 * noise, _FIT * float(length(np.ptp(points, axis=0))))
    face = folds.joined(face[folds.own] == face[folds.other])
    found = tuple(_whole_fit(folds.corners[own], tolerance) for own in members_of(face))
    shapes = {index: shape for index, shape in enumerate(found) if shape}
    is_sharp = sharp_sides(folds, np.where(np.isin(face, list(shapes)), face, -1), shapes)
    is_sharp &= (face[folds.own] != face[folds.other]) | (np.abs(folds.turn) > STEEPEST_FACET)
    return Facets(points, triangles, face, found, is_sharp)


def _whole_fit(corners: Floats, tolerance: float) -> Shape | None:
    plane: Plane = fit_plane(corners)
    if plane.normal.any() and misfit(plane, corners).max() < tolerance:
        return plane
    if len(corners) < 6:
        return None
    cylinder = fit_cylinder(corners)
    is_on = misfit(cylinder, corners).max() < tolerance
    return cylinder if is_on and _spans(cylinder, corners).max() < 1.5 * FACET_ANGLE else None


def _spans(cylinder: Cylinder, corners: Floats) -> Floats:
    """The angle about the axis that each triangle covers."""
    normals = cylinder.project(corners)[1]
    return np.asarray(angle_between(normals, normals[:, [1, 2, 0]]).max(axis=1))


def _cylinders(folds: Folds, tolerance: float) -> tuple[Integers, list[Cylinder]]:
    """Each triangle's cylinder, or -1, and those cylinders."""
    label, fitted = np.full(len(folds.corners), -1), list[Cylinder]()
    patches, is_tried = members_of(folds.patch), np.zeros(len(folds.corners), dtype=bool)

    def try_seed(seed: Integers) -> None:
        shape = fit_cylinder(folds.corners[seed])
        step = float(_spans(shape, folds.corners[seed]).max())
        if step < FACET_ANGLE and misfit(shape, folds.corners[seed]).max() < tolerance / 4:
            own, shape = _grown(folds, seed, shape, label < 0, tolerance, step)
            wide = len(np.unique(folds.patch[own[_spans(shape, folds.corners[own]) > 0.4 * step]]))
            if wide > 3 or (wide == 3 and _is_a_fillet(folds, own, step)):
                label[own] = len(fitted)
                fitted.append(shape)

    for run in _runs_of_facets(folds):
        if all(label[patches[patch][0]] < 0 for patch in run):
            try_seed(np.concatenate([patches[patch] for patch in run]))
    # Where its two ends are divided differently, a cylinder has no parallel edges.
    tries = 0
    for start in np.argsort(-folds.areas).tolist():
        if label[start] < 0 and not is_tried[start] and len(patches[folds.patch[start]]) <= 2:
            is_tried[strip := _strip_from(folds, start, label < 0)] = True
            if len(np.unique(folds.patch[strip])) >= _STRIP / 2:
                try_seed(strip)
            if (tries := tries + 1) == _MOST_STRIPS:
                break
    return _without_strips(folds, label, fitted), fitted


def _is_a_fillet(folds: Folds, own: Integers, step: float) -> bool:
    """Any three faces that are symmetrical lie on a cylinder. A fillet ends with half a turn."""
    sides = (3 * own[:, None] + np.arange(3)).ravel()
    is_inner, turns = np.isin(folds.other[sides], own), folds.turn[sides]
    inner = turns[is_inner][np.abs(turns[is_inner]).argmax()]
    return bool(abs(abs(inner) / step - 1) < 0.1 and (abs(turns / inner - 0.5) < 0.1).any())


def _strip_from(folds: Folds, start: int, is_free: Flags) -> Integers:
    """A few triangles that are joined by their longest smooth sides."""
    strip = [start]
    while len(strip) < _STRIP:
        sides = (3 * np.array(strip)[:, None] + np.arange(3)).ravel()
        near = folds.other[sides]
        is_open = is_free[near] & (near[:, None] != strip).all(axis=1)
        is_open &= np.abs(folds.turn[sides]) < FACET_ANGLE
        if not is_open.any():
            break
        strip.append(int(near[(folds.lengths[sides] * is_open).argmax()]))
    return np.array(strip)


def _arcs_of_curves(folds: Folds, label: Integers, fitted: list[Cylinder], is_flat: Flags) -> Flags:
    """A short stretch of any smooth face may fit a cylinder. Facets go on where it ends."""
    is_arc, is_facet = np.zeros(len(label), dtype=bool), (label < 0) & ~is_flat
    for own in members_of(label):
        if label[own[0]] >= 0:
            shape, sides = fitted[label[own[0]]], (3 * own[:, None] + np.arange(3)).ravel()
            sides = sides[folds.is_soft[sides] & is_facet[folds.other[sides]]]
            is_short = length(np.average(folds.normals[own], 0, folds.areas[own])) > _SHORT_ARC
            is_arc[own] = is_short and (np.abs(folds.ways[sides] @ shape.axis) > 0.8).any()
    return is_arc


def _runs_of_facets(folds: Folds) -> Iterator[tuple[int, int, int]]:
    """Three flat patches in a row that turn the same way about parallel edges."""
    sides = np.flatnonzero(folds.is_soft)
    own, other = folds.patch[folds.own[sides]], folds.patch[folds.other[sides]]
    once = np.unique(own << 32 | other, return_index=True)[1]
    sides, own, other = sides[once], own[once], other[once]
    ways, slack, turn = folds.ways[sides], 4 * folds.noise / folds.lengths[sides], folds.turn[sides]
    for step in range(1, 6):
        a = np.arange(max(len(sides) - step, 0))
        b = a + step
        is_run = (own[a] == own[b]) & (np.abs(turn[a] - turn[b]) < 0.1 * np.abs(turn[a]))
        is_run &= length(np.cross(ways[a], ways[b])) < slack[a] + slack[b] + 1e-5
        yield from zip(other[a[is_run]], own[a[is_run]], other[b[is_run]], strict=True)


def _grown(
    folds: Folds, own: Integers, shape: Cylinder, is_free: Flags, tolerance: float, step: float
) -> tuple[Integers, Cylinder]:
    """A flat on a shaft has its corners on the cylinder too, but is wider than a facet."""
    is_free, frontier, fitted_to = is_free.copy(), own, len(own)
    is_free[own] = False
    while len(frontier) or len(own) > fitted_to:
        if not len(frontier) or len(own) > 3 * fitted_to:
            shape, frontier, fitted_to = fit_cylinder(folds.corners[own]), own, len(own)
        sides = (3 * frontier[:, None] + np.arange(3)).ravel()
        near = np.unique(folds.other[sides[np.abs(folds.turn[sides]) < 1.5 * FACET_ANGLE]])
        near = near[is_free[near]]
        corners = folds.corners[near]
        fits = misfit(shape, corners).max(axis=1) < tolerance
        fits &= _spans(shape, corners) < min(2.2 * step, 1.2 * FACET_ANGLE)
        fits &= dot(shape.project(corners.mean(axis=1))[1], folds.normals[near]) > 0.8
        frontier = near[fits]
        is_free[frontier], own = False, np.concatenate([own, frontier])
    return own, shape


def _without_strips(folds: Folds, label: Integers, fitted: list[Cylinder]) -> Integers:
    """A strip across a ball or a ring fits a cylinder too. It meets the next at a slight kink."""
    sides = np.flatnonzero((label[folds.own] >= 0) & (label[folds.other] >= 0))
    own, other = label[folds.own[sides]], label[folds.other[sides]]
    sides, own, other = (each[own != other] for each in (sides, own, other))
    is_strip, same = np.zeros(len(fitted) + 1, dtype=bool), np.append(np.arange(len(fitted)), -1)
    for border in members_of(own << 32 | other):
        a, b = fitted[own[border[0]]], fitted[other[border[0]]]
        ends = folds.corners.reshape(-1, 3)[sides[border]]
        tilt = float(length(np.cross(a.axis, b.axis)))
        kink = angle_between(a.project(ends)[1], b.project(ends)[1]).max()
        is_strip[own[border[0]]] |= tilt > 1e-3 and kink < FACET_ANGLE and len(border) > 1
        if tilt < 1e-3 and kink < _KINK and abs(a.radius / b.radius - 1) < 1e-3:
            both = same[[own[border[0]], other[border[0]]]]
            same[same == both.max()] = both.min()
    return np.where(is_strip[label], -1, same[label])


def _real_planes(folds: Folds, is_round: Flags) -> Flags:
    """By triangle. Facets come in runs of four or more that are alike and turn the same way."""
    patch, count = folds.patch, int(folds.patch.max()) + 1
    area = np.bincount(patch, folds.areas)
    is_free = ~is_round[folds.own] & ~is_round[folds.other] & (np.abs(folds.turn) < STEEPEST_FACET)
    sides = np.flatnonzero(is_free & (patch[folds.own] != patch[folds.other]))
    own, other = patch[folds.own[sides]], patch[folds.other[sides]]
    once = np.unique(own << 32 | other, return_index=True)[1]
    own, other, turn = own[once], other[once], folds.turn[sides[once]]
    alike = (area[own] < _ALIKE * area[other]) & (area[other] < _ALIKE * area[own])
    alike &= np.abs(turn) < FACET_ANGLE
    is_inner = np.zeros(count, dtype=bool)
    for way in (turn > 0, turn < 0):
        is_inner |= np.bincount(own[alike & way], minlength=count) >= 2
    is_facet = np.zeros(count, dtype=bool)
    is_facet[own[alike & is_inner[own] & is_inner[other]]] = True
    sizes = np.bincount(patch)
    for ratio in (_ALIKE, 1.5, 1.5, 1.5):
        beside = largest_at(own, area[other] * is_facet[other], count)
        is_facet |= (
            area < np.select([sizes == 1, sizes <= _MOST_IN_A_FACET], [1e3, ratio], 1.5) * beside
        )
    return ~is_facet[patch] & ~is_round
