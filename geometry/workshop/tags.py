"""The holes, diameters and radii on a drawing: centre lines, tags and their table."""

import itertools
from collections.abc import Sequence

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.geometry.workshop.features import Round
from limbwright.geometry.workshop.sheet import MARGIN, ROW, Sheet, View

Callouts = Sequence[tuple[Floats, str]]

_ANGLES = np.radians([45, 135, -45, -135, 20, 160, 70, 110, -20, -160, -70, -110])
_WAYS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_REACHES = (4, 8, 12)
_FROM_TAGS, _FROM_LINES = 7.0, 3.5  # the room that a tag would like


class Tags:
    """Each tag takes the shortest leader that leaves it clear of the lines and of other tags."""

    def __init__(
        self, sheet: Sheet, views: Sequence[View], found: Sequence[Round], cut: float | None
    ) -> None:
        """`cut` is the Y at which the top view is a section, if it is one."""
        self._sheet, self._views, self._found, self._cut = sheet, views, found, cut
        self._centre_lines()
        self._ink = sheet.ink()
        self._taken = [np.zeros(2)]

    def radius(self, radius: float, axis: int, at: Floats, out: Floats) -> None:
        if axis == 1 and self._cut is not None and at[0, 1] > self._cut:
            return
        view, text = self._views[axis], f"R{self._sheet.heading.length(radius)}"
        self._place(text, list(view.place(at)), out @ view.axes[:2].T, "normal")

    def list_rounds(self, callouts: Callouts, floor: float) -> float:
        """Tags each hole and outside diameter, and lists them. Returns where the table ends."""
        top = self._sheet.height - MARGIN
        ordered = sorted(
            self._found, key=lambda r: (not r.is_hole, round(r.diameter, 2), *r.ends[0].round(2))
        )
        room, rows = int((top - floor) / ROW) - 2, []
        for is_hole, alike in itertools.groupby(ordered[:room], key=lambda r: r.is_hole):
            for number, each in enumerate(alike, 1):
                tag = f"{'H' if is_hole else 'D'}{number}"
                self._round(each, tag)
                rows.append([tag, self._size(each, callouts), *map(self._span, each.ends.T)])
        if len(ordered) > room:
            rows.append(["", f"and {len(ordered) - room} more: see the STEP file"])
        columns = {"Tag": 10, "Hole (H) or diameter (D)": 41, "X": 23, "Y": 23, "Z": 23}
        return self._sheet.table(top, columns, rows) if rows else top

    def _size(self, each: Round, callouts: Callouts) -> str:
        length = self._sheet.heading.length
        stated = (text for point, text in callouts if each.holds(point))
        name = next(stated, "Ø{}").replace("{}", length(each.diameter))
        extent = f"{length(each.length)} {'DEEP' if each.is_hole else 'LONG'}"
        return f"{name} THRU" if each.is_through else f"{name}, {extent}"

    def _span(self, ends: Floats) -> str:
        return " to ".join(dict.fromkeys(map(self._sheet.heading.length, ends)))

    def _centre_lines(self) -> None:
        """Those that coincide are drawn once, or their dashes would fill each other's gaps."""
        for axis, view in enumerate(self._views):
            lines: list[Floats] = []
            for each in self._found:
                if axis == 1 and self._cut is not None and abs(each.ends[0, 1] - self._cut) > 0.01:
                    continue
                if axis == each.axis:
                    reach = view.scale * each.diameter / 2 + 2
                    lines += [
                        view.place(each.ends[0]) + np.outer([-1, 1], reach * e) for e in np.eye(2)
                    ]
                else:
                    overrun = np.outer([-1, 1], each.direction) * 2 / view.scale
                    lines.append(view.place(each.ends + overrun))
            self._sheet.lines(_merged(lines), "centre")

    def _round(self, each: Round, tag: str) -> None:
        """A hole is tagged where it is seen as a circle, and a diameter from the side."""
        facing = int(np.abs(each.direction).argmax())
        beside = 2 if facing != 2 else 1 if self._cut is None else 0
        view = self._views[facing if each.is_hole else beside]
        centre, radius = view.place(each.ends.mean(axis=0)), view.scale * each.diameter / 2
        ways, tips = _WAYS, centre + radius * _WAYS
        if each.is_hole and radius > 12:  # there is room inside it
            ways, tips = np.vstack([ways, -ways]), np.vstack([tips, tips])
        elif not each.is_hole:
            side = np.cross(view.axes[2], each.direction) @ view.axes[:2].T
            side /= np.linalg.norm(side)
            ways = _WAYS[np.abs(_WAYS @ side) > 0.5]
            tips = centre + radius * np.outer(np.sign(ways @ side), side)
        self._place(tag, list(tips), ways, "bold")

    def _place(self, text: str, tips: Sequence[Floats], ways: Floats, weight: str) -> None:
        half = np.array([1.0 + 0.85 * len(text), 2.4])
        choices = [
            (tip, tip + reach * way, tip + reach * way + way / np.abs(way / half).max())
            for reach in _REACHES
            for tip, way in zip(tips, ways, strict=True)
        ]

        def room(choice: tuple[Floats, Floats, Floats]) -> float:
            from_tags = float(np.linalg.norm(choice[2] - self._taken, axis=1).min())
            from_lines = float(self._ink.query(choice[2])[0])
            return 2 * min(from_tags, _FROM_TAGS) + min(from_lines, _FROM_LINES)

        tip, end, centre = max(choices, key=room)
        self._taken.append(centre)
        self._sheet.lines([[tip, end]])
        self._sheet.arrow(tip, (end - tip) / np.linalg.norm(end - tip), 2.0)
        blank = {"fc": "white", "lw": 0, "pad": 0.4}
        self._sheet.text(centre, text, 2.8, ha="center", weight=weight, bbox=blank)


def _merged(lines: Sequence[Floats]) -> list[Floats]:
    """Straight lines, with those that overlap on one level or upright made one."""
    merged: list[Floats] = []
    for line in sorted(
        (line[np.argsort(line.sum(axis=1))] for line in lines), key=lambda at: at[0].sum()
    ):
        for other in merged:
            is_in_line = np.ptp(np.vstack([line, other]), axis=0).min() < 0.01
            if is_in_line and line[0].sum() <= other[1].sum():
                other[1] = np.maximum(other[1], line[1])
                break
        else:
            merged.append(line)
    return merged
