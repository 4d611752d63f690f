"""What the hand calculations share: checked inputs with units, and a result with its margin."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ParamSpec, TypeVar

from pydantic import Field, create_model

from limbwright.core.errors import InputError
from limbwright.core.schema import Schema
from limbwright.core.units import Force, Length, Mass, Stress, in_unit

Size = Annotated[Length, Field(gt=0)]
Gap = Annotated[Length, Field(ge=0)]
Load = Annotated[Force, Field(gt=0)]
Strength = Annotated[Stress, Field(gt=0)]
Kilograms = Annotated[Mass, Field(gt=0)]
Positive = Annotated[float, Field(gt=0)]
Factor = Annotated[float, Field(ge=1)]
Area = Annotated[float, in_unit("mm^2")]
Rate = Annotated[float, in_unit("N/mm"), Field(gt=0)]
Energy = Annotated[float, in_unit("J")]
Duration = Annotated[float, in_unit("s")]

_Inputs = ParamSpec("_Inputs")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a hand calculation, in mm, N, MPa, kg and degrees unless a field says not."""

    formula: str
    notes: tuple[str, ...] = ()  # above all, where the formula was used outside its range
    safety_factor: float | None = None  # None if there is no load or strength to compare
    design_factor: float = 1.0  # the least safety factor that passes

    @property
    def margin(self) -> float | None:
        """The share by which the safety factor exceeds the design factor; negative if it fails."""
        return None if self.safety_factor is None else self.safety_factor / self.design_factor - 1

    @property
    def passed(self) -> bool | None:
        return None if self.margin is None else self.margin >= -1e-9


def calculation(function: Callable[_Inputs, _Answer]) -> Callable[_Inputs, _Answer]:
    """Checks a function's keyword arguments against its annotations, and converts their units."""

    @functools.wraps(function)
    def checked(*arguments: Any, **given: Any) -> Any:
        inputs = dict(input_schema(function).parse(given))
        try:
            return function(*arguments, **inputs)
        except (OverflowError, ZeroDivisionError):
            raise InputError(
                f"The inputs of {function.__name__} are too large or too small. Check their units."
            ) from None

    return checked


@functools.cache
def input_schema(function: Callable[..., Any]) -> type[Schema]:
    """A calculation's inputs. Each is described by a "name: text" line of its docstring."""
    lines = (line.strip().partition(": ") for line in (function.__doc__ or "").splitlines())
    described = {name: text for name, _, text in lines}
    fields: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        default = ... if parameter.default is parameter.empty else parameter.default
        fields[name] = (parameter.annotation, Field(default, description=described.get(name)))
    return create_model(function.__name__, __base__=Schema, **fields)


def ratio(strength: float | None, stress: float | None) -> float | None:
    """A safety factor, where both its sides are known and something is loaded."""
    return strength / stress if strength is not None and stress else None


def notes_where(*candidates: tuple[object, str]) -> tuple[str, ...]:
    """The texts whose conditions hold."""
    return tuple(text for applies, text in candidates if applies)
