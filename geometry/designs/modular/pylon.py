"""A pylon: a plain tube, cut to length."""

from typing import Any

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.designs.leg import pylon as tubes
from limbwright.geometry.designs.leg.duty import load_ratio
from limbwright.geometry.designs.modular.component import ORIGIN, Component, End
from limbwright.geometry.free_sizes import FreeSize, tube_walls

SHORTEST = 20.0
FREE = (FreeSize("wall", tube_walls(1, 6), ("pylon",)),)  # the clamps fix its diameter


class Parameters(Schema):
    outer_diameter: Length = Field(30.0, ge=22, le=36, description="30, or 34 for heavy duty")
    wall: Length = Field(3.0, ge=0.5, le=6, description="Wall thickness")
    length: Length | None = Field(None, ge=SHORTEST, le=1000, description="By default cut to fit")


def defaults(person: Person) -> dict[str, Any]:
    return {"outer_diameter": 30.0 if load_ratio(person) <= 1 else 34.0}


def component(parameters: Parameters, person: Person) -> Component:
    sizes = tubes.Parameters(**parameters.model_dump(exclude_none=True))
    top = End("tube", "pylon", (0, 0, sizes.length), sizes.outer_diameter)
    bottom = End("tube", "pylon", ORIGIN, sizes.outer_diameter)
    return Component.of_part(tubes.build(sizes, person), top, bottom)
