"""Materials: the built-in table, and the user's own."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from limbwright.core import directional
from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.core.directions import Direction
from limbwright.core.errors import InputError
from limbwright.core.fibres import Fibres, completed
from limbwright.core.laminate import is_balanced
from limbwright.core.material_table import material_row, table
from limbwright.core.schema import Schema, fold_key
from limbwright.core.stress_strain import Curve, check_curve, plastic_part
from limbwright.core.units import Density, Length, Stress, convert

Family = Literal["steel", "aluminium", "titanium", "copper", "polymer", "composite", "other"]
Strength = Annotated[Stress, Field(gt=0)]

# No structural solid denser than this, in kg/m³, has a modulus under the next, in MPa.
_METAL_DENSITY, _SOFTEST_METAL = 2500.0, 10_000.0
_PLASTIC_DENSITY, _STIFFEST_PLASTIC = 1100.0, 100_000.0  # likewise none lighter has one over this
_STRONGEST = {"aluminium": 1000.0, "polymer": 1000.0, "titanium": 2000.0, "copper": 2000.0}
# Of an orthotropic material or a laminate, these are worked out: the values along axis 1.
_DERIVED = ("youngs_modulus", "poisson_ratio", "yield_strength", "ultimate_strength")
_PRINT_KEYS = ("build_direction", "in_plane_modulus", "in_plane_strength", "layer_shear_strength")


class SNPoints(Schema):
    """A design S-N curve, used as it stands: no Marin factor is applied to it."""

    points: tuple[tuple[Annotated[float, Field(ge=1)], Strength], ...] = Field(
        min_length=2, description="[cycles, fully reversed stress amplitude] pairs"
    )
    endurance_limit: bool = Field(False, description="Whether life is infinite below the last")
    assumed: bool = Field(False, description="Whether the points are an assumption, not data")
    relative: bool = Field(False, description="Whether amplitudes are shares of the ultimate")

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if self.relative and self.points[0][1] > 1:
            raise ValueError(
                f"points = {list(self.points[0])}: with relative = true, give each amplitude as a "
                "share of the ultimate strength, such as 0.5"
            )
        for first, second in itertools.pairwise(self.points):
            if second[0] <= first[0] or second[1] >= first[1]:
                raise ValueError(
                    f"points = {list(first)}, {list(second)}: give [cycles, amplitude] pairs with "
                    "rising cycles and falling amplitudes. For a flat end, set endurance_limit"
                )
        return self


class Material(Fibres):
    """A material, in MPa and kg/m³. A bare name stands for that row of the table.

    The modulus and strengths are those across the layers of a print, and those along axis 1 of an
    orthotropic material or a laminate.

    >>> Material.parse({"base": "al-6061-t6", "yield_strength": "35 ksi"}).density
    2700.0
    """

    name: str = "custom"
    base: str | None = Field(None, description="The built-in material that fills in the rest")
    description: str = ""
    family: Family = Field("other", description="A metal's family chooses its S-N rule")
    youngs_modulus: Strength
    poisson_ratio: float
    density: Density = Field(gt=0)
    yield_strength: Strength | None = Field(None, description="Left out if it breaks first")
    ultimate_strength: Strength
    elongation: float | None = Field(None, description="At break, in %; it sets the hardening")
    stress_strain: tuple[tuple[float, Stress], ...] | None = Field(
        None, description="[strain, stress] pairs of a tensile test, in engineering measures"
    )
    compressive_strength: Strength | None = Field(None, description="If weaker in compression")
    brittle: bool = Field(False, description="By default, whether it has no yield strength")
    sn_curve: SNPoints | None = None
    build_direction: Direction | None = Field(None, description="Of a print: across its layers")
    in_plane_modulus: Strength | None = Field(None, description="Of a print, in its layers")
    in_plane_strength: Strength | None = Field(None, description="Of a print, in its layers")
    layer_shear_strength: Strength | None = Field(None, description="Between a print's layers")
    along: Direction | None = Field(None, description="Axis 1; by default +x")
    across: Direction | None = Field(None, description="Axis 2, in place of along")
    normal: Direction | None = Field(None, description="Axis 3; a laminate's follows its wall")
    check_edge_delamination: bool = Field(
        True, description="False leaves it out, with a warning, where a bond or a support ends"
    )
    flaw_size: Length | None = Field(
        None, ge=0.1, le=50, description="Assumed between plies at those edges; by default 2 mm"
    )
    source: str = "Given by the user"
    handbook: tuple[str, ...] = Field((), description="The values that `source` lacks")
    caution: str = Field("", description="A warning for every result that rests on it")

    @model_validator(mode="wrap")
    @classmethod
    def _look_up(cls, data: Any, check: Any) -> Any:
        found = _resolve(data, check)
        if not (found.sn_curve and found.sn_curve.relative):
            return found
        points = tuple((n, share * found.ultimate_strength) for n, share in found.sn_curve.points)
        curve = found.sn_curve.model_copy(update={"points": points, "relative": False})
        return found.model_copy(update={"sn_curve": curve})

    @model_validator(mode="after")
    def _question(self) -> Self:
        modulus, ultimate = self.youngs_modulus, self.ultimate_strength
        softest = _SOFTEST_METAL if self.density > _METAL_DENSITY else 0.1
        in_mpa = 'Check the unit: a bare number is in MPa, and "210 GPa" is accepted'
        if not (self.has_fibres or 0 <= self.poisson_ratio < 0.5):
            raise ValueError(f"poisson_ratio = {self.poisson_ratio:g}: give from 0 to under 0.5")
        if not 10 <= self.density <= 25_000:
            raise ValueError(
                f"density = {self.density:g} kg/m^3: implausible for a solid. Check the unit: "
                'a bare number is in kg/m^3, and "7.85 g/cm^3" is accepted'
            )
        if (
            not softest
            <= modulus
            <= (1.2e6 if self.density > _PLASTIC_DENSITY else _STIFFEST_PLASTIC)
        ):
            raise ValueError(
                f"youngs_modulus = {modulus:g} MPa: implausible at a density of "
                f"{self.density:g} kg/m^3. {in_mpa}"
            )
        if self.in_plane_modulus and not 0.5 <= self.in_plane_modulus / modulus <= 20:
            raise ValueError(
                f"in_plane_modulus = {self.in_plane_modulus:g} MPa: implausible beside "
                f"{modulus:g} MPa across the layers. {in_mpa}"
            )
        for name in (
            "yield_strength",
            "ultimate_strength",
            "compressive_strength",
            *_PRINT_KEYS[2:],
        ):
            value = getattr(self, name)
            # Only rubbers, which are softer than 100 MPa, are nearly as strong as they are stiff.
            strongest = (
                min(modulus / 5, _STRONGEST.get(self.family, 7000)) if modulus > 100 else 100
            )
            if value is not None and not modulus * 2e-5 <= value <= strongest:
                raise ValueError(
                    f"{name} = {value:g} MPa: implausible for its family, or beside a "
                    f"youngs_modulus of {modulus:g} MPa. {in_mpa}"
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

    @model_validator(mode="after")
    def _question_hardening(self) -> Self:
        if self.elongation is not None and not 1 <= self.elongation <= 1000:
            raise ValueError(
                f"elongation = {self.elongation:g}: give it in per cent, from 1 to 1000, so 12 for "
                "12%. For a material that breaks sooner, leave it out and set brittle = true"
            )
        if self.stress_strain is None:
            return self
        if self.brittle or self.is_directional or self.yield_strength is None:
            raise ValueError(
                "stress_strain applies only to a ductile, isotropic material with a "
                "yield_strength. Remove it, or give a yield_strength and set brittle = false"
            )
        check_curve(
            self.stress_strain, self.youngs_modulus, self.yield_strength, self.ultimate_strength
        )
        return self

    @model_validator(mode="after")
    def _question_directions(self) -> Self:
        misplaced = ("along", "across", "normal")
        for key in (*_PRINT_KEYS, "compressive_strength") if self.has_fibres else misplaced:
            if getattr(self, key) is not None:
                raise ValueError(
                    f"{key} does not apply {'to' if self.has_fibres else 'without'} orthotropic "
                    "constants or a layup. Remove it"
                )
        if self.along and self.across:
            raise ValueError("along and across are both given. Keep one: the other follows")
        key, heading = self.heading
        if self.third_axis and self.has_fibres and abs(np.dot(heading, self.third_axis)) > 0.02:
            raise ValueError(f"{key} must be at right angles to normal. Give both of them")
        if self.follows_surface and not is_balanced(self.layup or ()):
            raise ValueError(
                "this layup is not the same from both sides of the wall. Give each ply at +θ one "
                "at −θ, or give the normal about which the angles turn"
            )
        if (self.in_plane_strength or math.inf) < self.ultimate_strength:
            raise ValueError(
                f"in_plane_strength = {self.in_plane_strength:g} MPa: it is under the "
                f"ultimate_strength across the layers, {self.ultimate_strength:g} MPa. Lower that"
            )
        if not (self.check_edge_delamination or self.layup):
            raise ValueError("check_edge_delamination does not apply without a layup. Remove it")
        if self.flaw_size and not self.layup:
            raise ValueError("flaw_size does not apply without a layup. Remove it")
        if self.layer_shear_strength and not self.build_direction:
            raise ValueError("layer_shear_strength needs a build_direction. Add one")
        return self

    @property
    def has_fibres(self) -> bool:
        """Whether it is orthotropic or a laminate."""
        return bool(self.orthotropic or self.layup)

    @property
    def is_printed(self) -> bool:
        return any(getattr(self, key) for key in _PRINT_KEYS)

    @property
    def is_directional(self) -> bool:
        return self.has_fibres or self.build_direction is not None

    @property
    def follows_surface(self) -> bool:
        return self.third_axis is None

    @property
    def third_axis(self) -> Vector | None:
        return self.build_direction or self.normal or (None if self.layup else (0.0, 0.0, 1.0))

    @property
    def heading(self) -> tuple[str, Vector]:
        """The key that sets the axes in the plane, and its direction."""
        return ("across", self.across) if self.across else ("along", self.along or (1.0, 0.0, 0.0))

    def turned(self, axes: Sequence[Vector]) -> Self:
        """With its fibres laid in a part whose own x, y and z point along `axes`."""
        if not self.has_fibres:
            return self
        key, heading = self.heading
        given = {key: heading, "normal": self.third_axis}
        turned = {name: as_vector(np.dot(each, axes)) for name, each in given.items() if each}
        return self.model_copy(update=turned)

    @property
    def is_quasi_isotropic(self) -> bool:
        turns = np.exp(1j * np.outer([2, 4], np.radians(self.layup or [0])))
        return bool(np.abs(turns.mean(axis=1)).max() < 1e-6)

    def solid(self) -> directional.DirectionalSolid:
        """Its stiffness and strength in its own axes."""
        if self.layup:
            return self._fibre_solid()
        modulus, ultimate = self.youngs_modulus, self.ultimate_strength
        solid = (
            self._fibre_solid()
            if self.orthotropic
            else directional.printed_solid(
                (self.in_plane_modulus or modulus, modulus),
                self.poisson_ratio,
                (self.in_plane_strength or ultimate, ultimate),
                self.compressive_strength,
                self.layer_shear_strength,
                self.criterion,
            )
        )
        return replace(solid, brittle=self.brittle, yield_share=self.elastic_limit / ultimate)

    @property
    def elastic_limit(self) -> float:
        """The yield strength, or the ultimate strength of a material that breaks first."""
        return self.yield_strength or self.ultimate_strength

    @property
    def flow_curve(self) -> Curve:
        """(plastic strain, stress) from first yield on; empty if the material does not flow.

        Without an elongation or a curve there is no telling how it hardens, so it does not.

        >>> material("al-6061-t6").flow_curve
        ((0.0, 276.0), (0.12, 310.0))
        """
        first, last = self.yield_strength, self.ultimate_strength
        if first is None or self.brittle or self.is_directional:
            return ()
        curve: Curve = ((0.0, first),)
        if self.stress_strain:
            curve = plastic_part(self.stress_strain, self.youngs_modulus, first)
        elif self.elongation and last > first:
            curve += ((self.elongation / 100, last),)
        # Von Mises flow is the same in tension and compression, so the weaker has to govern.
        if self.compressive_strength and self.compressive_strength < curve[0][1]:
            return ((0.0, self.compressive_strength),)
        return curve

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    def strength(self, limit: Literal["yield", "ultimate"], stress: Floats) -> Floats:
        """What to hold the von Mises value of each (..., 6) tensor against.

        Where the mean normal stress is compressive, a lower compressive strength governs.
        """
        if self.is_directional:
            raise InputError(f"{self.name} is directional, so von Mises stress cannot judge it.")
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
    return {name: row["description"] for name, row in table("materials").items()}


def _resolve(data: Any, check: Any) -> Any:
    if isinstance(data, str | int | float):  # 7075 is a name too
        return check(completed(material_row(str(data))))
    if not isinstance(data, Mapping):
        return check(data)
    given = {fold_key(str(key)): value for key, value in data.items()}
    if len(given) < len(data):
        return check(data)  # which names the key that is given twice
    if given.get("base") is None:
        return check(completed({"brittle": given.get("yield_strength") is None} | given))
    return _override(given, check)


def _override(given: dict[str, Any], check: Any) -> Any:
    try:
        row = material_row(str(given["base"]))
    except ValueError as error:
        raise ValueError(f'base = "{given["base"]}": {error}') from None
    curve = row.pop("sn_curve", None)
    row |= {
        "source": f"{row['name']}, with the user's {', '.join(k for k in given if k != 'base')}",
        "handbook": [key for key in row.get("handbook", ()) if key not in given],
    }
    if given.get("orthotropic") or given.get("layup"):
        row = {key: value for key, value in row.items() if key not in _DERIVED + _PRINT_KEYS}
        curve = None
    if given.get("along"):
        row.pop("across", None)
    if "in_plane_strength" in row and "ultimate_strength" in given:
        row["in_plane_strength"] = _in_plane_strength(row, given["ultimate_strength"])
    if curve and curve.get("relative"):
        return check(completed(row | {"sn_curve": curve} | given))
    result = check(completed(row | given))
    if curve and "sn_curve" not in given:
        # The table's curves are shares of the ultimate strength, and so follow it.
        scale = result.ultimate_strength / row["ultimate_strength"]
        points = [(cycles, amplitude * scale) for cycles, amplitude in curve["points"]]
        return check(row | given | {"sn_curve": curve | {"points": points}})
    return result


def _in_plane_strength(row: Mapping[str, Any], across: Any) -> float:
    """A print is no weaker in its layers than it is across them."""
    try:
        return max(row["in_plane_strength"], convert(across, "MPa"))
    except ValueError:  # which the field's own check words better
        return row["in_plane_strength"]
