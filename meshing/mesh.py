"""The mesh type: curved ten-node tetrahedra that remember their CAD faces and edges."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.core.errors import Reservation

# The corners between which nodes 4 to 9 of a tetrahedron lie, as in VTK and Abaqus.
TET_EDGES = ((0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3))
# The sides of a triangle: end, end, middle.
TRIANGLE_SIDES = ((0, 1, 3), (1, 2, 4), (2, 0, 5))
# Node i of a triangle coincides with node TWIN_ORDER[i] of its twin.
TWIN_ORDER = (0, 2, 1, 5, 4, 3)


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Every body has nodes of its own. Where two bodies touch, their triangles are twins."""

    bodies: tuple[str, ...]
    points: Floats  # (nodes, 3)
    tets: Integers  # (elements, 10)
    tet_body: Integers  # (elements,) index into `bodies`
    # The whole surface of every body, anticlockwise from outside; nodes 3 to 5 lie on the
    # sides 0-1, 1-2 and 2-0.
    triangles: Integers  # (triangles, 6)
    triangle_face: Integers  # (triangles,) the model's face number
    triangle_normals: Floats  # (triangles, 6, 3) the CAD face's exact outward normals
    triangle_twin: Integers  # (triangles,) the coincident triangle of another body, or -1
    lines: Integers  # (lines, 3) along the CAD edges of every body: end, end, middle
    line_edge: Integers  # (lines,) a number that is the same along one CAD edge
    quality: Mapping[str, Any] = field(default_factory=dict)  # fit for JSON

    def __post_init__(self) -> None:
        # A mesh from a file or a store has plain text, and must limit a verdict just the same.
        if reserved := self.quality.get("reservations"):
            warnings = [
                Reservation(text, "mesh") if text in reserved and type(text) is str else text
                for text in self.quality.get("warnings", ())
            ]
            object.__setattr__(self, "quality", {**self.quality, "warnings": warnings})

    @cached_property
    def node_body(self) -> Integers:
        body = np.empty(len(self.points), dtype=np.int32)
        body[self.tets] = self.tet_body[:, None]
        return body

    @cached_property
    def diagonal(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @cached_property
    def triangle_body(self) -> Integers:
        return self.node_body[self.triangles[:, 0]]

    @cached_property
    def edges(self) -> Integers:
        """(edges, 3): every edge of the elements once, as end, end, middle."""
        ends = np.full((len(self.points), 2), -1, dtype=self.tets.dtype)
        ends[self.tets[:, 4:]] = self.tets[:, TET_EDGES]
        middles = np.flatnonzero(ends[:, 0] >= 0)
        return np.column_stack([ends[middles], middles])

    def triangles_on(self, faces: Iterable[int]) -> Integers:
        return np.flatnonzero(np.isin(self.triangle_face, list(faces)))

    def nodes_on(self, faces: Iterable[int]) -> Integers:
        return np.unique(self.triangles[self.triangles_on(faces)])

    def without(self, bodies: Collection[str]) -> "Mesh":
        """The mesh of the other bodies. Faces and edges keep their numbers."""
        body_kept = np.array([name not in bodies for name in self.bodies])
        if body_kept.all():
            return self
        node_kept, tet_kept = body_kept[self.node_body], body_kept[self.tet_body]
        triangle_kept, line_kept = body_kept[self.triangle_body], node_kept[self.lines[:, 0]]
        new_node = np.cumsum(node_kept) - 1
        new_triangle = np.append(np.where(triangle_kept, np.cumsum(triangle_kept) - 1, -1), -1)
        return replace(
            self,
            bodies=tuple(name for name in self.bodies if name not in bodies),
            points=self.points[node_kept],
            tets=new_node[self.tets[tet_kept]],
            tet_body=(np.cumsum(body_kept) - 1)[self.tet_body[tet_kept]],
            triangles=new_node[self.triangles[triangle_kept]],
            triangle_face=self.triangle_face[triangle_kept],
            triangle_normals=self.triangle_normals[triangle_kept],
            triangle_twin=new_triangle[self.triangle_twin[triangle_kept]],
            lines=new_node[self.lines[line_kept]],
            line_edge=self.line_edge[line_kept],
        )
