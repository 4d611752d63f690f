"""Bent round wire. Its path is made of lines and arcs, so every face is a cylinder or a torus."""

import itertools
import math
from collections.abc import Sequence

import cadquery as cq

from limbwright.geometry.finding import one_solid

# A point of the path, and the direction in which the path runs there.
Node = tuple[cq.Vector, cq.Vector]


def bent_wire(nodes: Sequence[Node], diameter: float) -> cq.Solid:
    edges = [edge for pair in itertools.pairwise(nodes) for edge in _joining(*pair)]
    section = cq.Wire.makeCircle(diameter / 2, *nodes[0])
    return one_solid(cq.Solid.sweep(section, [], cq.Wire.assembleEdges(edges)))


def helix(radius: float, pitch: float, turns: float) -> list[Node]:
    """Right-handed about z, from (radius, 0, 0), with a node at least every half turn."""
    count, climb = math.ceil(2 * turns), pitch / math.tau
    angles = (math.tau * turns * step / count for step in range(count + 1))
    return [
        (
            cq.Vector(radius * math.cos(angle), radius * math.sin(angle), climb * angle),
            cq.Vector(-radius * math.sin(angle), radius * math.cos(angle), climb).normalized(),
        )
        for angle in angles
    ]


def straight(start: Node, length: float) -> Node:
    point, direction = start
    return point + direction * length, direction


def bend(start: Node, towards: cq.Vector, radius: float) -> Node:
    """Where a bend of `radius` ends once the wire runs `towards`."""
    point, direction = start
    setback = radius * math.tan(direction.getAngle(towards) / 2)
    return point + (direction + towards) * setback, towards


def backwards(nodes: Sequence[Node]) -> list[Node]:
    return [(point, -direction) for point, direction in reversed(nodes)]


def _joining(first: Node, second: Node) -> list[cq.Edge]:
    """A line or an arc if one fits both nodes, and otherwise two arcs with equal tangents."""
    (start, leaving), (end, arriving) = first, second
    chord = end - start
    along = chord.normalized()
    if (leaving - along).Length < 1e-7 and (arriving - along).Length < 1e-7:
        return [cq.Edge.makeLine(start, end)]
    if (along * (2 * leaving.dot(along)) - leaving - arriving).Length < 1e-7:
        return [cq.Edge.makeTangentArc(start, leaving, end)]
    lead, spread = chord.dot(leaving + arriving), 2 * (1 - leaving.dot(arriving))
    reach = chord.Length**2 / (lead + math.sqrt(lead**2 + spread * chord.Length**2))
    before, after = start + leaving * reach, end - arriving * reach
    middle = (before + after) / 2
    return [
        cq.Edge.makeTangentArc(start, leaving, middle),
        cq.Edge.makeTangentArc(middle, after - before, end),
    ]
