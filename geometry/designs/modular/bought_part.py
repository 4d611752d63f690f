"""A bought part, known only by its ends, height, mass and rating. An envelope stands in for it."""

from typing import Literal

import cadquery as cq
from pydantic import Field

from limbwright.core import pyramid as sizes
from limbwright.core.errors import InputError, Reservation
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import TONNES_PER_KG, TONNES_PER_MM3, Length, Mass
from limbwright.geometry.design import Assembly, Check, Notes, Part
from limbwright.geometry.designs.leg.profiles import post, turned
from limbwright.geometry.designs.modular import four_holes, receiver_shape
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.designs.modular.pyramid_shape import male_pyramid
from limbwright.geometry.finding import faces_on_plane, one_solid

_WAIST = 36.0  # across; it leaves room for the screws of a four-hole end
_PLATE, _CLAMP_DEPTH, _CLAMP_WALL, _TUBE = 8.0, 28.0, 3.0, 40.0
# About as stiff as titanium, and too strong to govern: the maker's rating is checked instead.
_STAND_IN = {
    "youngs_modulus": 100_000.0,
    "poisson_ratio": 0.3,
    "yield_strength": 6900.0,
    "ultimate_strength": 7000.0,
    "elongation": 10.0,
    "sn_curve": {"points": [[1e3, 6500.0], [1e7, 6000.0]], "endurance_limit": True},
    "source": "It stands in for a bought part",
}
_DENSITIES = (10.0, 25_000.0)  # kg/m³


class Parameters(Schema):
    top: Literal["pyramid", "receiver", "tube", "clamp", "four-hole"] = Field(description="Its end")
    bottom: Literal["pyramid", "receiver", "tube", "clamp", "four-hole", "floor"] = Field(
        description='Its other end; a foot\'s is "floor"'
    )
    height: Length = Field(le=800, description="Between its ends")
    mass: Mass = Field(gt=0, description="As its maker gives it")
    rated_load: Mass = Field(gt=0, description="The heaviest wearer that its maker allows")
    tube_diameter: Length = Field(30.0, ge=22, le=36, description="Of a tube or a clamp")
    knee_centre: Length | None = Field(None, description="Of a knee: how far below its top end")
    product: str = Field("", description="What to order")


def bought(name: str, p: Parameters, person: Person) -> Component:
    is_through = p.top == p.bottom == "four-hole"
    upper, upper_reach = _end(p.top, p, person, four_holes.CLEAR)
    lower, lower_reach = _end(p.bottom, p, person, four_holes.TAPPED)
    if is_through and p.height < 3 * _PLATE:
        solid = four_holes.square_plate(0, max(p.height, 1.0), four_holes.CLEAR)
        least = 1.0
    else:
        least = upper_reach + lower_reach + 1 + _PLATE * (p.top == "four-hole")
    if p.height < least:
        raise InputError(
            f"model.parameters.{name}.height = {p.height:g}: a {p.top} and a {p.bottom} end need "
            f"{least:g} mm. Measure from a dome's centre, a tube's end or seat, or a flat face."
        )
    if not is_through or p.height >= 3 * _PLATE:
        waist = min(_WAIST, p.tube_diameter) if "tube" in (p.top, p.bottom) else _WAIST
        column = post(waist, lower_reach, p.height - upper_reach).rotate(ORIGIN, (0, 0, 1), 45)
        ends = upper.translate((0, 0, p.height)), lower.rotate(ORIGIN, (1, 0, 0), 180)
        solid = one_solid(column.fuse(*ends).clean())
    density = p.mass / solid.Volume() * TONNES_PER_KG / TONNES_PER_MM3
    if not _DENSITIES[0] <= density <= _DENSITIES[1]:
        raise InputError(
            f"model.parameters.{name}.mass = {p.mass:g} kg: implausible for its height. Check the "
            'unit: a bare number is in kg, and "350 g" is accepted.'
        )
    text = f'Not checked: "{name}" is bought, and is taken on its maker\'s rating.'
    notes = Notes(
        checks=(
            Check(
                f"rated load of {name}",
                p.rated_load,
                person.mass,
                p.rated_load >= person.mass,
                "kg",
            ),
        ),
        warnings=(Reservation(text, "not-checked", name),),
        materials={"part": _STAND_IN | {"name": f"stand-in for {name}", "density": density}},
        bought_tests=("heel", "forefoot") if p.bottom == "floor" else (),
    )
    faces = {"sole": faces_on_plane(solid, "z", 0)} if p.bottom == "floor" else {}
    order = f"{p.product or name}, rated for {p.rated_load:g} kg"
    top, bottom = (
        End(kind, "part", (0.0, 0.0, height), *_tube_sizes(kind, p))
        for kind, height in ((p.top, p.height), (p.bottom, 0.0))
    )
    return Component(
        Assembly({"part": Part(solid, faces, specification=order, corner_radius=3.0)}, notes=notes),
        top,
        bottom,
        lever_face="sole" if faces else None,
        knee=None if p.knee_centre is None else (0.0, 0.0, p.height - p.knee_centre),
    )


def _tube_sizes(kind: str, p: Parameters) -> tuple[float, float]:
    return p.tube_diameter * (kind in ("tube", "clamp")), _CLAMP_DEPTH * (kind == "clamp")


def _end(kind: str, p: Parameters, person: Person, hole: float) -> tuple[cq.Solid, float]:
    """A top end at the origin, and how far below it its flat underside lies."""
    radius = p.tube_diameter / 2
    if kind == "pyramid":
        return male_pyramid(), -sizes.DOME_BASE
    if kind == "receiver":
        roof = [((sizes.RING_RADIUS, receiver_shape.ROOF), 0), ((0, receiver_shape.ROOF), 0)]
        cup = receiver_shape.receiver_under([*roof, ((0, sizes.CAVITY_TOP), 0)])
        return cup.rotate(ORIGIN, (1, 0, 0), 180), receiver_shape.ROOF
    if kind == "four-hole":
        return four_holes.square_plate(-_PLATE, 0, hole), _PLATE
    if kind == "tube":
        return post(p.tube_diameter, -_TUBE, 0), _TUBE
    if kind == "clamp":
        outside = radius + _CLAMP_WALL + 1
        corners = [(0, -_CLAMP_WALL), (outside, -_CLAMP_WALL), (outside, _CLAMP_DEPTH)]
        corners += [(radius, _CLAMP_DEPTH), (radius, 0), (0, 0)]
        return turned([(corner, 0) for corner in corners]), _CLAMP_WALL
    length, width = person.foot_length, 0.75 * person.foot_width
    sole = cq.Workplane(origin=(length / 4, 0, -2 * _PLATE)).slot2D(length, width)
    return one_solid(sole.extrude(2 * _PLATE)), 2 * _PLATE
