"""Surfaces as grids of points, (rings, spokes, 3): from the end up, and anticlockwise from +x."""

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.spatial import ConvexHull, KDTree

from limbwright.core.arrays import Floats, Integers

EDGES = ("nearest", "wrap")  # how a filter carries on past the rings, and past the spokes


def spoke_angles(count: int) -> Floats:
    return np.linspace(0, 2 * np.pi, count, endpoint=False)


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def area_vectors(rings: Floats) -> Floats:
    """Outward, and as long as the area that each point stands for."""
    around = (np.roll(rings, -1, axis=1) - np.roll(rings, 1, axis=1)) / 2
    return np.cross(around, np.gradient(rings, axis=0, edge_order=2))


def normals(rings: Floats, blur: float = 0.0) -> Floats:
    """Outward, and averaged over about `blur` mm."""
    exact = unit(area_vectors(rings))
    if not blur:
        return exact
    rise = np.linalg.norm(np.diff(rings, axis=0), axis=2).mean()
    girths = np.linalg.norm(rings - np.roll(rings, 1, axis=1), axis=2).sum(axis=1)
    orders = np.arange(rings.shape[1] // 2 + 1)
    # The first harmonic is the ring's own roundness, which is kept.
    kept = np.exp(-2 * (np.pi * blur / girths[:, None]) ** 2 * np.maximum(orders**2 - 1, 0))
    around = np.fft.irfft(np.fft.rfft(exact, axis=1) * kept[..., None], rings.shape[1], axis=1)
    return unit(gaussian_filter1d(around, blur / rise, axis=0, mode="nearest"))


def offset(rings: Floats, distance: Floats) -> Floats:
    """Moved outward by `distance` (rings, spokes). Blurred normals do not cross in a hollow."""
    way = normals(rings, 1.3 * float(abs(distance).mean()))
    slant = np.clip((way * normals(rings)).sum(axis=2), 0.8, 1)
    moved = rings + (distance / slant)[..., None] * way
    # An offset sharpens a hollow into a crease. That is filled, as resin or gel would fill it.
    width = 0.5 * float(abs(distance).mean())
    steps = [np.linalg.norm(np.diff(rings, axis=axis), axis=2).mean() for axis in (0, 1)]
    for _ in range(3):
        blurred = gaussian_filter(moved, [*np.divide(width, steps), 0], mode=(*EDGES, "nearest"))
        moved = moved + np.maximum(((blurred - moved) * way).sum(axis=2), 0)[..., None] * way
    return np.asarray(moved)


def fold(rings: Floats, moved: Floats) -> Floats | None:
    """A point of `rings` at which the surface `moved` has turned over, if there is one."""
    facing = (normals(rings) * normals(moved)).sum(axis=2)
    return rings.reshape(-1, 3)[np.argmin(facing)] if facing.min() < 0.2 else None


def lengths(rings: Floats) -> Floats:
    """Along each spoke, up to each ring."""
    steps = np.linalg.norm(np.diff(rings, axis=0), axis=2)
    return np.vstack([np.zeros(rings.shape[1]), np.cumsum(steps, axis=0)])


def lengths_where(rings: Floats, values: Floats, wanted: Floats | float) -> Floats:
    """How far along each spoke `values` (rings, spokes) first rise to `wanted`."""
    rising = np.maximum.accumulate(values).T
    targets = np.broadcast_to(wanted, len(rising))
    return np.array(list(map(np.interp, targets, rising, lengths(rings).T)))


def resampled(rings: Floats, at: Floats) -> Floats:
    """The points at the lengths `at` (any number, spokes) along each spoke."""
    count, spokes, _ = rings.shape
    numbers, pairs = np.arange(count), zip(at.T, lengths(rings).T, strict=True)
    places = np.column_stack([np.interp(new, known, numbers) for new, known in pairs])
    spans = np.minimum(places.astype(int), count - 2)
    cubics = CubicSpline(numbers, rings).c[:, spans, np.arange(spokes)]
    return np.asarray(polynomial.polyval((places - spans)[..., None], cubics[::-1], tensor=False))


def up_to(rings: Floats, level: Floats | float, step: float) -> Floats:
    """The surface below `level`, which may differ by spoke, in rings about `step` apart."""
    ends = lengths_where(rings, rings[..., 2], level)
    return resampled(rings, np.linspace(0, ends, max(round(ends.mean() / step), 6) + 1))


def refined(rings: Floats, times: int) -> Floats:
    """More points of the spline that the CAD kernel lays through `rings`."""
    count, spokes, _ = rings.shape
    closed = np.concatenate([rings, rings[:, :1]], axis=1)
    around = CubicSpline(np.arange(spokes + 1), closed, axis=1, bc_type="periodic")
    along = CubicSpline(np.arange(count), around(np.arange(spokes * times) / times))
    return np.asarray(along(np.arange((count - 1) * times + 1) / times))


def section(rings: Floats, level: float) -> Floats:
    """(spokes, 2), where the surface first rises to `level`."""
    heights = np.maximum.accumulate(rings[..., 2]).T
    return np.array(
        [
            [np.interp(level, z, spoke[:, 0]), np.interp(level, z, spoke[:, 1])]
            for z, spoke in zip(heights, rings.swapaxes(0, 1), strict=True)
        ]
    )


def girth(rings: Floats, level: float) -> float:
    """As a tape measures it: across hollows."""
    return float(ConvexHull(section(rings, level)).area)


def volume(rings: Floats, level: float) -> float:
    """Enclosed below `level`."""
    cup = up_to(rings, level, 1.5) - (0, 0, level)  # so that the lid adds nothing
    cup = np.concatenate([np.broadcast_to(cup[0].mean(axis=0), cup[:1].shape), cup])
    beside = np.roll(cup, -1, axis=1)
    lower = np.cross(beside[:-1], beside[1:]) + np.cross(beside[1:], cup[1:])
    return float((cup[:-1] * lower).sum() / 6)


def distances(rings: Floats, points: Floats) -> tuple[Floats, Integers]:
    """How far outside a fine grid each point lies, and the flat index of its nearest node."""
    nodes = rings.reshape(-1, 3)
    gaps, nearest = KDTree(nodes, balanced_tree=False, compact_nodes=False).query(points)
    heights = ((points - nodes[nearest]) * normals(rings).reshape(-1, 3)[nearest]).sum(axis=1)
    # The tangent plane stands for the surface only as far as the next node.
    cell = np.linalg.norm(rings[1:] - np.roll(rings[:-1], 1, axis=1), axis=2).max()
    beyond = np.sqrt(np.maximum(gaps**2 - max(cell, 4.0) ** 2, 0))
    return np.copysign(np.maximum(abs(heights), beyond), heights), nearest
