"""Which way a limb lies, from its shape alone. Nothing here depends on the unit or the pose."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from limbwright.core.arrays import Flags, Floats
from limbwright.geometry.scans.pieces import Piece
from limbwright.geometry.scans.record import NoLimbError

_AROUND = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_ORDERS = np.arange(1, 7)
_LEVELS = np.linspace(0.1, 0.94, 15)  # of the length
_LEAST_LEAN = 0.005  # of the length: how far the skin's centre lies from halfway
_FLATNESS = 0.02  # of a body's spread: how far points may lie from a flat cut


@dataclass(frozen=True, eq=False, repr=False)
class Pose:
    """The limb's axis, and its sections in the frame of `axes`, with the limb's end on z = 0."""

    origin: Floats
    axes: Floats  # rows: x, y, and z from the end towards the body
    length: float  # as far as the skin goes all the way round
    top: str  # "open", "cut flat" or "rounded"
    skin: Floats  # the samples, without a flat cut
    outlines: Floats  # (levels, spokes, 3)

    @property
    def centres(self) -> Floats:
        return np.array([_centroid(outline) for outline in self.outlines])

    @property
    def radii(self) -> Floats:
        return np.linalg.norm(self.outlines - self.centres[:, None], axis=2)


def find_pose(piece: Piece, up: Floats | None = None) -> Pose:
    """`up` is the axis, if the user knows it."""
    skin, rim, top = _find_top(piece, up)
    axis = up if up is not None else _first_axis(skin, rim)
    for _ in range(12):
        pose = _sliced(skin, rim, top, axis)
        # The lowest sections are left out: the end of a limb is often lopsided.
        centres = pose.centres[2:]
        slope, foot = np.polyfit(centres[:, 2], centres[:, :2], 1)
        if up is not None or np.hypot(*slope) < 2e-4:
            break
        axis = np.append(slope, 1) @ pose.axes
    shift = np.append(foot if up is None else centres[0, :2], 0)
    pose = Pose(
        pose.origin + shift @ pose.axes,
        pose.axes,
        pose.length,
        top,
        pose.skin - shift,
        pose.outlines - shift,
    )
    _require_limb_proportions(pose)
    return pose


def guess_forward(pose: Pose) -> Floats:
    """Where the upper sections are most pointed, as the shin and the kneecap make them."""
    spokes = np.c_[np.cos(_AROUND), np.sin(_AROUND)]
    fine = np.radians(np.arange(0, 360, 0.5))
    ways = np.c_[np.cos(fine), np.sin(fine)]
    reach = (pose.outlines - pose.centres[:, None])[len(_LEVELS) // 3 :, :, :2]
    sectors = (reach**2).sum(axis=2)
    skew = np.einsum("ls,lsw->w", sectors, (reach @ ways.T) ** 3) / len(spokes)
    return np.asarray(ways[np.argmax(skew)] @ pose.axes[:2])


def _find_top(piece: Piece, up: Floats | None) -> tuple[Floats, Floats, str]:
    """The skin, points on the border where it ends above, and the kind of that end."""
    samples = piece.samples
    axes = _principal_axes(samples)
    extents = np.ptp(samples @ axes.T, axis=0)
    if extents[2] < 0.1 * extents[0]:
        raise NoLimbError("it is flat or thin, like a plate or a rod")
    least = 0.4 * np.pi / 4 * extents[1] * extents[2]
    if len(piece.rim) > 3 and _shadow(piece.rim, _principal_axes(piece.rim)[2]) > least:
        return samples, piece.rim, "open"
    is_flat, normal = _flattest(samples)
    is_cut = is_flat.mean() * piece.area > max(least, 0.45 * _shadow(samples, normal))
    if is_cut and (up is None or (samples[is_flat].mean(axis=0) - samples.mean(axis=0)) @ up > 0):
        return samples[~is_flat], samples[is_flat], "cut flat"
    if up is None and extents[0] < 1.2 * extents[1]:
        raise NoLimbError("it has no open or flat top, and no long axis")
    return samples, np.empty((0, 3)), "rounded"


def _flattest(samples: Floats) -> tuple[Flags, Floats]:
    """Which samples lie on the plane that holds most of them, and its normal."""
    few = samples[:: len(samples) // 4000]
    tolerance = _FLATNESS * np.sqrt(few.var(axis=0).sum())
    patches = few[KDTree(few).query(few[::20], 60)[1]]
    centres = patches.mean(axis=1)
    normals = np.linalg.svd(patches - centres[:, None], full_matrices=False)[2][:, 2]
    near = abs(few @ normals.T - (centres * normals).sum(axis=1)) < tolerance
    flat = few[near[:, np.argmax(near.sum(axis=0))]]
    for _ in range(4):
        if len(flat) < 4:
            return np.zeros(len(samples), bool), normals[0]
        normal = _principal_axes(flat)[2]
        is_flat = abs((samples - flat.mean(axis=0)) @ normal) < tolerance
        flat = samples[is_flat]
    return is_flat, normal


def _first_axis(skin: Floats, rim: Floats) -> Floats:
    if len(rim):
        return np.asarray(rim.mean(axis=0) - skin.mean(axis=0))
    axis = _principal_axes(skin)[0]
    along = skin @ axis
    # More of the skin lies towards the thicker end, which is the upper one.
    lean = (along.mean() - np.quantile(along, [0.001, 0.999]).mean()) / np.ptp(along)
    if abs(lean) < _LEAST_LEAN:
        raise NoLimbError("it has no open or flat top, and its two ends are alike")
    return np.asarray(np.sign(lean) * axis)


def _sliced(skin: Floats, rim: Floats, top: str, axis: Floats) -> Pose:
    if not np.linalg.norm(axis) > 1e-3 * skin.std(axis=0).max():
        raise NoLimbError("it has no end that lies away from its opening")
    axes = _frame(axis)
    low, high = np.quantile(skin @ axes[2], [0.001, 0.999])
    origin = skin.mean(axis=0) + (low - skin.mean(axis=0) @ axes[2]) * axes[2]
    local = (skin - origin) @ axes.T
    length = np.quantile(rim @ axes[2], 0.02) - low if len(rim) else high - low
    if length < 0.3 * (high - low):
        raise NoLimbError("it is not a cup that is closed all round and open at the top")
    outlines = _outlines(local, length)
    if top == "rounded":  # a scanner closed it, and the closure is no skin
        widths = outlines[..., :2].std(axis=1).mean(axis=1)
        length *= _LEVELS[np.flatnonzero(widths > 0.95 * widths[len(widths) // 2 :].max())[-1]]
        outlines = _outlines(local, length)
    return Pose(origin, axes, float(length), top, local, outlines)


def _outlines(local: Floats, length: float) -> Floats:
    """Each section as a short Fourier series, which bridges holes and ignores noise."""
    outlines = []
    for level in _LEVELS * length:
        slab = local[abs(local[:, 2] - level) < 0.02 * length, :2]
        if len(slab) < 30:
            raise NoLimbError("its surface does not go round an axis")
        centre = slab.mean(axis=0)
        x, y = (slab - centre).T
        terms = _harmonics(np.arctan2(y, x))
        stiffness = 1e-6 * len(slab) * np.diag(np.r_[0, _ORDERS**4, _ORDERS**4])
        series = np.linalg.solve(terms.T @ terms + stiffness, terms.T @ np.hypot(x, y))
        radius = _harmonics(_AROUND) @ series
        flat = centre + radius[:, None] * np.c_[np.cos(_AROUND), np.sin(_AROUND)]
        outlines.append(np.c_[flat, np.full(len(flat), level)])
    return np.array(outlines)


def _require_limb_proportions(pose: Pose) -> None:
    radii = pose.radii
    mean = radii.mean(axis=1)
    slenderness = pose.length / (2 * mean.max())
    if not 0.55 < slenderness < 6:
        raise NoLimbError(f"it is {slenderness:.2g} times as long as it is wide")
    if np.median(radii.max(axis=1) / radii.min(axis=1)) > 2:
        raise NoLimbError("its sections are far from round")
    if mean[0] < 0.2 * mean.max():
        raise NoLimbError("it ends in a point")
    end = pose.skin[pose.skin[:, 2] < 0.04 * mean[0]]
    if len(end) > 3 and _shadow(end, np.array([0, 0, 1.0])) > 0.7 * np.pi * mean[0] ** 2:
        raise NoLimbError("it has no rounded end: both of its ends are flat or open")


def _harmonics(angles: Floats) -> Floats:
    turns = np.outer(angles, _ORDERS)
    return np.asarray(np.c_[np.ones(len(angles)), np.cos(turns), np.sin(turns)])


def _centroid(outline: Floats) -> Floats:
    middle = outline.mean(axis=0)
    first = outline - middle
    second = np.roll(first, -1, axis=0)
    return np.asarray(middle + np.average(first + second, 0, np.cross(first, second)[:, 2]) / 3)


def _principal_axes(points: Floats) -> Floats:
    """Rows, from the longest to the shortest."""
    return np.asarray(np.linalg.eigh(np.cov(points.T))[1].T[::-1])


def _frame(axis: Floats) -> Floats:
    z = axis / np.linalg.norm(axis)
    y = np.cross(z, np.eye(3)[np.argmin(abs(z))])
    y /= np.linalg.norm(y)
    return np.array([np.cross(y, z), y, z])


def _shadow(points: Floats, along: Floats) -> float:
    try:
        return float(ConvexHull(points @ _frame(along)[:2].T).volume)
    except QhullError:  # they lie on a line
        return 0.0
