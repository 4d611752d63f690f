"""A socket's wall round a rectified limb, standing on its plate in the set alignment."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter
from scipy.spatial.transform import Rotation

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.geometry.scans import rings
from limbwright.geometry.scans.settings import Fitting, by_level
from limbwright.geometry.scans.trimming import Anatomy

_RING_SPACING = 5.0  # of the CAD surfaces
_LIP_HEIGHT = 2.5  # for each mm that it turns out
_STEEP = 0.5  # the wall's normal dips by 30° where the limb's end meets its side
_LEAST_NECK = 2.0  # between the plate's underside and where the wall would otherwise lie
_THINNEST = 0.9  # of the wall asked for
_RIM_RINGS = 4  # over which the wall is tied to the plate's rim


@dataclass(frozen=True, eq=False, repr=False)
class Shell:
    """Points that the CAD surfaces pass through, in the frame of the plate."""

    inner: Floats  # from a flat ring at the limb's end to the brim
    outer: Floats  # from the rim of the plate's underside to the brim
    from_limb: Floats  # (4, 4)
    thinnest: float

    def place(self, points: Floats) -> Floats:
        return _moved(points, self.from_limb)

    def unplace(self, points: Floats) -> Floats:
        return np.asarray((points - self.from_limb[:3, 3]) @ self.from_limb[:3, :3])


def build_shell(
    surface: Floats,
    anatomy: Anatomy,
    fitting: Fitting,
    even_wall: float,
    plate: tuple[float, float],
    outward: float,
    where: str,
) -> Shell:
    """`plate` is its diameter, and its thickness under the limb's end."""
    wall = fitting.wall_by_level or even_wall
    key = "wall_by_level" if fitting.wall_by_level else "wall"
    cup = _trimmed(surface, anatomy.trim, fitting.lip)
    thickness = by_level(wall, cup[..., 2])
    outside = rings.offset(cup, thickness)
    matrix = _alignment(cup, anatomy.amputation, fitting, plate[1], outward)
    inner, outer = _moved(cup, matrix), _moved(outside, matrix)
    if (shortfall := _LEAST_NECK - outer[..., 2].min()) > 0.05:
        raise InputError(
            f"{where}.plate_thickness = {plate[1]:g}: it must stand out of the wall under the "
            f"limb's end. Make it at least {np.ceil(plate[1] + shortfall):g}."
        )
    outer = _on_plate(outer, plate[0] / 2, outward, where)
    inner, outer = _flat_ended(_for_cad(inner)), _for_cad(outer)
    outer[0, :, 2] = 0.0

    fine, points = rings.refined(outer, 3), rings.refined(inner, 3).reshape(-1, 3)
    heights, nearest = rings.distances(fine, points)
    gaps = np.copysign(np.linalg.norm(points - fine.reshape(-1, 3)[nearest], axis=1), -heights)
    levels = (points - matrix[:3, 3]) @ matrix[:3, 2]
    shares = gaps / by_level(wall, levels)
    place = rings.fold(cup, outside)
    if place is not None or shares.min() < _THINNEST:
        level = levels[np.argmin(shares)] if place is None else place[2]
        raise InputError(
            f"{where}.{key}: so thick a wall cannot follow the shape {level:.0f} mm above the "
            "limb's end. Make it thinner there, widen any press, or raise smoothing."
        )
    return Shell(inner, outer, matrix, float(gaps.min()))


def _moved(points: Floats, matrix: Floats) -> Floats:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def _trimmed(surface: Floats, trim: Floats, lip: float) -> Floats:
    """Up to the trim line it is the surface itself. Above, it curls away from the skin."""
    start = rings.lengths_where(surface, surface[..., 2], trim)
    ends = start + _LIP_HEIGHT * lip
    at = np.linspace(0, ends, round(ends.mean() / 1.5))
    cup = rings.resampled(surface, at)
    if not lip:
        return cup
    curl = lip * (np.maximum(at - start, 0) / (_LIP_HEIGHT * lip)) ** 2
    return np.asarray(cup + curl[..., None] * rings.normals(cup, 2 * lip))


def _alignment(
    cup: Floats, amputation: str, fitting: Fitting, floor: float, outward: float
) -> Floats:
    """The limb turns about its end, and rests `floor` above the plate's underside."""
    given = fitting.alignment
    # A flexed knee leans the shank's top forward; a flexed hip leans the thigh's top back.
    lean = given.flexion if amputation == "transtibial" else -given.flexion
    angles = (-outward * given.adduction, lean, -outward * given.rotation)
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
    matrix[:3, 3] = -given.forward, -outward * given.outward, floor - (cup @ matrix[2, :3]).min()
    return matrix


def _on_plate(outer: Floats, radius: float, outward: float, where: str) -> Floats:
    """The wall's lower part is drawn down and out to the plate's rim, so it only gains material.

    Each spoke starts where it passes over that rim or, on a thin limb, where it turns upward.
    """
    reach = np.linalg.norm(outer[..., :2], axis=2)
    if reach[0].max() > 0.85 * radius:
        x, y, _ = outer[0].mean(axis=0)
        raise InputError(
            f"{where}.alignment: the limb's end lies at or past the plate's rim, {x:.0f} mm "
            f"forward and {outward * y:.0f} mm outward of its centre. Shift the plate that way, or "
            "enlarge plate_diameter."
        )
    is_side = rings.normals(outer, 8.0)[..., 2] + _STEEP
    start = np.minimum(
        rings.lengths_where(outer, reach, radius), rings.lengths_where(outer, is_side, 0)
    )
    start = _blurred(start)
    ends = rings.lengths(outer)[-1]
    at = np.linspace(start, ends, len(outer))
    wall = rings.resampled(outer, at)
    angles = rings.spoke_angles(outer.shape[1])
    pull = radius * np.c_[np.cos(angles), np.sin(angles), 0 * angles] - wall[0]
    span = min(np.linalg.norm(pull, axis=1).max() + 1.2 * reach.mean(), 0.8 * (ends - start).min())
    fading = np.clip(1 - (at - start) / span, 0, 1) ** 3
    return _kept_outside(wall + fading[..., None] * pull, outer)


def _kept_outside(drawn: Floats, outer: Floats) -> Floats:
    """Under a lopsided end the pull is partly sideways, and would thin the wall on one side."""
    free = np.minimum(np.arange(len(drawn)) / _RIM_RINGS, 1)[:, None]
    for _ in range(3):
        inside = -rings.distances(outer, drawn.reshape(-1, 3))[0].reshape(drawn.shape[:2])
        lack = maximum_filter(np.maximum(inside, 0), 5, mode=rings.EDGES)
        lack = gaussian_filter(lack, 2.5, mode=rings.EDGES)
        drawn = drawn + (free * lack)[..., None] * rings.normals(drawn, 4.0)
    return drawn


def _blurred(values: Floats) -> Floats:
    """Only the lowest harmonics round the limb."""
    return np.fft.irfft(np.fft.rfft(values)[:4], len(values))


def _for_cad(fine: Floats) -> Floats:
    fine = fine[:, ::2]
    ends = rings.lengths(fine)[-1]
    return rings.resampled(fine, np.linspace(0, ends, round(ends.mean() / _RING_SPACING) + 1))


def _flat_ended(inner: Floats) -> Floats:
    """The first ring is laid in a plane, to be closed by a flat face."""
    arms = inner[0] - inner[0].mean(axis=0)
    normal = np.linalg.svd(arms, full_matrices=False)[2][2]
    inner[0] -= np.outer(arms @ normal, normal)
    return inner
