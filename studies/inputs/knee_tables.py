"""A user's own figures for the standard's two tests of a knee. What is left out is built in."""

from typing import Self, TypeVar

from pydantic import Field, model_validator

from limbwright.core.iso10328 import standard
from limbwright.core.schema import Schema
from limbwright.core.units import Force, Length

_Figures = TypeVar("_Figures", bound=Schema)


def overlaid(usual: _Figures, own: Schema | None) -> _Figures:
    given = own.model_dump(exclude_none=True, include=set(type(usual).model_fields)) if own else {}
    return usual.model_copy(update=given)


class MaxFlexionTable(Schema):
    force: Force | None = Field(None, gt=0, description="Between the ends of the arms")
    arm: Length | None = Field(None, ge=50, le=1000, description="From the knee centre")


class KneeLockTable(Schema):
    offset: Length | None = Field(None, ge=5, le=300, description="Behind the knee centre")
    proof: Force | None = Field(None, gt=0)
    ultimate: Force | None = Field(None, gt=0)
    cyclic_max: Force | None = Field(None, gt=0, description="With cycles, adds a cyclic case")
    cycles: float | None = Field(None, ge=1000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        usual = standard().knee_lock
        proof, ultimate = self.proof or usual.proof, self.ultimate or usual.ultimate
        if proof > ultimate:
            raise ValueError(f"proof = {proof:g}: it is over ultimate, {ultimate:g} N. Give both")
        if (self.cyclic_max is None) != (self.cycles is None):
            raise ValueError("cyclic_max and cycles go together. Give both, or neither")
        if self.cyclic_max and self.cyclic_max > proof:
            raise ValueError(f"cyclic_max = {self.cyclic_max:g}: keep it under proof, {proof:g} N")
        return self
