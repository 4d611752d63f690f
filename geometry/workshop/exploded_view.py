"""An assembly drawn apart, with balloons and a parts list. Runs in the CAD process."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.geometry.workshop.exploding import Piece, explode, piece_of
from limbwright.geometry.workshop.jobs import Heading, Item
from limbwright.geometry.workshop.projecting import ISOMETRIC
from limbwright.geometry.workshop.sheet import (
    A3,
    COLUMN,
    MARGIN,
    ROW,
    Sheet,
    show_scale,
    spread,
)

_BALLOON = 3.4
_ROOM = np.array([40.0, 16.0])


def write_exploded_view(items: Sequence[Item], name: str, heading: Heading, path: Path) -> None:
    pieces = [piece_of(item.number, body) for item in items for body in item.bodies]
    explode(pieces)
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
        trail = (np.array([piece.start, piece.moved]) + piece.centre) @ ISOMETRIC[:2].T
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


def _balloons(sheet: Sheet, pieces: Sequence[Piece], origin: Floats, scale: float) -> None:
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
