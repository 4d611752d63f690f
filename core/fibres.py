"""The keys of a material that has fibres, and the values along axis 1 that follow from them."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from limbwright.core import directional
from limbwright.core.errors import suggestion
from limbwright.core.laminate import parse_layup
from limbwright.core.material_table import fold_name, table
from limbwright.core.orthotropic import Criterion, Orthotropic
from limbwright.core.schema import Schema, fold_key
from limbwright.core.units import Angle


def _ply(value: Any) -> Any:
    """A built-in ply by its name, or a table that may name one as its base."""
    given = {"base": value} if isinstance(value, str) else value
    if not isinstance(given, Mapping) or "base" not in given:
        return value
    plies = table("plies")
    for name, row in plies.items():
        if fold_name(name) == fold_name(str(given["base"])):
            return row | {fold_key(key): item for key, item in given.items() if key != "base"}
    raise ValueError(f"unknown ply. {suggestion(str(given['base']), plies)}")


Constants = Annotated[
    Orthotropic, BeforeValidator(_ply, json_schema_input_type=str | Orthotropic | dict[str, Any])
]
Layup = Annotated[
    tuple[Annotated[Angle, Field(ge=-180, le=180)], ...],
    Field(min_length=1),
    BeforeValidator(parse_layup, json_schema_input_type=str | list[float]),
]


class Fibres(Schema):
    """The keys from which a material's values along axis 1 are worked out."""

    orthotropic: Constants | None = Field(None, description="The constants of a uniform solid")
    ply: Constants | None = Field(None, description="The constants of a laminate's plies")
    layup: Layup | None = Field(None, description='Angles from axis 1, or "[0_2/±45/90]s"')
    criterion: Criterion = Field("tsai-wu", description="How a directional material fails")

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.ply is None) != (self.layup is None):
            raise ValueError("a laminate needs both ply and layup. Add the other")
        if self.ply and self.orthotropic:
            raise ValueError("ply and orthotropic are both given. Keep one")
        return self

    def _fibre_solid(self) -> directional.DirectionalSolid:
        if self.ply and self.layup:
            return directional.laminated_solid(self.ply, self.layup, self.criterion)
        assert self.orthotropic
        return directional.orthotropic_solid(self.orthotropic, self.criterion)

    def _along_first_axis(self) -> dict[str, float]:
        solid = self._fibre_solid()
        compliance = np.linalg.inv(solid.stiffness)
        values = {
            "youngs_modulus": 1 / compliance[0, 0],
            "poisson_ratio": -compliance[0, 1] / compliance[0, 0],
            "ultimate_strength": solid.strength_along_first_axis("ultimate"),
        }
        if self.layup:
            values["yield_strength"] = solid.strength_along_first_axis("yield")
        return {key: float(f"{value:.9g}") for key, value in values.items()}


def completed(given: dict[str, Any]) -> dict[str, Any]:
    """With the values along axis 1, if it has orthotropic constants or a lay-up."""
    if not any(given.get(key) for key in ("orthotropic", "ply", "layup")):
        return given
    fibres = Fibres.model_validate({k: v for k, v in given.items() if k in Fibres.model_fields})
    derived = fibres._along_first_axis()
    for key, value in derived.items():
        if given.get(key) is not None and given[key] != value:
            raise ValueError(
                f"{key} = {given[key]}: it is worked out from the "
                f"{'ply and layup' if fibres.layup else 'orthotropic constants'}. Change those"
            )
    return given | derived
