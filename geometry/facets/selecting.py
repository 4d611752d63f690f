"""A faceted body's faces as CadQuery's selectors read them. Runs in the CAD process."""

from dataclasses import dataclass

import cadquery as cq
import numpy as np

from limbwright.core.arrays import Vector
from limbwright.geometry.facets.bodies import faceted_body
from limbwright.geometry.facets.shapes import Cylinder, misfit
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.triangles import length, nearest_within, side_vectors
from limbwright.geometry.model import Face


@dataclass(frozen=True)
class SelectableFace:
    face: Face
    facets: Facets

    def distance(self, point: Vector) -> float:
        corners = self.facets.corners[self.facets.members[self.face.number - 1]]
        at = np.array(point, dtype=float)
        if isinstance(shape := self.facets.shapes[self.face.number - 1], Cylinder):
            foot, middles = shape.project(at)[0], corners + side_vectors(corners) / 2
            if nearest_within(foot, corners)[1].min() <= 1.01 * misfit(shape, middles).max():
                return float(length(foot - at))
        return float(nearest_within(at, corners)[1].min())

    def ShapeType(self) -> str:
        return "Face"

    def geomType(self) -> str:
        return "BSPLINE" if self.face.kind == "freeform" else self.face.kind.upper()

    def Center(self) -> cq.Vector:
        return cq.Vector(self.face.centre)

    def normalAt(self, place: object = None) -> cq.Vector:
        return cq.Vector(self.face.normal)


def selectable_faces(facets: Facets) -> list[SelectableFace]:
    return [SelectableFace(face, facets) for face in faceted_body("", facets)[1]]
