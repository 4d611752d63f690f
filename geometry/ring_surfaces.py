"""Smooth closed surfaces over rings of points. Runs in the CAD process.

OpenCASCADE cannot shell a loft, and its lofts overshoot between unevenly spaced sections. These
splines pass through each ring's points around it, but from ring to ring they take them as control
points: so they never overshoot, and end on the first and last ring, heading for its neighbour.
"""

from collections.abc import Sequence

import cadquery as cq
import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_Sewing
from OCP.Geom import Geom_BSplineSurface
from OCP.gp import gp_Pnt
from OCP.TColgp import TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

from limbwright.core.arrays import Floats


def ring_face(rings: Floats, through: bool = False) -> cq.Face:
    """The surface over `rings`, of shape (rings, spokes, 3). Two rings give a ruled band.

    With `through` it passes through every ring, which suits those that are close and even.
    """
    count, spokes, _ = rings.shape
    degree = min(3, count - 1)
    along = _knots_along(rings, degree)
    girth = np.linalg.norm(rings - np.roll(rings, 1, axis=1), axis=2).sum(axis=1).mean()
    if through:
        from scipy.interpolate import make_interp_spline

        spline = make_interp_spline(np.linspace(0, along[-1], count), rings, degree)
        rings, along = spline.c, np.unique(spline.t).tolist()
    # A closed cubic spline's points are its poles blurred by (1, 4, 1) / 6; this undoes the blur.
    blur = (4 + 2 * np.cos(2 * np.pi * np.fft.rfftfreq(spokes))) / 6
    net = np.fft.irfft(np.fft.rfft(rings, axis=1) / blur[:, None], spokes, axis=1)
    poles = TColgp_Array2OfPnt(1, spokes, 1, count)
    for ring, spoke in np.ndindex(count, spokes):
        poles.SetValue(spoke + 1, ring + 1, gp_Pnt(*net[ring, spoke - 1]))
    surface = Geom_BSplineSurface(
        poles,
        _filled(TColStd_Array1OfReal, np.linspace(0, girth, spokes + 1).tolist()),
        _filled(TColStd_Array1OfReal, along),
        _filled(TColStd_Array1OfInteger, [1] * (spokes + 1)),
        _filled(TColStd_Array1OfInteger, [degree + 1, *[1] * (len(along) - 2), degree + 1]),
        3,
        degree,
        True,
        False,
    )
    return cq.Face(BRepBuilderAPI_MakeFace(surface, 1e-7).Face())


def capped_solid(bands: Sequence[Floats], through: bool = False) -> cq.Solid:
    """The solid inside bands that each start on the last one's end. Its two ends must be flat."""
    faces = [ring_face(rings, through) for rings in bands]
    caps = [_cap(faces[0], bands[0][0]), _cap(faces[-1], bands[-1][-1])]
    sewing = BRepBuilderAPI_Sewing(1e-6)
    for face in (*faces, *caps):
        sewing.Add(face.wrapped)
    sewing.Perform()
    return cq.Solid.makeSolid(cq.Shape.cast(sewing.SewedShape()).Shells()[0])


def _cap(face: cq.Face, ring: Floats) -> cq.Face:
    closed = [edge for edge in face.Edges() if edge.IsClosed()]
    rim = min(closed, key=lambda edge: (edge.startPoint() - cq.Vector(*ring[0])).Length)
    return cq.Face.makeFromWires(cq.Wire.assembleEdges([rim]))


def _knots_along(rings: Floats, degree: int) -> list[float]:
    """Knots in about mm, as a mesher works best where parameters follow length."""
    steps = np.linalg.norm(np.diff(rings, axis=0), axis=2).mean(axis=1)
    lengths = np.concatenate([[0.0], np.cumsum(steps)])
    inner = [float(lengths[i : i + degree].mean()) for i in range(1, len(rings) - degree)]
    return [0.0, *inner, float(lengths[-1])]


def _filled(array_type: type, values: Sequence[float]) -> object:
    array = array_type(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array
