"""Wavefront OBJ. Only vertices and faces are read, so no file that it names is opened."""

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.geometry.scans.record import Scan, fans


def parse_obj(text: str) -> Scan:
    """Raises ValueError with the damage."""
    points, polygons = obj_polygons(text)
    return Scan(points, fans(polygons))


def obj_polygons(text: str) -> tuple[Floats, list[list[int]]]:
    points: list[tuple[float, float, float]] = []
    faces: list[list[int]] = []
    for line in text.replace("\\\n", " ").split("\n"):
        kind, *words = line.partition("#")[0].split() or [""]
        try:
            if kind == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                points.append((x, y, z))
            elif kind == "f":
                # A negative index counts back from the vertices so far, not from the last one.
                indices = (int(word.partition("/")[0]) for word in words)
                faces.append([index + len(points) if index < 0 else index - 1 for index in indices])
        except ValueError:
            raise ValueError(f'a line is "{line[:40].strip()}"') from None
    return np.reshape(points, (-1, 3)), faces
