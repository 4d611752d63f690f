"""The [lighten] table of a study."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from limbwright.core.arrays import Vector
from limbwright.core.directions import Direction, show_direction
from limbwright.core.schema import Many, Schema
from limbwright.core.units import Length, Percent
from limbwright.geometry.selection import FaceSelector

_WAYS = ("extrude", "mill", "print")


class LightenTable(Schema):
    body: str | None = Field(None, description="Needed if several bear load")
    remove: Percent | None = Field(
        None, ge=1, le=95, description="Of its mass; by default as much as will pass"
    )
    keep: FaceSelector | None = Field(None, description="More faces that keep their material")
    min_wall: Length | None = Field(None, gt=0, description="The least thickness that is left")
    symmetry: Literal["x", "y", "z"] | None = Field(None, description="A mirror across this axis")
    symmetry_at: Length | None = Field(None, description="By default the middle of the body")
    extrude: Direction | None = Field(None, description="Pockets go right through, along this")
    mill: Many[Direction] = Field((), max_length=2, description="The sides that a tool comes from")
    print: Direction | None = Field(None, description="The way up on a printer")
    size: Length | None = Field(None, gt=0, description="Of the elements on which it is optimised")
    attempts: int = Field(4, ge=1, le=20, description="Shapes to try, once one has passed")

    @property
    def direction(self) -> Vector | None:
        return self.extrude or self.print or next(iter(self.mill), None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(given := [way for way in _WAYS if getattr(self, way)]) > 1:
            raise ValueError(f"{' and '.join(given)} are both given. Keep one")
        if len(self.mill) == 2 and np.dot(*self.mill) > -0.999999:
            raise ValueError('mill: give one side, or two opposite ones such as ["+z", "-z"]')
        if self.symmetry_at is not None and not self.symmetry:
            raise ValueError(f'symmetry_at = {self.symmetry_at:g}: add an axis, as symmetry = "y"')
        if self.symmetry and self.direction:
            along = abs(self.direction["xyz".index(self.symmetry)])
            if along > 1e-6 and not (along > 0.999999 and (self.extrude or len(self.mill) == 2)):
                raise ValueError(
                    f'symmetry = "{self.symmetry}": a shape that is made along '
                    f"{show_direction(self.direction)} has no such mirror. Choose another axis"
                )
        return self
