"""Where each part of an exploded view goes. Runs in the CAD process."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull

from limbwright.core.arrays import Floats
from limbwright.geometry.model import Body
from limbwright.geometry.workshop.features import rounds, whole_faced
from limbwright.geometry.workshop.projecting import ISOMETRIC, Projection, project

_HEADINGS = np.array([(np.cos(a), np.sin(a)) for a in np.radians(np.arange(0, 180, 15))])
_TOUCHING = 1.5  # mm between two boxes
# What a millimetre of sliding costs, where one along a part's own axis costs 1.
_SIDEWAYS, _INWARD, _HEAD_LAST = 3.0, 3.0, 20.0


@dataclass(eq=False)
class Piece:
    number: int
    seen: Projection
    reach: Floats  # (2, headings): how far its outline goes each way
    box: Floats  # (2, 3) in the model
    centre: Floats
    ways: Floats  # (ways, 3) along which it may slide
    costs: Floats  # (ways,)
    is_pin: bool  # a screw or an axle, which passes through other parts
    start: Floats = field(default_factory=lambda: np.zeros(3))  # carried along by its neighbour
    moved: Floats = field(default_factory=lambda: np.zeros(3))

    @property
    def shift(self) -> Floats:
        """On the sheet, at full size."""
        return ISOMETRIC[:2] @ self.moved

    @property
    def size(self) -> float:
        return float(np.ptp(self.reach, axis=0).mean())

    def gap_to(self, other: "Piece") -> float:
        return float(max((self.box[0] - other.box[1]).max(), (other.box[0] - self.box[1]).max()))


def piece_of(number: int, body: Body) -> Piece:
    solid, box = whole_faced(body), np.array(body.bounds)
    seen = project(solid, ISOMETRIC, hidden=False)
    points = np.vstack(seen.visible + seen.tangent)
    along = points[ConvexHull(points, qhull_options="QJ").vertices] @ _HEADINGS.T
    ways, costs = np.vstack([np.eye(3), -np.eye(3)]), np.ones(6)
    is_pin = False
    # A pin, a screw or a link leaves along the axis that its round faces share.
    found = rounds(solid, classify=False)
    main = max(found, key=lambda each: each.diameter * each.length, default=None)
    if main and all(abs(each.direction @ main.direction) > 0.99 for each in found):
        is_pin = not any(each.is_hole for each in found) and main.length > main.diameter
        head = max(found, key=lambda each: each.diameter)
        lean = (head.ends.mean(axis=0) - box.mean(axis=0)) @ main.direction
        has_head = is_pin and head.diameter > main.diameter and bool(abs(lean) > main.length / 4)
        if np.linalg.norm(ISOMETRIC[:2] @ main.direction) > 0.3:
            ways = np.vstack([np.outer([1, -1], main.direction * (np.sign(lean) or 1)), ways])
            costs = np.array([1, _HEAD_LAST if has_head else 1, *[_SIDEWAYS * (1 + is_pin)] * 6])
    reach = np.array([along.min(axis=0), along.max(axis=0)])
    return Piece(number, seen, reach, box, np.array(solid.Center().toTuple()), ways, costs, is_pin)


def explode(pieces: Sequence[Piece]) -> None:
    """From the largest outward, each follows a neighbour and then slides clear of all others."""
    extent = float(np.ptp(np.array([piece.reach for piece in pieces]), axis=(0, 1)).max())
    steps = np.linspace(0, 1, 200) ** 2 * extent * len(pieces) ** 0.5 * 2
    waiting = sorted(pieces, key=lambda piece: -piece.size)
    placed = [waiting.pop(0)]
    while waiting:
        piece = min(waiting, key=lambda each: max(min(map(each.gap_to, placed)), _TOUCHING))
        waiting.remove(piece)
        _slide(piece, placed, steps, extent / 80)
        placed.append(piece)


def _slide(piece: Piece, placed: Sequence[Piece], steps: Floats, gap: float) -> None:
    nearest = max(min(map(piece.gap_to, placed)), _TOUCHING)
    touching = [other for other in placed if piece.gap_to(other) <= nearest]
    leader = min(touching, key=lambda other: np.linalg.norm(other.centre - piece.centre))
    piece.start = leader.moved
    moves = piece.start + steps[:, None, None] * piece.ways  # (steps, ways, 3)

    taken = np.array([other.reach + _HEADINGS @ other.shift for other in placed])
    reach = (piece.reach + (moves @ ISOMETRIC[:2].T @ _HEADINGS.T)[:, :, None])[:, :, None]
    apart = (reach[..., 0, :] > taken[:, 1] + gap) | (reach[..., 1, :] < taken[:, 0] - gap)
    faults = 2 * ~apart.any(axis=-1).all(axis=-1)
    costs = piece.costs
    if not piece.is_pin:
        costs = costs * np.where(piece.ways @ (piece.centre - leader.centre) < -1, _INWARD, 1)
        # It must not pass a part in its way, or the view would show them in the wrong order.
        for other in (other for other in placed if not other.is_pin):
            is_level = (piece.box[0] < other.box[1]) & (other.box[0] < piece.box[1])
            is_in_way = (is_level | (np.abs(piece.ways) > 0.7)).all(axis=1)
            before = piece.ways @ (piece.centre - other.centre)
            after = before + ((moves - other.moved) * piece.ways).sum(axis=2)
            faults = np.maximum(faults, is_in_way & (np.abs(before) > 1) & (before * after < 0))
    total = steps[:, None] * costs + faults * 2 * _HEAD_LAST * steps[-1]
    piece.moved = moves[np.unravel_index(total.argmin(), total.shape)]
