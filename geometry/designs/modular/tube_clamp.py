"""A tube clamp adapter: a receiver under a pinch clamp, tested between a tube and a pyramid."""

from typing import Any

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Notes, Part
from limbwright.geometry.designs.leg import tube_clamp as pinch
from limbwright.geometry.designs.modular import pylon
from limbwright.geometry.designs.modular import receiver_shape as shape
from limbwright.geometry.designs.modular.bench import Specimen, on_bench
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.designs.modular.pyramid_shape import MATERIAL
from limbwright.geometry.free_sizes import FreeSize, steps

_SHOULDER = 5.0  # above the tube's seat, where the ring has narrowed to the sleeve
FREE = (FreeSize("wall", steps(2, 4, 0.25), ("clamp",)),)


class Parameters(Schema):
    tube_diameter: Length = Field(30.0, ge=22, le=36, description="30, or 34 for heavy duty")
    depth: Length = Field(28.0, ge=27, le=60, description="How far the tube enters")
    wall: Length = Field(2.5, ge=2, le=4, description="Of the sleeve")


def defaults(person: Person) -> dict[str, Any]:
    return {"tube_diameter": pylon.defaults(person)["outer_diameter"]}


def component(parameters: Parameters, person: Person) -> Component:
    tube, seat = parameters.tube_diameter, shape.ROOF
    bore, sleeve, mouth = tube / 2, tube / 2 + parameters.wall, seat + parameters.depth
    corners = [(sleeve, seat + _SHOULDER), (sleeve, mouth), (bore, mouth), (bore, seat)]
    body = shape.receiver_under([(corner, 0) for corner in (*corners, (shape.BORE, seat))])
    solid = pinch.with_clamp(body, tube, mouth, inward=-1)
    clamp = Part(
        solid,
        {"slit-end": pinch.slit_end(solid, tube, mouth, inward=-1)},
        MATERIAL,
        callouts=pinch.callouts(tube) | shape.CALLOUTS,
        corner_radius=shape.CORNER_RADIUS,
    )
    parts = {"clamp": clamp, "screw": pinch.clamp_screw(tube, mouth, inward=-1)}
    return Component(
        Assembly(parts, notes=Notes(checks=pinch.tightening_checks(MATERIAL))),
        End("clamp", "clamp", (0, 0, seat), tube, parameters.depth),
        End("receiver", "clamp", ORIGIN),
    )


def build(parameters: Parameters, person: Person) -> Assembly:
    sizes = {"outer_diameter": parameters.tube_diameter, "length": parameters.depth + 30}
    tube = pylon.component(pylon.Parameters(**pylon.defaults(person) | sizes), person)
    stack: Specimen = {
        "test-tube": tube,
        "clamp": component(parameters, person),
        "test-pyramid": "pyramid",
    }
    return on_bench(stack, person, "test-tube.top", "test-pyramid.plate")
