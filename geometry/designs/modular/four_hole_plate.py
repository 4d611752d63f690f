"""A four-hole plate or spacer, tested bolted to a pyramid in its receiver."""

from typing import Literal

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.designs.leg.knee_layout import ALLOY
from limbwright.geometry.designs.modular import four_holes
from limbwright.geometry.designs.modular.bench import Specimen, on_bench
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.finding import faces_on_cylinder, faces_on_plane
from limbwright.geometry.free_sizes import FreeSize, steps

FREE = (FreeSize("bore", steps(12, 32, 2)),)


class Parameters(Schema):
    thickness: Length = Field(12.0, ge=2, le=60, description="The height that it adds")
    bore: Length = Field(20.0, ge=6, le=32, description="Diameter of the hole in the middle")
    holes: Literal["plain", "tapped"] = Field("plain", description="Bolts pass through plain ones")


def component(parameters: Parameters, person: Person) -> Component:
    top = parameters.thickness
    is_tapped = parameters.holes == "tapped"
    hole = four_holes.TAPPED if is_tapped else four_holes.CLEAR
    solid = four_holes.square_plate(0, top, hole, parameters.bore)
    faces = {
        "bore": faces_on_cylinder(solid, ORIGIN, "z", parameters.bore / 2),
        "bottom": faces_on_plane(solid, "z", 0),
    }
    ends = End("four-hole", "plate", (0, 0, top)), End("four-hole", "plate", ORIGIN)
    return Component.of_part(Part(solid, faces, ALLOY, callouts=four_holes.CALLOUTS), *ends)


def build(parameters: Parameters, person: Person) -> Assembly:
    """The plate that has the threads is held by its bore."""
    plates = {"plate": component(parameters, person)}
    if parameters.holes == "plain":
        plates = {"test-block": component(Parameters(holes="tapped"), person)} | plates
    stack: Specimen = {**plates, "test-pyramid": "pyramid", "test-receiver": "receiver"}
    return on_bench(stack, person, f"{next(iter(plates))}.bore", "test-receiver.plate")
