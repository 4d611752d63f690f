"""Materials: the built-in table, and the user's own."""

import functools
import itertools
import re
import tomllib
from collections.abc import Mapping
from importlib import resources
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from limbwright.core.arrays import Floats
from limbwright.core.errors import suggestion
from limbwright.core.schema import Schema, fold_key
from limbwright.core.units import Density, Stress

Family = Literal["steel", "aluminium", "titanium", "copper", "polymer", "composite", "other"]
Strength = Annotated[Stress, Field(gt=0)]

# No structural solid denser than this, in kg/m³, has a modulus under the next, in MPa.
_METAL_DENSITY, _SOFTEST_METAL = 2500.0, 10_000.0


class SNPoints(Schema):
    """A design S-N curve, used as it stands: no Marin factor is applied to it."""

    points: tuple[tuple[Annotated[float, Field(ge=1)], Strength], ...] = Field(
        min_length=2, description="[cycles, fully reversed stress amplitude] pairs"
    )
    endurance_limit: bool = Field(False, description="Whether life is infinite below the last")
    assumed: bool = Field(False, description="Whether the points are an assumption, not data")

    @model_validator(mode="after")
    def _falls(self) -> Self:
        for first, second in itertools.pairwise(self.points):
            if second[0] <= first[0] or second[1] >= first[1]:
                raise ValueError(
                    f"points = {list(first)}, {list(second)}: give [cycles, amplitude] pairs with "
                    "rising cycles and falling amplitudes. For a flat end, set endurance_limit"
                )
        return self


class Material(Schema):
    """An isotropic material, in MPa and kg/m³. A bare name stands for that row of the table.

    >>> Material.parse({"base": "al-6061-t6", "yield_strength": "35 ksi"}).density
    2700.0
    """

    name: str = "custom"
    base: str | None = Field(None, description="The built-in material that fills in the rest")
    description: str = ""
    family: Family = Field("other", description="A metal's family chooses its S-N rule")
    youngs_modulus: Strength
    poisson_ratio: float = Field(ge=0, lt=0.5)
    density: Density = Field(gt=0)
    yield_strength: Strength | None = Field(None, description="Left out if it breaks first")
    ultimate_strength: Strength
    compressive_strength: Strength | None = Field(None, description="If weaker in compression")
    brittle: bool = Field(False, description="By default, whether it has no yield strength")
    sn_curve: SNPoints | None = None
    source: str = "Given by the user"
    handbook: tuple[str, ...] = Field((), description="The values that `source` lacks")
    caution: str = Field("", description="A warning for every result that rests on it")

    @model_validator(mode="wrap")
    @classmethod
    def _look_up(cls, data: Any, check: Any) -> Any:
        if isinstance(data, str | int | float):  # 7075 is a name too
            return check(_row(str(data)))
        if not isinstance(data, Mapping):
            return check(data)
        given = {fold_key(str(key)): value for key, value in data.items()}
        if len(given) < len(data):
            return check(data)  # which names the key that is given twice
        if given.get("base") is None:
            return check({"brittle": given.get("yield_strength") is None} | given)
        return _override(given, check)

    @model_validator(mode="after")
    def _question(self) -> Self:
        modulus, ultimate = self.youngs_modulus, self.ultimate_strength
        softest = _SOFTEST_METAL if self.density > _METAL_DENSITY else 0.1
        in_mpa = 'Check the unit: a bare number is in MPa, and "210 GPa" is accepted'
        if not 10 <= self.density <= 25_000:
            raise ValueError(
                f"density = {self.density:g} kg/m^3: implausible for a solid. Check the unit: "
                'a bare number is in kg/m^3, and "7.85 g/cm^3" is accepted'
            )
        if not softest <= modulus <= 1.2e6:
            raise ValueError(
                f"youngs_modulus = {modulus:g} MPa: implausible at a density of "
                f"{self.density:g} kg/m^3. {in_mpa}"
            )
        for name in ("yield_strength", "ultimate_strength", "compressive_strength"):
            value = getattr(self, name)
            # Only rubbers, which are softer than 100 MPa, are nearly as strong as they are stiff.
            strongest = min(modulus / 5, 7000) if modulus > 100 else 100
            if value is not None and not modulus * 2e-5 <= value <= strongest:
                raise ValueError(
                    f"{name} = {value:g} MPa: implausible beside a youngs_modulus of "
                    f"{modulus:g} MPa. {in_mpa}"
                )
        if self.elastic_limit > ultimate:
            raise ValueError(
                f"yield_strength = {self.elastic_limit:g} MPa: it is above the ultimate_strength "
                f"of {ultimate:g} MPa. Lower it, or raise that"
            )
        if self.sn_curve and self.sn_curve.points[0][1] > ultimate:
            raise ValueError(
                f"sn_curve = {list(self.sn_curve.points[0])}: the amplitude is above the "
                f"ultimate_strength of {ultimate:g} MPa. Give [cycles, amplitude] pairs"
            )
        return self

    @property
    def elastic_limit(self) -> float:
        """The yield strength, or the ultimate strength of a material that breaks first."""
        return self.yield_strength or self.ultimate_strength

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    def strength(self, limit: Literal["yield", "ultimate"], stress: Floats) -> Floats:
        """What to hold the von Mises value of each (..., 6) tensor against.

        Where the mean normal stress is compressive, a lower compressive strength governs.
        """
        tensile = self.elastic_limit if limit == "yield" else self.ultimate_strength
        compressive = min(tensile, self.compressive_strength or tensile)
        return np.where(stress[..., :3].sum(axis=-1) < 0, compressive, tensile)


def material(name: str) -> Material:
    """A built-in material, by its name in any letter case.

    >>> material("Al 7075-T6").yield_strength
    505.0
    """
    return Material.parse(name, "material")


def list_materials() -> dict[str, str]:
    """The built-in materials, as {name: description}."""
    return {name: row["description"] for name, row in _table().items()}


def _override(given: dict[str, Any], check: Any) -> Any:
    try:
        row = _row(str(given["base"]))
    except ValueError as error:
        raise ValueError(f'base = "{given["base"]}": {error}') from None
    curve = row.pop("sn_curve", None)
    row |= {
        "source": f"{row['name']}, with the user's {', '.join(k for k in given if k != 'base')}",
        "handbook": [key for key in row.get("handbook", ()) if key not in given],
    }
    result = check(row | given)
    if curve and "sn_curve" not in given:
        # The table's curves are shares of the ultimate strength, and so follow it.
        scale = result.ultimate_strength / row["ultimate_strength"]
        points = [(cycles, amplitude * scale) for cycles, amplitude in curve["points"]]
        return check(row | given | {"sn_curve": curve | {"points": points}})
    return result


def _row(name: str) -> dict[str, Any]:
    for key, row in _table().items():
        if _fold_name(name) in map(_fold_name, [key, *row["aliases"]]):
            return {"name": key} | {k: v for k, v in row.items() if k != "aliases"}
    raise ValueError(f"unknown material. {suggestion(name, _table())}")


def _fold_name(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


@functools.cache
def _table() -> dict[str, dict[str, Any]]:
    path = resources.files("limbwright.core") / "data" / "materials.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))["materials"]
