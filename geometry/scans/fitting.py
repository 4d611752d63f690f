"""A smooth surface through the samples of a limb, which stands on z = 0 along +z, in mm.

Paraboloidal coordinates about a focus inside the limb's end have no seam between the end and the
side: `along` runs up the skin from the end, and `depth` out through it. The skin's depth is then a
single-valued function of `along` and the angle, and is fitted by a penalised bicubic spline.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu

from limbwright.core.arrays import Floats
from limbwright.geometry.scans.record import NoLimbError

FLOOR_RADIUS = 3.0  # of the flat spot that takes the place of the surface's pole
_KNOT_SPACING = 5.5
_RING_SPACING = 1.5
_ROUNDS = 4
_LEAST_OUTLIER = 2.5  # mm; and at least six times the scatter


@dataclass(frozen=True, eq=False)
class _Coordinates:
    spine: Floats  # a polynomial in z for x and y, which follows a bent limb
    focus: float

    def of(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        x, y = points[:, :2].T - polynomial.polyval(points[:, 2], self.spine)
        z = points[:, 2] - self.focus
        reach = np.sqrt(x**2 + y**2 + z**2)
        return np.arctan2(y, x) % (2 * np.pi), np.sqrt(abs(reach + z)), np.sqrt(abs(reach - z))

    def point(self, angle: Floats, along: Floats, depth: Floats) -> Floats:
        z = self.focus + (along**2 - depth**2) / 2
        x, y = polynomial.polyval(z, self.spine)
        return np.dstack([x + along * depth * np.cos(angle), y + along * depth * np.sin(angle), z])


def fit_rings(
    samples: Floats, area: float, centres: Floats, radii: Floats, smoothing: float, spokes: int
) -> Floats:
    """The skin as (rings, spokes, 3), from a small ring round its end to past the last sample.

    `centres` and `radii` are those of sections from the end up. Ripples of the wavelength
    `smoothing` are halved, and shorter ones vanish.
    """
    focus = min(0.7 * radii[len(radii) // 4], 0.4 * centres[-1, 2])
    frame = _Coordinates(polynomial.polyfit(centres[:, 2], centres[:, :2], 2), focus)
    angle, along, depth = frame.of(samples)
    stations, arc, usual = _mean_profile(along, depth)

    def stations_every(step: float, start: float = 0.0) -> Floats:
        count = max(int((arc[-1] - start) / step), 6)
        return np.interp(np.linspace(start, arc[-1], count + 1), arc, stations)

    breaks = stations_every(_KNOT_SPACING)
    knots = np.r_[[0.0] * 3, breaks, [breaks[-1]] * 3]
    columns = int(np.clip(2 * np.pi * radii.max() / _KNOT_SPACING, 32, 96))
    up = BSpline.design_matrix(np.minimum(along, breaks[-1]), knots, 3)
    basis = _row_products(up, _periodic_basis(angle, columns))
    peaks = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")  # where each row of poles acts
    bending = _bending(peaks, np.interp(peaks, stations, usual), columns)
    scale = np.hypot(along, np.interp(along, stations, usual))  # mm for a unit of depth
    penalty = (smoothing / (2 * np.pi)) ** 4 * len(samples) / area * bending
    poles = _robust_fit(basis, depth, scale, penalty).reshape(len(peaks), columns)

    angles = np.linspace(0, 2 * np.pi, spokes, endpoint=False)
    rows = stations_every(_RING_SPACING, FLOOR_RADIUS)
    depths = BSpline.design_matrix(rows, knots, 3) @ poles @ _periodic_basis(angles, columns).T
    return frame.point(angles, rows[:, None], depths)


def _mean_profile(along: Floats, depth: Floats) -> tuple[Floats, Floats, Floats]:
    """Stations of `along`, with the length of skin up to each and the usual depth there."""
    stations = np.linspace(0, along.max(), 41)
    band = np.round(along / stations[1])
    known = np.flatnonzero(np.bincount(band.astype(int)) >= 3)
    if len(known) < 20:
        raise NoLimbError("its surface does not run from an end up to a top")
    usual = np.interp(stations, stations[known], [np.median(depth[band == k]) for k in known])
    steps = np.hypot(np.diff(stations * usual), np.diff(stations**2 - usual**2) / 2)
    return stations, np.r_[0, np.cumsum(steps)], usual


def _periodic_basis(angles: Floats, count: int) -> sparse.csr_array:
    unrolled = BSpline.design_matrix(angles * count / (2 * np.pi), np.arange(-3.0, count + 5), 3)
    wrapped = (unrolled.data, unrolled.indices % count, unrolled.indptr)
    return sparse.csr_array(wrapped, shape=(len(angles), count))


def _row_products(first: sparse.csr_array, second: sparse.csr_array) -> sparse.csr_array:
    """The tensor product, row by row, of two cubic bases."""
    values = first.data.reshape(-1, 4, 1) * second.data.reshape(-1, 1, 4)
    places = first.indices.reshape(-1, 4, 1) * second.shape[1] + second.indices.reshape(-1, 1, 4)
    shape = (first.shape[0], first.shape[1] * second.shape[1])
    return sparse.csr_array((values.ravel(), places.ravel(), 4 * first.indptr), shape=shape)


def _bending(along: Floats, depth: Floats, columns: int) -> sparse.csr_array:
    """About the integral of the squared curvature that the poles add, as a thin plate has."""
    scale = np.hypot(along, depth)
    steps = np.hypot(np.diff(along * depth), np.diff(along**2 - depth**2) / 2)
    tall = np.interp(np.arange(len(along)), np.arange(len(steps)) + 0.5, steps)
    wide = np.maximum(along * depth, FLOOR_RADIUS) * 2 * np.pi / columns
    rise = sparse.csr_array(np.diff(np.eye(len(along)), axis=0) / steps[:, None])
    bend = sparse.csr_array(np.diff(rise.toarray(), axis=0) / tall[1:-1, None])
    turn = sparse.csr_array(np.roll(np.eye(columns), 1, axis=1) - np.eye(columns))
    weight = scale**2 * tall * wide
    return sparse.csr_array(
        sparse.kron(bend.T @ sparse.diags_array(weight[1:-1]) @ bend, sparse.eye_array(columns))
        + sparse.kron(rise.T @ sparse.diags_array(2 * (weight / wide**2)[1:]) @ rise, turn.T @ turn)
        + sparse.kron(sparse.diags_array(weight / wide**4), turn.T @ turn @ turn.T @ turn)
    )


def _robust_fit(
    basis: sparse.csr_array, depth: Floats, scale: Floats, penalty: sparse.csr_array
) -> Floats:
    """Tukey's weights, from a stiff first fit: spikes and scraps then count for nothing."""
    weights = np.ones(len(depth))
    for stiffness in np.geomspace(300, 1, _ROUNDS):
        weighted = sparse.csr_array(basis * (weights * scale**2)[:, None])
        normal = sparse.csc_array(basis.T @ weighted + stiffness * penalty)
        factors = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        poles = factors.solve(weighted.T @ depth)
        misses = abs(basis @ poles - depth) * scale
        limit = max(_LEAST_OUTLIER * stiffness**0.25, 9 * np.median(misses))
        weights = np.clip(1 - (misses / limit) ** 2, 1e-3, 1) ** 2
    return np.asarray(poles)
