"""The AAOP format: radii on spokes and slices about the z axis, in mm, one value to a line."""

from collections.abc import Iterator

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.geometry.scans.record import Scan, ScanError


def parse_aop(text: str) -> Scan:
    head, found, body = text.upper().partition("END COMMENTS")
    if not found or not head.lstrip().startswith("AAOP"):
        raise ScanError(
            'it does not start with "AAOP1" and a block that ends in "END COMMENTS". '
            "Export it again as AAOP, or as STL."
        )
    lines = (line.strip() for line in body.splitlines() if line.strip())
    try:
        return _parse_body(lines)
    except StopIteration:
        raise ScanError("it ends before its last radius. Copy or export it again.") from None
    except ValueError as error:
        raise ScanError(f"it is damaged ({error}). Export it again.") from None


def _parse_body(lines: Iterator[str]) -> Scan:
    if (system := next(lines)) != "CYLINDRICAL":
        raise ScanError(f"its coordinates are {system}, not CYLINDRICAL. Export it as STL.")
    side = next(lines).lower()
    marks = {}
    for _ in range(int(next(lines))):
        name = next(lines)
        marks[name] = _numbers(lines, 3 * int(next(lines))).reshape(-1, 3)
    angles, heights = _stations(lines), _stations(lines)
    if np.ptp(angles) > 2 * np.pi:
        angles = np.radians(angles)
    radii = _numbers(lines, len(angles) * len(heights)).reshape(len(heights), len(angles))
    if next(lines, "END")[0].isdigit():
        raise ValueError(f"it has more than {len(angles)} × {len(heights)} radii")
    grid = np.dstack(
        np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), heights[:, None])
    )
    index = np.arange(radii.size).reshape(radii.shape)
    beside = np.roll(index, -1, axis=1)
    quads = np.dstack([index[:-1], beside[:-1], beside[1:], index[1:]]).reshape(-1, 4)

    def on_skin(angle: float, height: float) -> Floats:
        # Programs disagree on a landmark's radius, so only its angle and height are used.
        ring = radii[np.argmin(abs(heights - height))]
        radius = np.interp(angle, angles, ring, period=2 * np.pi)
        return np.array([radius * np.cos(angle), radius * np.sin(angle), height])

    return Scan(
        grid.reshape(-1, 3),
        np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]),
        "mm",
        side if side in ("left", "right") else None,
        {name: on_skin(np.radians(at[0, 1]), at[0, 2]) for name, at in marks.items() if len(at)},
    )


def _stations(lines: Iterator[str]) -> Floats:
    """A count and a step; a step of zero is followed by each value."""
    count, step = int(next(lines)), _numbers(lines, 1)[0]
    if not 3 <= count <= 100_000:
        raise ValueError(f"it counts {count} spokes or slices")
    return step * np.arange(count) if step else _numbers(lines, count)


def _numbers(lines: Iterator[str], count: int) -> Floats:
    values = np.array([float(next(lines).replace(",", ".")) for _ in range(count)])
    if not np.isfinite(values).all():
        raise ValueError("a value is not a finite number")
    return values
