"""The socket's inner and outer surfaces, as rings of points from the plate up to the brim."""

import numpy as np

from limbwright.core.arrays import Floats

SPOKES = 24
_AROUND = np.linspace(0, 2 * np.pi, SPOKES, endpoint=False)
_FLARE_TURN = np.radians(45)
FLARE_HEIGHT = float(np.sin(_FLARE_TURN) / (1 - np.cos(_FLARE_TURN)))  # for each mm of flare
_BOWL_RINGS = 11
_NECK_FILLET = 7.0


def oval(girth: float, ovality: float) -> Floats:
    """The points (spokes, 2) of an ellipse that is `ovality` times as long in x as in y."""
    fine = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    perimeter = 2 * np.pi * np.hypot(ovality * np.sin(fine), np.cos(fine)).mean()
    return np.asarray(girth / perimeter * np.c_[ovality * np.cos(_AROUND), np.sin(_AROUND)])


def level_ring(outline: Floats, height: float | Floats) -> Floats:
    return np.column_stack([outline, np.broadcast_to(height, len(outline))])


def trim_heights(lateral: float, drop: float, outward: float) -> Floats:
    """The brim's height at each spoke: `drop` lower between the legs than on the outer side."""
    return np.asarray(lateral - drop * (1 - outward * np.sin(_AROUND)) / 2)


def limb_rings(floor: Floats, distal: Floats, top: Floats, flare: float) -> Floats:
    """The inner wall: a bowl from the floor to the distal ring, a cone to the top, then a flare."""
    up = (top - distal) / (top - distal)[:, 2:]
    flare_start = top - up * flare * FLARE_HEIGHT
    spread, rise = (distal - floor) * (1, 1, 0), (distal - floor)[:, 2:]
    # A cubic Bézier curve on each spoke, tangent to both the floor and the cone.
    handles = np.array([floor, floor + 0.35 * spread, distal - 0.55 * rise * up, distal])
    t = np.linspace(0, 1, _BOWL_RINGS)
    weights = np.c_[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
    bowl = np.tensordot(weights, handles, 1)
    bowl[1, :, 2] = floor[:, 2]  # the spline leaves the floor heading for this ring
    cone = np.linspace(distal, flare_start, 6)[1:]
    if flare == 0:
        return np.concatenate([bowl, cone])
    radial = top * (1, 1, 0) / np.linalg.norm(top[:, :2], axis=1, keepdims=True)
    radius = flare / (1 - np.cos(_FLARE_TURN))
    turns = np.linspace(0, _FLARE_TURN, 5)[1:, None, None]
    lip = flare_start + radius * (np.sin(turns) * up + (1 - np.cos(turns)) * radial)
    return np.concatenate([bowl, cone, lip])


def outer_rings(inner: Floats, wall: float, plate_radius: float, neck_height: float) -> Floats:
    """The outside: a round neck from z = 0, and a wall that thins from the plate's to `wall`."""
    around = np.roll(inner, -1, axis=1) - np.roll(inner, 1, axis=1)
    normals = np.cross(around, np.gradient(inner, axis=0, edge_order=2))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    # The reinforcement follows the square of the wall's flatness, and is gone where it is steep.
    extra = max(float(inner[0, :, 2].min()) - neck_height - wall, 0.0)
    thickness = wall + extra * np.clip(-normals[..., 2:], 0, 1) ** 2 * _fading(len(inner))
    shell = inner + thickness * normals
    reach = np.linalg.norm(shell[..., :2], axis=2).min(axis=1)
    first = min(int(np.argmax(np.append(reach, np.inf) > plate_radius + _NECK_FILLET)), _BOWL_RINGS)
    neck = oval(2 * np.pi * plate_radius, 1.0)
    foot = [level_ring(neck, height) for height in (0.0, neck_height / 3, neck_height)]
    return np.concatenate([foot, shell[first:]])


def _fading(count: int) -> Floats:
    return np.asarray(np.clip(1 - np.arange(count) / (_BOWL_RINGS - 1), 0, 1)[:, None, None])
