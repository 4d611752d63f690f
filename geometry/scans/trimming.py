"""The kind of limb, its knee and its trim line: as given, or else as is usual."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.scans import rings
from limbwright.geometry.scans.limb import Limb
from limbwright.geometry.scans.settings import SIDES, Fitting, Rows

_KNEE_ABOVE_TENDON = 19.0
_SCAN_ABOVE_KNEE = 55.0
_THIGH_GIRTH = 0.24  # of stature: halfway up, a thigh is thicker than this and a shank thinner
# From the knee centre: over half the kneecap, over the condyles, and clear of the hamstrings.
_TRANSTIBIAL = {"anterior": 5.0, "lateral": 35.0, "posterior": -20.0, "medial": 35.0}
# As shares of the scan's length: lowest between the legs.
_TRANSFEMORAL = {"anterior": 0.94, "lateral": 0.97, "posterior": 0.92, "medial": 0.86}
_LOWEST_TRIM = 50.0
_STEEPEST_TRIM = 2.0  # rise over run


@dataclass(frozen=True, eq=False, repr=False)
class Anatomy:
    amputation: str
    knee_level: float | None  # of a transtibial limb
    trim: Floats  # the level on each spoke
    remarks: tuple[str, ...]


def read_anatomy(limb: Limb, fitting: Fitting, person: Person, where: str) -> Anatomy:
    remarks, knee = [], None
    girth, has_tendon = rings.girth(limb.skin, limb.length / 2), "MPT" in limb.landmarks
    is_shank = has_tendon or bool(fitting.knee_level) or girth < _THIGH_GIRTH * person.stature
    likely = "transtibial" if is_shank else "transfemoral"
    amputation = fitting.amputation or likely
    if not fitting.amputation and not has_tendon and not fitting.knee_level:
        remarks.append(
            f"The limb was taken to be {likely}, by its girth of {girth:.0f} mm halfway up. "
            f'Confirm it with amputation = "{likely}".'
        )
    elif amputation != likely:
        remarks.append(f"The socket is {amputation}, but the scanned limb looks {likely}.")
    if amputation == "transfemoral":
        if fitting.knee_level:
            raise InputError(
                f"{where}.knee_level = {fitting.knee_level:g}: a transfemoral limb has no knee. "
                "Remove it; knee_distance places the prosthetic one."
            )
        usual = {side: share * limb.length for side, share in _TRANSFEMORAL.items()}
    else:
        knee = fitting.knee_level or _likely_knee(limb)
        if not fitting.knee_level and not has_tendon:
            remarks.append(
                f"The knee centre was assumed {knee:.0f} mm above the limb's end. The loads and "
                "the usual trim line depend on it: measure it, and give knee_level."
            )
        top = limb.length - 2.5 * fitting.lip
        usual = {side: min(knee + rise, top) for side, rise in _TRANSTIBIAL.items()}
    trim = _trim_line(limb, fitting, usual, person.outward, where)
    return Anatomy(amputation, knee, trim, tuple(remarks))


def _likely_knee(limb: Limb) -> float:
    if "MPT" in limb.landmarks:
        return float(limb.landmarks["MPT"][2]) + _KNEE_ABOVE_TENDON
    return max(limb.length - _SCAN_ABOVE_KNEE, 0.6 * limb.length)


def _trim_line(
    limb: Limb, fitting: Fitting, usual: dict[str, float], outward: float, where: str
) -> Floats:
    """The sides that are not given keep their usual levels, unless other angles are given."""
    given = fitting.trim
    rows: Rows = given if isinstance(given, tuple) else () if given is None else ((0.0, given),)
    for _, level in rows:
        if not _LOWEST_TRIM <= level <= limb.length + 1:
            raise InputError(
                f"{where}.trim: a level of {level:g} mm is off the scan. Keep it from "
                f"{_LOWEST_TRIM:g} to {limb.length:.0f} mm above the limb's end."
            )
    points = dict(rows)
    if not isinstance(given, float) and points.keys() <= set(SIDES.values()):
        points = {SIDES[side]: level for side, level in usual.items()} | points
    angles, levels = np.array(sorted(points.items())).T
    curve = PchipInterpolator(np.r_[angles - 360, angles, angles + 360], np.tile(levels, 3))
    spokes = limb.skin.shape[1]
    line = curve(np.degrees(outward * rings.spoke_angles(spokes)) % 360)
    line = gaussian_filter1d(line, 1.5, mode="wrap")  # a brim has no corners
    run = rings.girth(limb.skin, line.min()) / spokes
    if abs(line - np.roll(line, 1)).max() > _STEEPEST_TRIM * run:
        raise InputError(
            f"{where}.trim: it rises more than {_STEEPEST_TRIM:g} mm for each mm round the limb. "
            "Bring its levels closer together, or its angles farther apart."
        )
    return np.asarray(line)
