"""Solids from side views, whose points are (forward, up), and from turned sections."""

import cmath
import math
from collections.abc import Sequence

import cadquery as cq

from limbwright.core.errors import InputError
from limbwright.geometry.finding import one_solid
from limbwright.sizing.linkage import Motion, Pair

# A point and a radius; a radius of zero is a sharp corner.
Round = tuple[Pair, float]


def belt(pulleys: Sequence[Round]) -> cq.Wire:
    """The outline of a belt that runs anticlockwise round circles, in the plane y = 0.

    A circle of negative radius presses on the belt from outside.
    """
    centres = [complex(*centre) for centre, _ in pulleys]
    radii = [radius for _, radius in pulleys]
    count = len(pulleys)
    normals = []
    for i in range(count):
        span, growth = centres[(i + 1) % count] - centres[i], radii[(i + 1) % count] - radii[i]
        if abs(growth) >= abs(span):
            raise InputError(
                f"model.parameters: the outline cannot be drawn near ({centres[i].real:.0f}, "
                f"{centres[i].imag:.0f}) mm, where two of its curves meet. Move the sizes nearer "
                "to their defaults."
            )
        normals.append(cmath.rect(1, cmath.phase(span) - math.acos(-growth / abs(span))))
    edges = []
    for i, (centre, radius) in enumerate(zip(centres, radii, strict=True)):
        if radius:
            sense = math.copysign(1, radius)
            wrap = sense * (sense * cmath.phase(normals[i] / normals[i - 1]) % math.tau)
            rim = (centre + radius * normals[i - 1] * cmath.rect(1, wrap * k / 2) for k in range(3))
            edges.append(cq.Edge.makeThreePointArc(*map(_in_space, rim)))
        after = (i + 1) % count
        ends = (centre + radius * normals[i], centres[after] + radii[after] * normals[i])
        edges.append(cq.Edge.makeLine(*map(_in_space, ends)))
    return cq.Wire.assembleEdges(edges)


def polygon(corners: Sequence[Round]) -> cq.Wire:
    """The outline through `corners`, listed anticlockwise, each rounded by its own radius."""
    points = [complex(*corner) for corner, _ in corners]
    pulleys = []
    for i, (_, radius) in enumerate(corners):
        arriving, leaving = points[i] - points[i - 1], points[(i + 1) % len(points)] - points[i]
        turn = cmath.phase(leaving / arriving)
        signed = math.copysign(radius, turn)
        inward = cmath.rect(1, cmath.phase(arriving) + (math.pi + turn) / 2)
        centre = points[i] + inward * signed / math.cos(turn / 2)
        pulleys.append(((centre.real, centre.imag), signed))
    return belt(pulleys)


def plate(outline: cq.Wire, width: float, middle: float = 0.0) -> cq.Solid:
    """A side view, made `width` wide about y = `middle`."""
    start = outline.translate(cq.Vector(0, middle - width / 2, 0))
    return cq.Solid.extrudeLinear(start, [], cq.Vector(0, width, 0))


def turned(section: Sequence[Round]) -> cq.Solid:
    """A section of (radius, height) corners, turned about the z axis."""
    return cq.Solid.revolve(polygon(section), [], 360, (0, 0, 0), (0, 0, 1))


def pin(centre: Pair, diameter: float, length: float, middle: float = 0.0) -> cq.Solid:
    """A cylinder across the leg. Its seam always lies on top, so that mating seams coincide."""
    start = (centre[0], middle - length / 2, centre[1])
    plane = cq.Plane(start, xDir=(0, 0, 1), normal=(0, 1, 0))
    return one_solid(cq.Workplane(plane).circle(diameter / 2).extrude(length))


def post(diameter: float, bottom: float, top: float, x: float = 0.0, y: float = 0.0) -> cq.Solid:
    """An upright cylinder."""
    return cq.Solid.makeCylinder(diameter / 2, top - bottom, cq.Vector(x, y, bottom))


def shift(x: float = 0.0, y: float = 0.0, z: float = 0.0) -> cq.Location:
    return cq.Location(cq.Vector(x, y, z))


def location(motion: Motion) -> cq.Location:
    """A motion of the side view, in space."""
    forward, up = motion.shift
    return cq.Location(cq.Vector(forward, 0, up), cq.Vector(0, -1, 0), motion.angle)


def _in_space(point: complex) -> cq.Vector:
    return cq.Vector(point.real, 0, point.imag)
