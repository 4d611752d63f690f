"""Patches of a face, so that a load can act on a part of it."""

from collections.abc import Mapping, Sequence

import cadquery as cq

from limbwright.core.arrays import Vector
from limbwright.geometry.finding import faces_at, one_solid
from limbwright.geometry.outline import rounded_outline


def marked(solid: cq.Solid, patch: cq.Shape) -> cq.Solid:
    """The solid, with the face in which `patch` lies split along the patch's outline."""
    return one_solid(solid.split(patch))


def with_discs(
    solid: cq.Solid, discs: Mapping[str, tuple[Vector, Vector]], diameter: float
) -> tuple[cq.Solid, dict[str, list[cq.Face]]]:
    """With a face of its own under each washer or head, which is given by centre and normal."""
    rings = {name: cq.Wire.makeCircle(diameter / 2, *disc) for name, disc in discs.items()}
    solid = marked(solid, cq.Compound.makeCompound(map(cq.Face.makeFromWires, rings.values())))
    inside = {
        name: 0.9 * ring.startPoint() + 0.1 * cq.Vector(discs[name][0])
        for name, ring in rings.items()
    }
    return solid, {name: faces_at(solid, point.toTuple()) for name, point in inside.items()}


def turned_about_y(section: Sequence[Sequence[float]], x: float = 0.0, z: float = 0.0) -> cq.Solid:
    """Corners of (radius, y) or (radius, y, fillet). Sides in line stay separate faces."""
    plane = cq.Workplane(cq.Plane((x, 0, z), xDir=(0, 0, 1), normal=(-1, 0, 0)))
    outline = rounded_outline(plane, section)
    return one_solid(outline.revolve(360, (0, 0, 0), (0, 1, 0), clean=False))
