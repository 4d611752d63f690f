"""A point well inside a trimmed face, by which other programs can find that face again."""

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve2d
from OCP.BRepGProp import BRepGProp_Face
from OCP.BRepTopAdaptor import BRepTopAdaptor_FClass2d
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_IN
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from limbwright.core.arrays import Floats, Vector, as_vector

# Uneven, so that a scan line seldom meets a vertex or a plane of symmetry.
_SCAN_LINES = np.array([0.487, 0.371, 0.619, 0.243, 0.761, 0.113, 0.883])


def inner_point(face: cq.Face) -> tuple[Vector, Vector]:
    """The point, and the outward unit normal there. A face's centre may lie in a hole."""
    classifier = BRepTopAdaptor_FClass2d(face.wrapped, 1e-9)
    for samples in (24, 400):  # only a curved sliver needs the finer outline
        candidates = _roomiest_first(_outline(face, samples))
        inside = (uv for uv in candidates if classifier.Perform(gp_Pnt2d(*uv)) == TopAbs_IN)
        if (chosen := next(inside, None)) is not None:
            break
    else:
        chosen = candidates[0]
    point, normal = gp_Pnt(), gp_Vec()
    BRepGProp_Face(face.wrapped).Normal(*chosen, point, normal)
    return as_vector(point.Coord()), as_vector(np.array(normal.Coord()) / (normal.Magnitude() or 1))


def _outline(face: cq.Face, samples: int) -> Floats:
    """The face's boundary in its own parameters, as (segments, 2 ends, 2)."""
    segments = []
    edges = TopExp_Explorer(face.wrapped, TopAbs_EDGE)  # gives both sides of a seam
    while edges.More():
        curve = BRepAdaptor_Curve2d(TopoDS.Edge(edges.Current()), face.wrapped)
        count = 2 if curve.GetType() == GeomAbs_CurveType.GeomAbs_Line else samples
        steps = np.linspace(curve.FirstParameter(), curve.LastParameter(), count)
        points = np.array([curve.Value(step).Coord() for step in steps])
        segments.append(np.stack([points[:-1], points[1:]], axis=1))
        edges.Next()
    return np.concatenate(segments)


def _roomiest_first(outline: Floats) -> Floats:
    """The middles of the stretches that scan lines cut from the face, farthest from edges first."""
    low = outline.min(axis=(0, 1))
    span = np.maximum(outline.max(axis=(0, 1)) - low, 1e-12)
    start, end = ((outline - low) / span).transpose(1, 0, 2)
    along = end - start
    middles = []
    for u in _SCAN_LINES:
        cut = (start[:, 0] < u) != (end[:, 0] < u)
        v = np.sort(start[cut, 1] + (u - start[cut, 0]) * along[cut, 1] / along[cut, 0])
        middles += [(u, (a + b) / 2) for a, b in zip(v[::2], v[1::2], strict=False)]
    points = np.array(middles or [(0.5, 0.5)])
    offset = points[:, None] - start
    share = (offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-30)
    room = np.linalg.norm(offset - share.clip(0, 1)[..., None] * along, axis=2).min(axis=1)
    return np.asarray(low + span * points[np.argsort(-room.round(6), kind="stable")])
