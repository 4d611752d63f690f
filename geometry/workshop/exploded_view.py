"""An assembly drawn apart, with balloons and a parts list. Runs in the CAD process."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

from limbwright.core.arrays import Floats
from limbwright.geometry.model import Body
from limbwright.geometry.workshop.features import rounds, whole_faced
from limbwright.geometry.workshop.jobs import Heading, Item
from limbwright.geometry.workshop.projecting import ISOMETRIC, Projection, project
from limbwright.geometry.workshop.sheet import (
    A3,
    COLUMN,
    MARGIN,
    ROW,
    Sheet,
    show_scale,
    spread,
)

_SWELL = 1.35  # of every distance between parts, before each slides clear of the others
_BALLOON = 3.4
_ROOM = np.array([40.0, 16.0])
_HEADINGS = np.array([(np.cos(a), np.sin(a)) for a in np.radians(np.arange(0, 180, 15))])


@dataclass(eq=False)
class _Piece:
    number: int
    seen: Projection
    reach: Floats  # (2, headings): how far its outline goes each way
    centre: Floats  # in the model
    ways: Floats  # (ways, 3) along which it may slide
    start: Floats | None = None
    shift: Floats | None = None


def write_exploded_view(items: Sequence[Item], name: str, heading: Heading, path: Path) -> None:
    pieces = [_piece(item.number, body) for item in items for body in item.bodies]
    _explode(pieces)
    corners = np.vstack([piece.seen.bounds + piece.shift for piece in pieces])
    low, high = corners.min(axis=0), corners.max(axis=0)

    def fit(size: tuple[float, float]) -> float:
        return float(((np.array(size) - 2 * MARGIN - (COLUMN, 0) - _ROOM) / (high - low)).min())

    size = max(A3, A3[::-1], key=fit)
    sheet, scale = Sheet(heading, size), fit(size)
    origin = np.array([MARGIN + sheet.column, sheet.height]) / 2 - scale * (low + high) / 2
    for piece in pieces:
        at = origin + scale * piece.shift
        sheet.lines((at + scale * line for line in piece.seen.tangent), "thin")
        sheet.lines((at + scale * line for line in piece.seen.visible), "outline")
        trail = np.array([piece.start, piece.shift]) + ISOMETRIC[:2] @ piece.centre
        sheet.lines([origin + scale * trail], "centre")
    _balloons(sheet, pieces, origin, scale)

    masses = [item.mass * item.quantity for item in items if item.mass is not None]
    cells = {
        "Mass": heading.mass(sum(masses) if masses else None),
        "Parts": str(sum(item.quantity for item in items)),
        "Scale": show_scale(scale),
        "Projection": "isometric",
    }
    floor = sheet.title_block(f"{name}, exploded", cells)
    rows = [
        [str(i.number), i.name, str(i.quantity), i.process, i.material_name, heading.mass(i.mass)]
        for i in items
    ]
    room = int((sheet.height - MARGIN - floor) / ROW) - 2
    if len(rows) > room:
        rows[room:] = [["", f"{len(rows) - room} more in bom.csv"]]
    columns = {"No.": 8, "Part": 33, "Qty": 9, "Process": 17, "Material": 38, "Each": 15}
    sheet.table(sheet.height - MARGIN, columns, rows)
    sheet.save(path, name)


def _piece(number: int, body: Body) -> _Piece:
    solid = whole_faced(body)
    seen = project(solid, ISOMETRIC, hidden=False)
    points = np.vstack(seen.visible + seen.tangent)
    along = points[ConvexHull(points, qhull_options="QJ").vertices] @ _HEADINGS.T
    # A pin, a screw or a link leaves along the axis that most of its round faces share.
    found = rounds(solid, classify=False)
    main = max(found, key=lambda each: each.diameter * each.length, default=None)
    is_axial = main and all(abs(each.direction @ main.direction) > 0.99 for each in found)
    ways = main.direction[None] if main and is_axial else np.eye(3)
    if np.linalg.norm(ISOMETRIC[:2] @ ways[0]) < 0.3:
        ways = np.eye(3)
    reach = np.array([along.min(axis=0), along.max(axis=0)])
    return _Piece(number, seen, reach, np.mean(body.bounds, axis=0), ways)


def _explode(pieces: Sequence[_Piece]) -> None:
    """The largest first, each slides by the shortest way until it hides none that is placed."""
    centres = np.array([piece.centre for piece in pieces])
    middle = np.median(centres, axis=0)
    extent = float(np.ptp(np.array([piece.reach for piece in pieces]), axis=(0, 1)).max())
    gap, steps = extent / 120, np.linspace(0, 1, 200) ** 2 * extent * len(pieces) ** 0.5 * 2
    placed = np.empty((0, 2, len(_HEADINGS)))
    for piece in sorted(pieces, key=lambda piece: -np.ptp(piece.reach, axis=0).mean()):
        piece.start = ISOMETRIC[:2] @ (piece.centre - middle) * (_SWELL - 1)
        ways = np.vstack([piece.ways, -piece.ways])
        is_inward = ways @ (piece.centre - middle) < -gap / 4
        shifts = piece.start + steps[:, None, None] * (ways @ ISOMETRIC[:2].T)
        reach = (piece.reach + (shifts @ _HEADINGS.T)[:, :, None])[:, :, None]
        apart = (reach[..., 0, :] > placed[:, 1] + gap) | (reach[..., 1, :] < placed[:, 0] - gap)
        is_clear = apart.any(axis=-1).all(axis=-1)
        cost = steps[:, None] * (1 + 2 * is_inward) + ~is_clear * 10 * steps[-1]
        best = np.unravel_index(cost.argmin(), cost.shape)
        piece.shift = shifts[best]
        placed = np.concatenate([placed, reach[best]])


def _balloons(sheet: Sheet, pieces: Sequence[_Piece], origin: Floats, scale: float) -> None:
    """One for each item, in a column on the side where its outermost piece lies."""
    middle = (MARGIN + sheet.column) / 2
    outlines = [origin + scale * (np.vstack(p.seen.visible) + p.shift) for p in pieces]
    tips: dict[int, Floats] = {}
    for piece, points in zip(pieces, outlines, strict=True):
        tip = points[np.abs(points[:, 0] - middle).argmax()]
        tips[piece.number] = max(
            tip, tips.get(piece.number, tip), key=lambda at: abs(at[0] - middle)
        )
    across = np.vstack(outlines)[:, 0]
    for is_left, x in ((True, across.min() - 11), (False, across.max() + 11)):
        side = sorted(
            (n for n in tips if (tips[n][0] < middle) == is_left), key=lambda n: tips[n][1]
        )
        heights = spread([tips[number][1] for number in side], 2 * _BALLOON + 1)
        for number, y in zip(side, heights, strict=True):
            sheet.lines([[tips[number], (x, y)]])
            sheet.circle(tips[number], 0.4, "black")
            sheet.circle((x, y), _BALLOON, "white")
            sheet.text((x, y - 0.2), str(number), 3.0, ha="center")
