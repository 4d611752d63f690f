"""A part turned square to its own faces, and what a drawing dimensions. Runs in the CAD process."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_IN

from limbwright.core.arrays import Floats
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.model import Body
from limbwright.geometry.triangulating import body_surface

PARALLEL = 1 - 1e-6
_SAME = 1e-3  # mm
_ROUND = math.radians(250)  # a bore with a flat or a slit is still a bore
_WHOLE = math.radians(340)  # anything less on the outside is an arc


@dataclass(frozen=True, eq=False)
class Squared:
    """Its box starts at the origin. It is longest along x, and thinnest along z."""

    solid: cq.Solid
    axes: Floats  # as rows, in the model's frame
    origin: Floats  # in the model's frame
    size: Floats


@dataclass(frozen=True, eq=False)
class Round:
    """A hole or an outside diameter."""

    diameter: float
    ends: Floats  # (2, 3) on its axis
    is_hole: bool
    is_through: bool

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def direction(self) -> Floats:
        return (self.ends[1] - self.ends[0]) / self.length

    def holds(self, point: Floats) -> bool:
        """Whether the point lies on it."""
        along = (point - self.ends[0]) @ self.direction
        radius = np.linalg.norm(point - self.ends[0] - along * self.direction)
        return bool(0 <= along <= self.length and abs(2 * radius - self.diameter) < 10 * _SAME)

    @property
    def axis(self) -> int | None:
        """The axis that it lies along, if any."""
        along = np.abs(self.direction)
        return int(along.argmax()) if along.max() > PARALLEL else None


def whole_faced(body: Body) -> cq.Solid:
    """Without the lines that only mark out a patch for a load."""
    solid = solid_of(body)
    merged = solid.copy().clean()
    return merged if merged.isValid() and len(merged.Solids()) == 1 else solid


def squared(body: Body) -> Squared:
    solid = whole_faced(body)
    axes = own_axes(solid, body_surface(body, 0.1).points)
    turned = solid.transformShape(cq.Plane((0, 0, 0), tuple(axes[0]), tuple(axes[2])).fG)
    box = turned.BoundingBox()
    low = np.array([box.xmin, box.ymin, box.zmin])
    size = np.array([box.xlen, box.ylen, box.zlen])
    return Squared(turned.translate(cq.Vector(*-low)), axes, low @ axes, size)


def own_size(body: Body) -> list[float]:
    """The sides of its box, however it is tilted in the model."""
    if body.facets:
        return sorted(np.ptp(body.bounds, axis=0).tolist(), reverse=True)
    return sorted(squared(body).size.tolist(), reverse=True)


def own_axes(solid: cq.Solid, points: Floats) -> Floats:
    """The axes along which most of its flat and round faces lie."""
    found = [(way, face.Area()) for face in solid.Faces() if (way := _way(face)) is not None]
    ways = np.array([way for way, _ in found] + list(np.eye(3)))
    areas = np.array([area for _, area in found] + [1e-3 * solid.Area()] * 3)
    weights = (np.abs(ways @ ways.T) > PARALLEL) @ areas
    first = ways[weights.argmax()]
    centres = [each.ends[0] for each in rounds(solid, classify=False) if each.is_hole][:8]
    lines = [b - a - (b - a) @ first * first for a, b in itertools.combinations(centres, 2)]
    others = [line / np.linalg.norm(line) for line in lines if np.linalg.norm(line) > 1]
    spare = np.cross(first, np.eye(3)[np.abs(first).argmin()])
    square = np.flatnonzero(np.abs(ways @ first) < 1e-6)
    others = [
        *ways[square[np.argsort(-weights[square])][:12]],
        *others,
        spare / np.linalg.norm(spare),
    ]

    def merit(second: Floats) -> float:
        """A small box counts, and so do faces that are square to it."""
        pair = np.array([second, np.cross(first, second)])
        aligned = (np.abs(ways @ pair.T) > PARALLEL).any(axis=1) @ areas / areas.sum()
        return round(aligned - math.log(np.ptp(points @ pair.T, axis=0).prod()), 2)

    second = max(others, key=merit)
    axes = np.array([first, second, np.cross(first, second)])
    axes *= np.sign(axes[np.arange(3), np.abs(axes).argmax(axis=1)])[:, None]
    axes = axes[np.argsort(-np.ptp(points @ axes.T, axis=0).round(0), kind="stable")]
    return np.array([axes[0], axes[1], np.cross(axes[0], axes[1])])


def _way(face: cq.Face) -> Floats | None:
    if face.geomType() == "PLANE":
        return np.array(face.normalAt().toTuple())
    if face.geomType() == "CYLINDER":
        return np.array(BRepAdaptor_Surface(face.wrapped).Cylinder().Axis().Direction().Coord())
    return None


def levels(solid: cq.Solid, axis: int) -> dict[float, float]:
    """The area of flat faces at each place along an axis."""
    found: dict[float, float] = {}
    for face in solid.Faces():
        if face.geomType() == "PLANE" and abs(face.normalAt().toTuple()[axis]) > PARALLEL:
            at = round(face.Center().toTuple()[axis], 2)
            found[at] = found.get(at, 0.0) + face.Area()
    return found


@dataclass
class _Arc:
    radius: float
    foot: Floats  # the point of the axis nearest to the origin
    direction: Floats
    span: list[float]
    turn: float
    is_hole: bool
    points: Floats  # (places, 3) along its middle, from the centre outward

    @property
    def is_round(self) -> bool:
        return self.turn > (_ROUND if self.is_hole else _WHOLE)

    def joins(self, other: "_Arc") -> bool:
        return bool(
            self.is_hole == other.is_hole
            and abs(self.radius - other.radius) < _SAME
            and self.direction @ other.direction > PARALLEL
            and np.linalg.norm(self.foot - other.foot) < _SAME
            and other.span[0] < self.span[1] + _SAME
        )


def _arcs(solid: cq.Solid) -> list[_Arc]:
    """Cylindrical faces, with those of one cylinder joined."""
    joined: list[_Arc] = []
    for arc in sorted(_cylinders(solid), key=lambda arc: arc.span[0]):
        if same := next((each for each in joined if each.joins(arc)), None):
            is_beside = arc.span[0] < same.span[1] - _SAME
            same.turn = same.turn + arc.turn if is_beside else max(same.turn, arc.turn)
            same.span[1] = max(same.span[1], arc.span[1])
        else:
            joined.append(arc)
    return joined


def _cylinders(solid: cq.Solid) -> Iterator[_Arc]:
    for face in solid.Faces():
        if face.geomType() != "CYLINDER":
            continue
        surface = BRepAdaptor_Surface(face.wrapped)
        cylinder, (u0, u1, v0, v1) = surface.Cylinder(), face._uvBounds()
        start, way = (
            np.array(cylinder.Location().Coord()),
            np.array(cylinder.Axis().Direction().Coord()),
        )
        direction = way * np.sign(way @ (1, 0.7, 0.4))
        turns = u0 + (u1 - u0) * np.array([0.5, 0.3, 0.7, 0.15, 0.85])
        points = np.array([surface.Value(u, (v0 + v1) / 2).Coord() for u in turns])
        point = points[0]
        is_hole = (point - start) @ face.normalAt(cq.Vector(*point)).toTuple() < 0
        span = sorted(float((start + v * way) @ direction) for v in (v0, v1))
        foot = start - start @ direction * direction
        yield _Arc(cylinder.Radius(), foot, direction, span, u1 - u0, bool(is_hole), points)


def section(part: Squared, axis: int, level: float) -> list[cq.Face]:
    way, side = np.eye(3)[axis], 4 * float(part.size.max())
    plane = cq.Face.makePlane(side, side, tuple(level * way), tuple(way))
    return part.solid.intersect(plane).Faces()


def rounds(solid: cq.Solid, classify: bool = True) -> list[Round]:
    found = []
    classifier = BRepClass3d_SolidClassifier(solid.wrapped) if classify else None
    for arc in _arcs(solid):
        if arc.is_round:
            ends = arc.foot + np.outer(arc.span, arc.direction)
            is_through = arc.is_hole and classify and not _has_floor(classifier, arc, ends)
            found.append(Round(2 * arc.radius, ends, arc.is_hole, is_through))
    return found


def _has_floor(classifier: BRepClass3d_SolidClassifier, arc: _Arc, ends: Floats) -> bool:
    """Whether material narrows it just beyond an end: a flat, drilled or rounded floor."""
    aside = np.cross(arc.direction, np.eye(3)[np.abs(arc.direction).argmin()])
    aside *= 0.95 * arc.radius / np.linalg.norm(aside)

    def is_solid(point: Floats) -> bool:
        classifier.Perform(gp_Pnt(*point), 1e-6)
        return bool(classifier.State() == TopAbs_IN)

    return any(
        all(is_solid(end + sense * beyond * arc.direction + side) for side in (aside, -aside))
        for end, sense in zip(ends, (-1, 1), strict=True)
        for beyond in (0.05, 0.15 * arc.radius, 0.4 * arc.radius)
    )


def arc_marks(solid: cq.Solid) -> list[tuple[float, int, Floats, Floats]]:
    """The longest arc of each radius: its axis, points on it, and the ways out of the material."""
    found = {}
    for arc in sorted(_arcs(solid), key=lambda arc: arc.turn):
        along = np.abs(arc.direction)
        if not arc.is_round and along.max() > PARALLEL:
            out = arc.points - arc.foot - np.outer(arc.points @ arc.direction, arc.direction)
            out *= (-1 if arc.is_hole else 1) / arc.radius
            found[round(arc.radius, 1)] = arc.radius, int(along.argmax()), arc.points, out
    return [found[radius] for radius in sorted(found)]


def radii(solid: cq.Solid) -> list[float]:
    """Of fillets and arcs."""
    found = [arc.radius for arc in _arcs(solid) if not arc.is_round]
    tori = (face for face in solid.Faces() if face.geomType() == "TORUS")
    found += [BRepAdaptor_Surface(face.wrapped).Torus().MinorRadius() for face in tori]
    return sorted({round(radius, 4) for radius in found})
