"""Builds a design from its parameters. Runs in the CAD process."""

import contextlib
import importlib
import typing
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from limbwright.core.errors import ComputeError
from limbwright.core.person import Person
from limbwright.core.schema import Schema, fold_key
from limbwright.geometry.design import NoRoomError
from limbwright.geometry.free_sizes import FreeSize, Segment, Sizing
from limbwright.geometry.measuring import measure
from limbwright.geometry.model import Model


def build_design(module: str, given: Mapping[str, Any], person: Person) -> Model:
    design = importlib.import_module(module)
    parameters = resolve_parameters(design, given, person)
    with kernel_errors(f"build {module.rpartition('.')[2].replace('_', '-')}"):
        try:
            built = design.build(parameters, person)
        except NoRoomError:
            if not (lower := hasattr(design, "lower_choice") and design.lower_choice(given)):
                raise
            return build_design(module, lower, person)
        model = measure(
            built,
            name=module.rpartition(".")[2].replace("_", "-"),
            parameters=parameters.model_dump(mode="json"),
        )
    return with_free_sizes(model, design)


def with_free_sizes(model: Model, design: Any) -> Model:
    """Those in the design's `FREE`. A script may use that name for something else."""
    listed = getattr(design, "FREE", ())
    sizes = tuple(listed) if isinstance(listed, tuple | list) else ()
    if not sizes or not all(isinstance(size, FreeSize) for size in sizes):
        return model
    return replace(model, notes=replace(model.notes, sizing=Sizing((Segment(sizes),))))


def resolve_parameters(design: Any, given: Mapping[str, Any], person: Person) -> Schema:
    """The user's values, laid over the design's defaults for this wearer."""
    table, defaults = table_and_defaults(design, given, person)
    return table.parse(_overlay(defaults, given), "model.parameters")


def table_and_defaults(
    design: Any, given: Mapping[str, Any], person: Person
) -> tuple[type[Schema], dict[str, Any]]:
    if hasattr(design, "schema_for"):  # its tables, or its defaults, depend on what is given
        table, defaults = design.schema_for(given, person)
        return table, defaults
    return design.Parameters, design.defaults(person) if hasattr(design, "defaults") else {}


def _overlay(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    overridden = {fold_key(key) for key in given}
    merged = {key: value for key, value in defaults.items() if key not in overridden}
    for key, value in given.items():
        under = defaults.get(fold_key(key))
        nested = isinstance(value, Mapping) and isinstance(under, Mapping)
        merged[key] = _overlay(typing.cast(Mapping[str, Any], under), value) if nested else value
    return merged


def describe_parameters(module: str, person: Person) -> list[tuple[str, Any, str, str]]:
    return list(_rows(resolve_parameters(importlib.import_module(module), {}, person), ""))


def _rows(table: Schema, prefix: str) -> Iterator[tuple[str, Any, str, str]]:
    plain = table.model_dump(mode="json")
    for key, field in type(table).model_fields.items():
        if isinstance(value := getattr(table, key), Schema):
            yield from _rows(value, f"{prefix}{key}.")
        else:
            unit = _unit([*field.metadata, *typing.get_args(field.annotation)])
            yield prefix + key, plain[key], unit, field.description or ""


def _unit(marks: Any) -> str:
    """The unit that `in_unit` left among a field's annotations."""
    for mark in marks:
        if unit := getattr(getattr(mark, "func", None), "keywords", {}).get("unit"):
            return str(unit)
        if typing.get_origin(mark) is not tuple and (unit := _unit(typing.get_args(mark))):
            return unit
    return ""


@contextlib.contextmanager
def kernel_errors(task: str) -> Iterator[None]:
    """Turns a failure of OpenCASCADE, or CadQuery's report of one, into a ComputeError."""
    try:
        yield
    except Exception as error:
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        raiser = trace.tb_frame.f_globals.get("__name__", "") if trace else ""
        by_cadquery = isinstance(error, ValueError) and raiser.startswith("cadquery")
        if not (by_cadquery or type(error).__module__.startswith("OCP")):
            raise
        reason = str(error) or type(error).__name__
        raise ComputeError(f"The CAD kernel could not {task}: {reason}.") from None
