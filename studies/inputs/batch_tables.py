"""The [sweep], [optimize] and [batch] tables of a study file."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from limbwright.core.schema import Many, Schema, fold_key
from limbwright.core.units import Percent, bare_quantity

MAX_DESIGNS = 10_000
BATCH_TABLES = ("sweep", "optimize", "batch")


def bare_number(key: str, value: Any) -> float | None:
    """A quantity in the unit of a bare number; None for anything else.

    >>> bare_number("model.parameters.wall", "0.1 in"), bare_number("person.side", "left")
    (2.54, None)
    """
    return (bare_quantity(key, value) or (None,))[0]


class Range(Schema):
    min: float | str
    max: float | str
    steps: int | None = Field(None, ge=2, le=MAX_DESIGNS, description="Evenly spaced values")


def _ends(key: str, low: Any, high: Any) -> tuple[float, float]:
    first, last = bare_number(key, low), bare_number(key, high)
    if first is None or last is None or first >= last:
        raise ValueError(f"{key} = [{low}, {high}]: give two quantities, the smaller first")
    _unit(key, low, high)
    return first, last


def _unit(key: str, *ends: Any) -> str:
    units = {found[1] for end in ends if (found := bare_quantity(key, end))} - {""}
    if len(units) > 1:
        raise ValueError(f"{key} = [{ends[0]}, {ends[1]}]: give two quantities of one kind")
    return units.pop() if units else ""


class _KeyedTable(Schema):
    """Beside its own settings, it holds dotted keys of the study. They are gathered in `vary`."""

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        own = {key: value for key, value in data.items() if fold_key(key) in cls.model_fields}
        others = {key: value for key, value in data.items() if key not in own}
        if bare := next((k for k, v in others.items() if "." not in k and not _is_table(v)), None):
            raise ValueError(
                f"{bare} = {others[bare]}: unknown key. Give a whole dotted key, such as "
                f'"model.parameters.{bare}", or one of {", ".join(list(cls.model_fields)[1:])}'
            )
        settings = {fold_key(key): value for key, value in own.items()}
        given = settings.get("vary", {})
        if isinstance(given, Mapping):
            settings["vary"] = dict(_flattened({**given, **others}))
        return settings


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and not {"min", "max"} & set(map(fold_key, value))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML nests a dotted key that is not in quotes."""
    for key, value in table.items():
        if _is_table(value):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield (prefix + key).replace('"', ""), value


_Values = Annotated[
    Annotated[Range, Tag("(range)")] | Annotated[tuple[Any, ...], Tag("(list)")],
    Discriminator(lambda value: "(range)" if isinstance(value, Mapping | Range) else "(list)"),
]


class SweepTable(_KeyedTable):
    model_config = Schema.model_config | {"json_schema_extra": {"additionalProperties": True}}

    vary: dict[str, _Values] = Field(default_factory=dict, description="Values by dotted key")
    samples: int | None = Field(None, ge=1, le=MAX_DESIGNS, description="In place of the grid")
    seed: int = Field(0, ge=0)
    people: str | None = Field(None, description="A CSV file of wearers")
    percentiles: tuple[Annotated[float, Field(ge=1, le=99)], ...] = ()
    population: int | None = Field(None, ge=1, le=MAX_DESIGNS, description="Wearers to draw")

    @model_validator(mode="after")
    def _check(self) -> Self:
        sources = [key for key in ("people", "percentiles", "population") if getattr(self, key)]
        if len(sources) > 1:
            raise ValueError(f"{sources[0]} and {sources[1]} are both given. Keep one")
        if self.samples and not self.vary:
            raise ValueError(f"samples = {self.samples}: there is no key to sample. Add one")
        for key, values in self.vary.items():
            if fold_key(key.partition(".")[0]) in BATCH_TABLES:
                raise ValueError(f"{key} = ...: it is no input of a design. Remove it")
            if isinstance(values, Range):
                self.ends(key)
                if not (values.steps or self.samples):
                    raise ValueError(f"{key} = a range: give it steps, or give the sweep samples")
            elif not values:
                raise ValueError(f"{key} = []: give at least one value")
        return self

    def ends(self, key: str) -> tuple[float, float]:
        given = self.vary[key]
        assert isinstance(given, Range)
        return _ends(key, given.min, given.max)

    @property
    def units(self) -> dict[str, str]:
        """Of the numbers that each range stands for; "" if its ends are bare."""
        ranges = {key: given for key, given in self.vary.items() if isinstance(given, Range)}
        return {key: _unit(key, given.min, given.max) for key, given in ranges.items()}


class OptimizeTable(_KeyedTable):
    model_config = SweepTable.model_config

    vary: dict[str, _Values] = Field(default_factory=dict, description="Bounds by dotted key")
    fixed: Many[str] = Field(
        (), description="Free sizes of the design that are to stay, or patterns"
    )
    margin: Percent = Field(1.0, ge=0, le=200, description="Aimed at on every check, in percent")
    max_designs: int | None = Field(None, ge=3, le=MAX_DESIGNS, description="For the search")
    singular_peaks: Literal["pass", "ignore"] = Field("pass", description="Whether to count doubts")
    confirm: bool = Field(True, description="Whether to confirm the winner on a converged mesh")
    tolerance: Percent = Field(2.0, ge=0.1, le=50, description="Of that mesh, in percent")
    max_unknowns: int = Field(1_500_000, gt=0, description="Of that mesh")
    max_meshes: int = Field(7, ge=3, le=20, description="On the way to that mesh")
    max_confirmations: int = Field(4, ge=1, le=20, description="Winners that may be tried on it")
    sensitivities: bool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        _ = self.bounds
        return self

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        return {key: _ends(key, *given) for key, given in self._typed_bounds()}

    @property
    def units(self) -> dict[str, str]:
        """Of `bounds`; "" where they were given bare."""
        return {key: _unit(key, *given) for key, given in self._typed_bounds()}

    def _typed_bounds(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        for key, given in self.vary.items():
            if isinstance(given, Range) and given.steps is None:
                given = (given.min, given.max)
            if isinstance(given, Range) or len(given) != 2:
                raise ValueError(f"{key} = ...: give its two bounds alone, as in [1, 4]")
            yield key, given


class BatchTable(Schema):
    time_limit: float = Field(3600.0, gt=0, le=1e6, description="Seconds for each step of a design")
    worker_wait: float | None = Field(
        None, gt=0, description="Seconds with no worker; by default 60, once there has been one"
    )
    files: Many[str] = Field((), description="Further files that a script reads")
