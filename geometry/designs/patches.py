"""Patches of a face, so that a load can act on a part of it."""

from collections.abc import Sequence

import cadquery as cq

from limbwright.geometry.finding import one_solid
from limbwright.geometry.outline import rounded_outline


def marked(solid: cq.Solid, patch: cq.Face) -> cq.Solid:
    """The solid, with the face in which `patch` lies split along the patch's outline."""
    return one_solid(solid.split(patch))


def turned_about_y(section: Sequence[Sequence[float]], x: float = 0.0, z: float = 0.0) -> cq.Solid:
    """Corners of (radius, y) or (radius, y, fillet). Sides in line stay separate faces."""
    plane = cq.Workplane(cq.Plane((x, 0, z), xDir=(0, 0, 1), normal=(-1, 0, 0)))
    outline = rounded_outline(plane, section)
    return one_solid(outline.revolve(360, (0, 0, 0), (0, 1, 0), clean=False))
