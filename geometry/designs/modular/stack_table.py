"""A leg's parameters: its stack, and a table for each name in it."""

import importlib
import re
from collections.abc import Callable, Mapping
from functools import partial
from types import ModuleType
from typing import Any

from pydantic import Field, create_model

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.core.schema import Schema, fold_key
from limbwright.geometry.building import table_and_defaults
from limbwright.geometry.catalogue import component_module
from limbwright.geometry.designs.modular import bought_part, own_part
from limbwright.geometry.designs.modular.alignment import Alignment
from limbwright.geometry.designs.modular.component import Component

_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_KNEE_TUBE = 30.0
_BOUGHT_KEYS = {"rated_load", "mass"}


class Parameters(Schema):
    stack: tuple[str, ...] = Field(min_length=2, description="The components, from the top down")
    alignment: Alignment = Alignment()

    @property
    def tables(self) -> dict[str, Schema]:
        return {_plain(name): getattr(self, fold_key(name)) for name in self.stack}


def hooks_for(
    usual: Mapping[str, str], low: Mapping[str, str]
) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """A leg's `schema_for` and `lower_choice`, from its two stacks of {name: component}."""
    return partial(_schema_of_stack, usual, low), partial(_with_stack, low)


def _schema_of_stack(
    usual: Mapping[str, str], low: Mapping[str, str], given: Mapping[str, Any], person: Person
) -> tuple[type[Schema], dict[str, Any]]:
    given = {fold_key(str(key)): value for key, value in given.items()}
    stack = Parameters.parse({"stack": given.get("stack", list(usual))}, "model.parameters").stack
    fields: dict[str, Any] = {}
    defaults: dict[str, Any] = {"stack": stack}
    for name in map(_plain, stack):
        _refuse_bad_name(name, fields)
        typed = given.get(key := fold_key(name))
        own = {fold_key(k): v for k, v in typed.items()} if isinstance(typed, Mapping) else {}
        table, defaults[key] = _table(name, {**low, **usual}.get(name, name), own, person)
        fields[key] = (table, ...)
    _match_tubes({key: table for key, (table, _) in fields.items()}, defaults, given)
    return create_model("Parameters", __base__=Parameters, **fields), defaults


def _match_tubes(
    tables: Mapping[str, type[Schema]], defaults: dict[str, Any], given: Mapping[str, Any]
) -> None:
    """Clamps follow the first pylon, which under the built-in knee is 30 mm by default."""
    kinds = {key: defaults[key].get("component") for key in tables}
    if (first := next((key for key in tables if kinds[key] == "pylon"), None)) is None:
        return
    if "knee" in kinds.values():
        defaults[first]["outer_diameter"] = _KNEE_TUBE
    typed = given.get(first, {})
    own = {fold_key(k): v for k, v in typed.items()} if isinstance(typed, Mapping) else {}
    pylon = tables[first].parse(defaults[first] | own, f"model.parameters.{first}")
    diameter = pylon.model_dump()["outer_diameter"]
    for key, table in tables.items():
        if "tube_diameter" in table.model_fields:
            defaults[key]["tube_diameter"] = diameter
        if kinds[key] == "knee":
            defaults[key]["block_width"] = max(diameter, _KNEE_TUBE) + 6


def _with_stack(stack: Mapping[str, str], given: Mapping[str, Any]) -> dict[str, Any] | None:
    """None if the user has listed their own, or has sized a component that this one lacks."""
    if {_plain(str(key)) for key in given} <= {*stack, "alignment"}:
        return {**given, "stack": list(stack)}
    return None


def component_of(name: str, table: Schema, person: Person) -> Component:
    if isinstance(table, own_part.Parameters):
        return own_part.own(name, table, person)
    if isinstance(table, bought_part.Parameters):
        return bought_part.bought(name, table, person)
    module = module_of(table)
    assert module
    sizes = {key: getattr(table, key) for key in module.Parameters.model_fields}
    plain = module.Parameters.model_construct(table.model_fields_set - {"component"}, **sizes)
    component: Component = module.component(plain, person)
    return component


def module_of(table: Schema) -> ModuleType | None:
    """That of a built-in component."""
    name = getattr(table, "component", None)
    return importlib.import_module(component_module(name, "component")) if name else None


def _table(
    name: str, usual: str, own: Mapping[str, Any], person: Person
) -> tuple[type[Schema], dict[str, Any]]:
    if own.keys() & {"file", "script"}:
        return own_part.Parameters, {}
    if own.keys() & _BOUGHT_KEYS or {"top", "bottom"} <= own.keys():
        return bought_part.Parameters, {}
    kind = _plain(str(own.get("component", usual)))
    try:
        where = (
            f"model.parameters.{name}.component" if "component" in own else "model.parameters.stack"
        )
        module = importlib.import_module(component_module(kind, where))
    except InputError as error:
        raise InputError(
            f"{error} Or give [model.parameters.{name}] a component, a file, a script or a "
            "rated_load."
        ) from None
    field = (str, Field(description="Which built-in component it is"))
    base: type[Schema] = module.Parameters
    table = create_model("Parameters", __base__=base, component=field)
    return table, {**table_and_defaults(module, own, person)[1], "component": kind}


def _plain(name: str) -> str:
    return fold_key(name).replace("_", "-")


def _refuse_bad_name(name: str, taken: Mapping[str, Any]) -> None:
    key = fold_key(name)
    if key in taken:
        raise InputError(
            f'model.parameters.stack: "{name}" is listed twice. Give one another name, and a '
            f'table with component = "{name}".'
        )
    if not _NAME.fullmatch(name) or key in Parameters.model_fields or hasattr(Parameters, key):
        raise InputError(
            f'model.parameters.stack: "{name}" cannot be a name. Choose another, of letters, '
            "digits and hyphens."
        )
