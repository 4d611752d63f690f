"""A four-screw receiver on a four-hole plate, tested on a pyramid."""

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.pyramid import CAVITY_TOP, RING_RADIUS
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.designs.leg.hardware import LOW_HEAD_HEIGHT
from limbwright.geometry.designs.modular import four_holes
from limbwright.geometry.designs.modular import receiver_shape as shape
from limbwright.geometry.designs.modular.bench import Specimen, on_bench
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.designs.modular.pyramid_shape import MATERIAL
from limbwright.geometry.finding import faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

_WAIST = RING_RADIUS - 2.5  # clears the screws' heads, for which the ring is also fluted
_PLATE = CAVITY_TOP + 2
FREE = (FreeSize("plate_thickness", steps(5, 14, 0.5)),)


class Parameters(Schema):
    plate_thickness: Length = Field(
        8.0, ge=5, le=30, description="With the screws' heads sunk into it"
    )


def component(parameters: Parameters, person: Person) -> Component:
    top = _PLATE + parameters.plate_thickness
    ring = shape.receiver_under([((_WAIST, _PLATE), 0), ((shape.BORE, _PLATE), 0)])
    plate = four_holes.square_plate(_PLATE, top, four_holes.CLEAR, 2 * shape.BORE)
    heads = four_holes.counterbores(_PLATE + LOW_HEAD_HEIGHT, 0)
    solid = one_solid(ring.fuse(plate).clean().cut(*heads))
    part = Part(
        solid,
        {"plate": faces_on_plane(solid, "z", top)},
        MATERIAL,
        callouts=shape.CALLOUTS,
        corner_radius=shape.CORNER_RADIUS,
    )
    ends = End("four-hole", "receiver", (0, 0, top)), End("receiver", "receiver", ORIGIN)
    return Component.of_part(part, *ends)


def build(parameters: Parameters, person: Person) -> Assembly:
    stack: Specimen = {"receiver": component(parameters, person), "test-pyramid": "pyramid"}
    return on_bench(stack, person, "receiver.plate", "test-pyramid.plate")
