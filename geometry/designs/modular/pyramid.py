"""A male pyramid on a four-hole plate, tested in a receiver."""

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.pyramid import DOME_BASE
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.designs.leg.hardware import LOW_HEAD_HEIGHT
from limbwright.geometry.designs.modular import four_holes
from limbwright.geometry.designs.modular.bench import Specimen, on_bench
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.designs.modular.pyramid_shape import MATERIAL, male_pyramid, pyramid_faces
from limbwright.geometry.designs.modular.receiver_shape import CORNER_RADIUS
from limbwright.geometry.finding import faces_on_plane, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

_PLATE = DOME_BASE + 0.6  # its upper side, where the dome leaves room for the heads
FREE = (FreeSize("plate_thickness", steps(5, 14, 0.5)),)


class Parameters(Schema):
    plate_thickness: Length = Field(
        8.0, ge=5, le=30, description="With the screws' heads sunk into it"
    )


def component(parameters: Parameters, person: Person) -> Component:
    underside = _PLATE - parameters.plate_thickness
    plate = four_holes.square_plate(underside, _PLATE, four_holes.CLEAR)
    plate = plate.cut(*four_holes.counterbores(_PLATE - LOW_HEAD_HEIGHT, _PLATE))
    solid = one_solid(plate.fuse(male_pyramid()).clean())
    faces = pyramid_faces(solid) | {"plate": faces_on_plane(solid, "z", underside)}
    part = Part(solid, faces, MATERIAL, corner_radius=CORNER_RADIUS)
    top, bottom = End("pyramid", "pyramid", ORIGIN), End("four-hole", "pyramid", (0, 0, underside))
    return Component.of_part(part, top, bottom)


def build(parameters: Parameters, person: Person) -> Assembly:
    stack: Specimen = {"test-receiver": "receiver", "pyramid": component(parameters, person)}
    return on_bench(stack, person, "test-receiver.plate", "pyramid.plate")
