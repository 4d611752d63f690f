"""The base of every table that a user types, and its error messages."""

import json
import typing
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from limbwright.core.errors import InputError, suggestion

_Item = TypeVar("_Item")


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | Mapping | BaseModel) else value


# A list, for which one item alone will do: [support] is read as [[support]].
Many = Annotated[tuple[_Item, ...], BeforeValidator(as_list)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
Count = Annotated[int, Field(ge=0, le=100)]


def fold_key(key: str) -> str:
    """A key as it is compared: "Outer-Diameter" is "outer_diameter"."""
    return key.strip().lower().replace("-", "_")


class Schema(BaseModel):
    """Frozen, checked input. Validators raise ValueError with the remedy.

    A validator of the whole table starts its message with the field at fault, as in
    "wall = 20: keep it under half of outer_diameter".
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, data: object, where: str = "") -> Self:
        """Check `data`, which stands at the dotted key `where`. Raises InputError."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_describe(error.errors()[0], where)) from None

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        matched = {}
        for key, value in data.items():
            name = key if key in known else fold_key(str(key))
            if name not in known:
                raise ValueError(f"{key} = {_show(value)}: unknown key. {suggestion(name, known)}")
            if name in matched:
                raise ValueError(f"{key} = {_show(value)}: it is given twice. Keep one")
            matched[name] = _match_choice(value, known[name].annotation)
        return matched


def _match_choice(value: Any, annotation: Any) -> Any:
    if isinstance(value, list):
        return [_match_choice(item, annotation) for item in value]
    if isinstance(value, str):
        for choice in _choices(annotation):
            if isinstance(choice, str) and fold_key(choice) == fold_key(value):
                return choice
    return value


def _choices(annotation: Any) -> Iterator[Any]:
    if typing.get_origin(annotation) is typing.Literal:
        yield from typing.get_args(annotation)
    else:
        for member in typing.get_args(annotation):
            yield from _choices(member)


def _show(value: object) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."


_PLAIN_WORDS = {
    "model_type": "it should be a table",
    "dict_type": "it should be a table",
    "tuple_type": "it should be a list",
    "string_type": "it should be text, in quotes",
}


def _describe(problem: Any, where: str) -> str:
    key = where
    for step in problem["loc"]:
        if isinstance(step, int):
            key += f"[{step + 1}]"
        elif step.replace("-", "_").replace(".", "_").isidentifier():  # not a union's label
            key += f".{step}"
    key = key.lstrip(".")
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    message = _PLAIN_WORDS.get(problem["type"], message)
    if not message.endswith((".", "?")):
        message += "."
    field, is_named, _ = message.partition(" = ")
    if is_named and " " not in field:
        return f"{key}.{message}".lstrip(".")
    if isinstance(problem["input"], Mapping) and problem["type"] == "value_error":
        return f"{key}: {message}" if key else message
    return f"{key} = {_show(problem['input'])}: {message}"
