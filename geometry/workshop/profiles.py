"""DXF profiles of flat parts and cams, for cutting. Runs in the CAD process."""

import math
from collections.abc import Iterator
from pathlib import Path

import cadquery as cq
import ezdxf
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools_WireExplorer

from limbwright.core.arrays import Vector
from limbwright.core.files import atomic_path
from limbwright.geometry.measuring import volume_of
from limbwright.geometry.model import Body
from limbwright.geometry.workshop.features import levels, section, squared
from limbwright.geometry.workshop.projecting import edge_points

_FLAT = 0.7  # a flat part's thickness is at most this share of its width
_NEARLY, _EXACTLY = 0.12, 1e-4  # shares of its volume by which it may differ from its blank
_CHORD_ERROR = 0.002  # mm


def write_profile(body: Body, track: Vector | None, path: Path) -> list[str] | None:
    """Returns warnings, or None if it has no profile. `track` is the centre of a cam's track."""
    part = squared(body)
    thickness = float(part.size[2])
    if track:
        level = float((np.array(track) - part.origin) @ part.axes[2])
    elif thickness <= _FLAT * part.size[1] and {0, round(thickness, 2)} <= set(
        levels(part.solid, 2)
    ):
        level = thickness / 2
    else:
        return None
    faces = section(part, 2, level)
    blank = volume_of(cq.Solid.extrudeLinear(faces[0], (0, 0, thickness))) if faces else 0.0
    difference = abs(blank / body.volume - 1)
    if len(faces) != 1 or (difference > _NEARLY and not track):
        return None
    face, holes = faces[0], faces[0].innerWires()
    arcs = [edge for wire in holes for edge in wire.Edges() if edge.geomType() == "CIRCLE"]
    zero = max(arcs, key=cq.Edge.Length).arcCenter() if track and arcs else cq.Vector()
    _save(face.translate(-zero), path)
    if track or difference < _EXACTLY:
        return []
    return [
        f"The DXF of {body.name} is its section at half its thickness of {thickness:.4g} mm. The "
        "part has other features too: see its drawing."
    ]


def _save(face: cq.Face, path: Path) -> None:
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    space = document.modelspace()
    for layer, colour, wires in (
        ("OUTLINE", 7, [face.outerWire()]),
        ("HOLES", 1, face.innerWires()),
    ):
        document.layers.add(layer, color=colour)
        for wire in wires:
            edges, on_layer = wire.Edges(), {"layer": layer}
            if len(edges) == 1 and edges[0].geomType() == "CIRCLE":
                space.add_circle(edges[0].arcCenter().toTuple()[:2], edges[0].radius(), on_layer)
            else:
                space.add_lwpolyline(list(_vertices(wire)), "xyb", close=True, dxfattribs=on_layer)
    with atomic_path(path) as scratch:
        document.saveas(scratch)


def _vertices(wire: cq.Wire) -> Iterator[tuple[float, float, float]]:
    """x, y, and the bulge that makes the way to the next vertex an exact arc."""
    explorer = BRepTools_WireExplorer(wire.wrapped)
    while explorer.More():
        edge, start = cq.Edge(explorer.Current()), BRep_Tool.Pnt_s(explorer.CurrentVertex()).Coord()
        points = edge_points(edge, _CHORD_ERROR)
        if math.dist(points[-1], start) < math.dist(points[0], start):
            points = points[::-1]
        if edge.geomType() == "CIRCLE":
            centre = np.array(edge.arcCenter().toTuple())
            sense = np.sign(np.cross(points[0] - centre, points[1] - centre)[2])
            yield points[0, 0], points[0, 1], sense * math.tan(edge.Length() / edge.radius() / 4)
        else:
            yield from ((x, y, 0.0) for x, y, _ in points[:-1])
        explorer.Next()
