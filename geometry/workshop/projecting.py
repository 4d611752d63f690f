"""A solid's lines as seen from one side, with the hidden ones apart. Runs in the CAD process."""

from dataclasses import dataclass

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.GeomAbs import GeomAbs_CN
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.HLRAlgo import HLRAlgo_Projector
from OCP.HLRBRep import HLRBRep_Algo, HLRBRep_HLRToShape, HLRBRep_PolyAlgo, HLRBRep_PolyHLRToShape
from OCP.TopoDS import TopoDS_Shape

from limbwright.core.arrays import Floats

# Rows: to the right, up, and towards the eye. This one keeps z upright.
ISOMETRIC = np.array([[1, 1, 0], [-1, 1, 2], [1, -1, 1]]) / np.sqrt([[2], [6], [3]])
_ANALYTIC = {"PLANE", "CYLINDER", "CONE", "SPHERE", "TORUS"}
_MOST_EXACT_FACES = 150


@dataclass(frozen=True, eq=False)
class Projection:
    """Lists of polylines, each (points, 2)."""

    visible: list[Floats]
    tangent: list[Floats]  # where two faces blend
    hidden: list[Floats]

    @property
    def bounds(self) -> Floats:
        points = np.vstack(self.visible + self.tangent)
        return np.array([points.min(axis=0), points.max(axis=0)])


def project(solid: cq.Shape, view: Floats, *, hidden: bool = True) -> Projection:
    projector = HLRAlgo_Projector(gp_Ax2(gp_Pnt(), gp_Dir(*view[2]), gp_Dir(*view[0])))
    faces = solid.Faces()
    # The exact method can take minutes over free-form faces, so those are cut into triangles.
    if len(faces) <= _MOST_EXACT_FACES and {face.geomType() for face in faces} <= _ANALYTIC:
        method = HLRBRep_Algo()
        method.Add(solid.wrapped)
        method.Projector(projector)
        method.Update()
        method.Hide()
        lines = HLRBRep_HLRToShape(method)
    else:
        solid = solid.copy()
        _hide_seams(solid)
        BRepMesh_IncrementalMesh(
            solid.wrapped, solid.BoundingBox().DiagonalLength / 2500, False, 0.25
        )
        method = HLRBRep_PolyAlgo(solid.wrapped)
        method.Projector(projector)
        method.Update()
        lines = HLRBRep_PolyHLRToShape()
        lines.Update(method)
    return Projection(
        _polylines(lines.VCompound(), lines.OutLineVCompound()),
        _polylines(lines.Rg1LineVCompound()),
        _polylines(lines.HCompound(), lines.OutLineHCompound()) if hidden else [],
    )


def _hide_seams(solid: cq.Shape) -> None:
    """Where a closed face meets itself there is no edge on the part."""
    for face in solid.Faces():
        for edge in face.Edges():
            if BRep_Tool.IsClosed_s(edge.wrapped, face.wrapped):
                BRep_Builder().Continuity(edge.wrapped, face.wrapped, face.wrapped, GeomAbs_CN)


def edge_points(edge: cq.Edge, tolerance: float = 0.02) -> Floats:
    """Along its curve, whichever way the edge itself runs."""
    points = GCPnts_TangentialDeflection(BRepAdaptor_Curve(edge.wrapped), 0.15, tolerance)
    return np.array([points.Value(i + 1).Coord() for i in range(points.NbPoints())])


def _polylines(*compounds: TopoDS_Shape) -> list[Floats]:
    """Each once, and joined end to end, so that dashes keep their rhythm."""
    pieces = {}
    for compound in compounds:
        for edge in () if compound.IsNull() else cq.Shape.cast(compound).Edges():
            if len(line := edge_points(edge)[:, :2]) > 1:
                middle = (line.min(axis=0) + line.max(axis=0)) / 2
                pieces[frozenset(map(_key, line[[0, -1]])), _key(middle)] = line
    open_ends: dict[tuple[float, ...], list[Floats]] = {}
    chains: list[list[Floats]] = []
    for line in pieces.values():
        if _key(line[0]) not in open_ends:
            line = line[::-1] if _key(line[-1]) in open_ends else line
        if (chain := open_ends.pop(_key(line[0]), None)) is None:
            chains.append(chain := [])
        chain.append(line)
        open_ends[_key(line[-1])] = chain
    return [np.vstack(chain) for chain in chains]


def _key(point: Floats) -> tuple[float, ...]:
    return tuple(point.round(2).tolist())
