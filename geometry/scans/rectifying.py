"""From the limb's skin to the shape that is to hold it: liner, reduction, reliefs and presses."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError, suggestion
from limbwright.geometry.scans import rings
from limbwright.geometry.scans.limb import Limb
from limbwright.geometry.scans.settings import Fitting, Patch, by_level

HEADROOM = 30.0  # the skin is carried on straight up by this much, for the lip
_FARTHEST_POINT = 15.0  # mm from the skin, for the place of a patch


@dataclass(frozen=True, eq=False, repr=False)
class Rectified:
    """Each stage, on the same grid."""

    lined: Floats
    reduced: Floats
    final: Floats
    patch_centres: dict[str, Floats]  # by key


def rectify(limb: Limb, fitting: Fitting, outward: float, where: str) -> Rectified:
    rises = np.arange(1.5, HEADROOM + 1, 1.5)[:, None, None] * np.array([0, 0, 1.0])
    skin = np.concatenate([limb.skin, limb.skin[-1] + rises])
    # Offsets are taken before the skin is carried on, as the joint is a crease.
    lined = rings.offset(limb.skin, by_level(fitting.liner, limb.skin[..., 2]))
    if (place := rings.fold(limb.skin, lined)) is not None:
        raise InputError(
            f"{where}.liner: so thick a liner cannot follow the hollow {place[2]:.0f} mm above "
            "the limb's end. Make it thinner, or raise smoothing."
        )
    lined = np.concatenate([lined, lined[-1] + rises])
    reduced = _reduced(lined, by_level(fitting.reduction, lined[..., 2]) / 100)
    shift, centres = np.zeros(skin.shape[:2]), {}
    for kind, sign, patches in (("relief", 1, fitting.relief), ("press", -1, fitting.press)):
        for number, patch in enumerate(patches, 1):
            key = f"{kind}[{number}]"
            centres[key] = _centre(patch, limb, outward, f"{where}.{key}")
            shift += sign * patch.depth * _bump(skin, centres[key], patch)
    final = reduced + shift[..., None] * rings.normals(reduced, 6.0)
    if (place := rings.fold(reduced, final)) is not None:
        key = min(centres, key=lambda key: float(np.linalg.norm(centres[key] - place)))
        raise InputError(f"{where}.{key}: it is too deep for its size. Make it wider or shallower.")
    return Rectified(lined, reduced, final, centres)


def _reduced(surface: Floats, share: Floats) -> Floats:
    """Each section shrinks by `share` of its area about its middle. The length is kept."""
    middles = surface.mean(axis=1)
    spine = polynomial.polyfit(middles[:, 2], middles[:, :2], 2)
    x, y = polynomial.polyval(surface[..., 2], spine)
    middle = np.dstack([x, y, surface[..., 2]])
    return np.asarray(middle + (surface - middle) * np.sqrt(1 - share)[..., None])


def _centre(patch: Patch, limb: Limb, outward: float, where: str) -> Floats:
    if isinstance(patch.at, str):
        if patch.at.strip().upper() not in limb.landmarks:
            raise InputError(
                f'{where}.at = "{patch.at}": the scan has no such landmark. '
                + (
                    suggestion(patch.at, limb.landmarks)
                    if limb.landmarks
                    else "Give level and angle."
                )
            )
        return limb.landmarks[patch.at.strip().upper()]
    if patch.at is not None:
        point = limb.place(np.array(patch.at))
        gap = float(np.linalg.norm(limb.skin - point, axis=2).min())
        if gap > _FARTHEST_POINT:
            raise InputError(
                f"{where}.at = {list(patch.at)}: it lies {gap:.0f} mm from the skin. Give a point "
                "of the scan, in the file's own frame and unit."
            )
        return point
    if not patch.level:
        return np.asarray(limb.skin.reshape(-1, 3)[np.argmin(limb.skin[..., 2])])
    if patch.level > limb.length:
        raise InputError(
            f"{where}.level = {patch.level:g}: the scan ends {limb.length:.0f} mm above the "
            "limb's end. Lower it."
        )
    outline = rings.section(limb.skin, patch.level)
    angle, known = outward * np.radians(patch.angle or 0.0), rings.spoke_angles(len(outline))
    x, y = (np.interp(angle, known, values, period=2 * np.pi) for values in outline.T)
    return np.array([x, y, patch.level])


def _bump(skin: Floats, centre: Floats, patch: Patch) -> Floats:
    """One at the centre, falling smoothly to nothing at the oval's edge."""
    arms = skin - centre
    reach = np.linalg.norm(arms, axis=2)
    ring, spoke = np.unravel_index(np.argmin(reach), reach.shape)
    around = rings.unit(skin[ring, (spoke + 1) % skin.shape[1]] - skin[ring, spoke - 1])
    along = np.cross(rings.normals(skin, 6.0)[ring, spoke], around)
    # Whatever does not lie along the limb lies round it, so the far side stays untouched.
    up = arms @ rings.unit(along)
    across = np.sqrt(np.maximum(reach**2 - up**2, 0))
    share = 2 * np.hypot(across / patch.width, up / (patch.height or patch.width))
    return np.asarray(np.cos(np.pi / 2 * np.minimum(share, 1)) ** 2)
