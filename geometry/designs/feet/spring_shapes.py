"""The three solids of a spring foot."""

import itertools
import math
from collections.abc import Iterable, Mapping

import cadquery as cq
import numpy as np

from limbwright.core import pyramid
from limbwright.core.arrays import Vector
from limbwright.geometry.design import Part
from limbwright.geometry.designs.leg.profiles import plate
from limbwright.geometry.designs.modular import pyramid_shape
from limbwright.geometry.finding import edges_where, faces_at, faces_on_plane, fillet, one_solid
from limbwright.geometry.outline import rounded_outline
from limbwright.sizing.foot_outline import COLLAR, HEEL, MOUTH, TOE, FootOutline
from limbwright.sizing.foot_size import LAMINATE

_HALF_TONGUE = pyramid.DOME_BASE_RADIUS + 4  # of the mount's plate
_DOME_FILLET, _FLARE = 3.0, 5.0
_SAMPLES = 30
_PADS = (-0.18, 0.5)  # where the heel pad ends and the forefoot's starts, as shares of the length


def dome_centre(outline: FootOutline, wall: float) -> Vector:
    return 0.0, 0.0, outline.height + wall - pyramid.DOME_BASE


def leaf(outline: FootOutline, width: float) -> Part:
    top, below = outline.tongue(_SAMPLES // 3)
    (outer, inner), (under, over) = outline.leaf(_SAMPLES), outline.nose(_SAMPLES // 3)
    side = _wire(
        *([top[0], outer[0]], outer, under[[0, -1]], [under[-1], over[-1]]),
        *([*over[::-1], *inner[-2::-1]], [inner[0], below[-1]], below[::-1], [below[0], top[0]]),
    )
    strip = plate(side, width)
    corners = edges_where(
        strip, lambda p: abs(p.x - outline.tongue_end) < 1e-6 and p.z > below[-1].imag
    )
    upright = [edge for edge in corners if abs(edge.Center().y) > 1]
    solid = fillet(strip, upright, min(0.42 * width, 32), "width")
    middles = {"top": (top[0] + outer[0]) / 2, "back": outer[_SAMPLES // 2], "seat": under.mean()}
    return Part(solid, _faces_at(solid, middles), LAMINATE)


def sole(outline: FootOutline, width: float) -> Part:
    heel, toe = HEEL * outline.length, TOE * outline.length
    rear, front = outline.bond
    under = outline.sole(np.linspace(heel, toe, _SAMPLES))[0]
    ahead = outline.sole(np.linspace(toe, front.real, _SAMPLES // 3))[1]
    behind = outline.sole(np.linspace(rear.real, heel, _SAMPLES // 2))[1]
    above: tuple[Iterable[complex], ...]
    above = [under[-1], ahead[0]], ahead, [front, rear], behind, [behind[-1], under[0]]
    tread = _edge(under)
    pads = outline.sole(outline.length * np.array(_PADS))[0]
    cuts = [tread.bounds()[0], *(tread.paramAt(_in_space(end)) for end in pads), tread.bounds()[1]]
    edges = [tread.trim(*ends) for ends in itertools.pairwise(cuts)]
    side = cq.Wire.assembleEdges(edges + [_edge(run) for run in above])
    # A hair shorter than the side view, so that the plan alone makes both ends.
    plan = cq.Workplane(origin=((heel + toe) / 2, 0, -1)).rect(outline.length - 0.2, width)
    radius = min(0.36 * width, 0.75 * (toe - front.real))
    rounded = plan.extrude(outline.height).edges("|Z").fillet(radius)
    solid = one_solid(plate(side, 2 * width).intersect(one_solid(rounded)))
    middles = {"heel": under[1], "arch": under[_SAMPLES // 2], "forefoot": under[-2]}
    faces = _faces_at(solid, middles | {"seat": (rear + front) / 2})
    faces["sole"] = faces["heel"] + faces["forefoot"]
    faces["tread"] = faces["sole"] + faces.pop("arch")
    return Part(solid, faces, LAMINATE)


def mount(outline: FootOutline, width: float, wall: float) -> Part:
    """The pyramid on a plate that lies on the leaf, with a collar round the leaf at its rear."""
    level, gap = outline.height, outline.collar_thickness
    half = width / 2 - 0.9  # the plate ends within the collar's flat top, however thick the wall
    rear = cq.Workplane("YZ", origin=(MOUTH, 0, level - gap / 2))
    slot = rear.slot2D(width + gap + 2, gap).extrude(COLLAR - MOUTH)
    # The outside lies a little high, as the bar under the leaf carries less than the plate.
    outside = rear.center(0, 0.1 * wall).slot2D(width + gap + 2 + 1.5 * wall, gap + 1.8 * wall)
    nose = outline.tongue_end - 3
    plan = [(MOUTH + 1, -half), (COLLAR, -half), (COLLAR, -_HALF_TONGUE, _FLARE)]
    plan.append((nose, 6 - _HALF_TONGUE, 14))
    plan += [(x, -y, *radius) for x, y, *radius in reversed(plan)]
    tongue = rounded_outline(cq.Workplane(origin=(0, 0, level)), plan).extrude(wall)
    centre = dome_centre(outline, wall)
    body = outside.extrude(COLLAR - MOUTH).cut(slot).union(tongue)
    solid = one_solid(body.union(pyramid_shape.male_pyramid(centre)))
    base = edges_where(solid, lambda p: abs(math.hypot(p.x, p.y) - pyramid.DOME_BASE_RADIUS) < 1e-3)
    solid = fillet(solid, base, _DOME_FILLET, "mount_wall")
    faces = pyramid_shape.pyramid_faces(solid, centre)
    faces["pyramid"] = [*faces["dome"], *faces["flanks"]]
    faces["bar"] = faces_at(solid, (COLLAR - 1, 0, level - gap))
    faces["root"] = faces_at(solid, (pyramid.DOME_BASE_RADIUS, 0, level + wall + 0.5))
    faces["underside"] = faces_on_plane(solid, "z", level)
    return Part(solid, faces, pyramid_shape.MATERIAL)


def _faces_at(solid: cq.Solid, points: Mapping[str, complex]) -> dict[str, list[cq.Face]]:
    return {name: faces_at(solid, _in_space(point).toTuple()) for name, point in points.items()}


def _wire(*runs: Iterable[complex]) -> cq.Wire:
    return cq.Wire.assembleEdges(map(_edge, runs))


def _edge(run: Iterable[complex]) -> cq.Edge:
    """A line between two points, or a spline through more."""
    chain = [_in_space(point) for point in run]
    return cq.Edge.makeSpline(chain) if chain[2:] else cq.Edge.makeLine(*chain)


def _in_space(point: complex) -> cq.Vector:
    return cq.Vector(point.real, 0, point.imag)
