"""The drawing of one part, in third-angle projection. Runs in the CAD process."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from limbwright.core.arrays import Floats, as_vector, format_vector
from limbwright.core.directions import show_direction
from limbwright.geometry.workshop.features import Round, Squared, levels, radii, rounds, squared
from limbwright.geometry.workshop.jobs import Heading, Item
from limbwright.geometry.workshop.projecting import ISOMETRIC, project
from limbwright.geometry.workshop.sheet import (
    COLUMN,
    MARGIN,
    ROW,
    Sheet,
    show_scale,
    spread,
    standard_scale,
)

# Rows: to the right, up, and towards the eye. View n looks along axis n.
_VIEWS = np.array(
    [[[0, 0, -1], [0, 1, 0], [1, 0, 0]], [[1, 0, 0], [0, 0, -1], [0, 1, 0]], np.eye(3)], dtype=float
)
_NAMES = ("RIGHT", "TOP", "FRONT")
_ROOM = 38.0  # left of and below the views, for dimensions
_BETWEEN = 34.0
_MOST_LEVELS, _MOST_RADII = 12, 10


@dataclass(frozen=True, eq=False)
class _View:
    axes: Floats
    origin: Floats  # where the part's own lies on the sheet
    scale: float

    def place(self, points: Floats) -> Floats:
        return self.origin + self.scale * np.asarray(points) @ self.axes[:2].T


def write_drawing(item: Item, heading: Heading, path: Path) -> None:
    part, sheet = squared(item.bodies[0]), Sheet(heading)
    views = _lay_out(sheet, part.size)
    for name, view in zip(_NAMES, views, strict=True):
        seen = project(part.solid, view.axes)
        for pen, lines in (
            ("hidden", seen.hidden),
            ("thin", seen.tangent),
            ("visible", seen.visible),
        ):
            sheet.lines((view.origin + view.scale * line for line in lines), pen)
        corners = view.place(np.array([[0, 0, 0], part.size]))
        sheet.text(
            (corners[:, 0].mean(), corners[:, 1].max() + 9), name, 2.6, ha="center", color="0.35"
        )
    found = rounds(part.solid)
    _dimension(sheet, views, part, found)
    cells = {
        "Material": item.material or "not stated",
        "Mass": heading.mass(item.mass),
        "Item, quantity": f"{item.number}, {item.quantity} off",
        "Scale": show_scale(views[0].scale),
        "Projection": "third angle",
    }
    floor = sheet.title_block(item.name, cells, list(_notes(item, heading, part)))
    top = _list_rounds(sheet, views, found, floor)
    _picture(sheet, part, floor + 5, top - 5)
    sheet.save(path, item.name)


def _lay_out(sheet: Sheet, size: Floats) -> list[_View]:
    room = np.array([sheet.column, sheet.height - MARGIN]) - MARGIN - _ROOM - _BETWEEN - 14
    needed = size[:2] + size[2]
    scale = standard_scale(float((room / needed).min()))
    front = MARGIN + _ROOM + (room - scale * needed) / 2
    x, y, z = scale * size
    origins = front + np.array([(x + _BETWEEN + z, 0), (0, y + _BETWEEN + z), (0, 0)])
    return [_View(axes, origin, scale) for axes, origin in zip(_VIEWS, origins, strict=True)]


def _dimension(sheet: Sheet, views: Sequence[_View], part: Squared, found: Sequence[Round]) -> None:
    """The overall sizes, and ordinates from the part's corner to its flat faces and holes."""
    for axis, view, out in ((0, views[2], (0, -1)), (1, views[2], (-1, 0)), (2, views[0], (0, -1))):
        size, way, away = part.size[axis], np.eye(3)[axis], np.array(out, dtype=float)
        flats = levels(part.solid, axis)
        places = [r.ends[0, axis] for r in found if r.is_hole and r.axis not in (axis, None)]
        places += sorted(flats, key=lambda at: -flats[at])
        inner = dict.fromkeys(round(at, 2) for at in places if 0.02 < at < size - 0.02)
        marks = [0.0, *itertools.islice(inner, _MOST_LEVELS)]
        _ordinates(sheet, view, way, away, marks, "XYZ"[axis])
        is_round = any(
            not r.is_hole
            and r.axis not in (axis, None)
            and abs(r.diameter - size) < 0.01
            and abs(np.delete(part.size, r.axis or 0) - size).max() < 0.01
            for r in found
        )
        start, end = view.place(np.outer([0, size], way))
        sheet.dimension(start, end, 26 * away, "Ø" * is_round + sheet.heading.length(size))


def _ordinates(
    sheet: Sheet, view: _View, way: Floats, away: Floats, marks: Sequence[float], letter: str
) -> None:
    along = np.abs(away[::-1])
    marks = sorted(marks, key=lambda at: view.place(at * way) @ along)
    starts = view.place(np.outer(marks, way))
    shifts = spread(starts @ along, 3.8) - starts @ along
    for at, start, shift in zip(marks, starts, shifts, strict=True):
        end = start + 10 * away + shift * along
        sheet.lines([[start + away, start + 4 * away, end - 2 * away, end]])
        style = {"ha": "center", "va": "top", "rotation": 90} if along[0] else {"ha": "right"}
        text = sheet.heading.length(at) if at else f"{letter} 0"
        sheet.text(end + 0.8 * away, text, 2.8, bbox={"fc": "white", "lw": 0, "pad": 0.3}, **style)


def _list_rounds(
    sheet: Sheet, views: Sequence[_View], found: Sequence[Round], floor: float
) -> float:
    """Tags each hole and outside diameter, and lists them. Returns where the table ends."""
    top = sheet.height - MARGIN
    ordered = sorted(
        found, key=lambda r: (not r.is_hole, round(r.diameter, 2), *r.ends[0].round(2))
    )
    room = int((top - floor) / ROW) - 2
    rows, taken = [], [np.zeros(2)]
    for is_hole, alike in itertools.groupby(ordered[:room], key=lambda r: r.is_hole):
        for number, each in enumerate(alike, 1):
            tag = f"{'H' if is_hole else 'D'}{number}"
            _mark(sheet, views, each, tag, taken)
            rows.append(
                [tag, _size(sheet, each), *(_span(sheet, *each.ends[:, axis]) for axis in range(3))]
            )
    if len(ordered) > room:
        rows.append(["", f"and {len(ordered) - room} more: see the STEP file"])
    columns = {"Tag": 10, "Hole (H) or diameter (D)": 41, "X": 23, "Y": 23, "Z": 23}
    return sheet.table(top, columns, rows) if rows else top


def _size(sheet: Sheet, each: Round) -> str:
    extent = f"× {sheet.heading.length(each.length)} {'DEEP' if each.is_hole else 'LONG'}"
    return f"Ø{sheet.heading.length(each.diameter)} {'THRU' if each.is_through else extent}"


def _span(sheet: Sheet, start: float, end: float) -> str:
    return " to ".join(dict.fromkeys(map(sheet.heading.length, (start, end))))


def _mark(sheet: Sheet, views: Sequence[_View], each: Round, tag: str, taken: list[Floats]) -> None:
    radius = views[0].scale * each.diameter / 2
    for axis, view in enumerate(views):
        if axis == each.axis:
            centre, reach = view.place(each.ends[0]), radius + 2
            arms = reach * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
            sheet.lines([[centre, centre + arm] for arm in arms], "centre")
        else:
            overrun = np.outer([-1, 1], each.direction) * 2 / view.scale
            sheet.lines([view.place(each.ends + overrun)], "centre")
    # A hole is tagged where it is seen as a circle, and a diameter where it is seen from the side.
    facing = np.abs(each.direction)
    view = views[int(facing.argmax()) if each.is_hole else 1 if each.axis == 2 else 2]
    centre = view.place(each.ends.mean(axis=0))
    angles = np.radians([45, 135, -45, -135, 20, 160, 70, 110, -20, -160, -70, -110])
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    tips = centre + radius * ways
    if not each.is_hole:
        side = np.cross(view.axes[2], each.direction) @ view.axes[:2].T
        side *= np.sign(side @ (1, 2)) / max(float(np.linalg.norm(side)), 1e-9)
        ways = ways[ways @ side > 0.5] if side.any() else ways
        tips = np.tile(centre + radius * side, (len(ways), 1))
    choices = [
        (tip, way, reach) for reach in (4, 9, 14) for tip, way in zip(tips, ways, strict=True)
    ]

    def clearance(choice: tuple[Floats, Floats, int]) -> float:
        tip, way, reach = choice
        return min(float(np.linalg.norm(tip + (reach + 3) * way - taken, axis=1).min()), 7.0)

    tip, way, reach = max(choices, key=clearance)
    taken.append(tip + (reach + 3) * way)
    sheet.lines([[tip, tip + reach * way]])
    sheet.text(
        taken[-1], tag, 2.8, ha="center", weight="bold", bbox={"fc": "white", "lw": 0, "pad": 0.4}
    )


def _notes(item: Item, heading: Heading, part: Squared) -> Iterator[str]:
    yield f"Process: {item.process}. Tolerances unless stated: {heading.tolerances}."
    yield from item.notes
    if item.build_direction:
        direction = show_direction(as_vector(part.axes @ item.build_direction)).upper()
        yield f"Build along {direction} of this drawing. Its strength depends on that."
    if found := radii(part.solid):
        listed = ", ".join(f"R{heading.length(radius)}" for radius in found[:_MOST_RADII])
        yield f"Radii: {listed}{' and larger' * (len(found) > _MOST_RADII)}."
    ways = ", ".join(
        f"{n} = {show_direction(as_vector(a))}" for n, a in zip("XYZ", part.axes, strict=True)
    )
    yield (
        f"The STEP file gives what is not dimensioned. In it, {ways}, and this drawing's zero is "
        f"at {format_vector(part.origin, 2)} mm."
    )


def _picture(sheet: Sheet, part: Squared, bottom: float, top: float) -> None:
    if top - bottom < 30:
        return
    seen = project(part.solid, ISOMETRIC @ part.axes.T, hidden=False)
    scale = (np.array([COLUMN - 20, min(top - bottom, 110)]) / np.ptp(seen.bounds, axis=0)).min()
    origin = (sheet.column + COLUMN / 2, (top + bottom) / 2) - scale * seen.bounds.mean(axis=0)
    sheet.lines((origin + scale * line for line in seen.tangent), "thin")
    sheet.lines((origin + scale * line for line in seen.visible), "outline")
