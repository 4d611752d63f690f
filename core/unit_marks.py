"""Reads back the unit that `in_unit` left on an annotation."""

import typing
from collections.abc import Iterable
from typing import Any


def unit_among(marks: Iterable[Any]) -> str:
    """The unit of a single quantity; "" for a plain number, a tuple or a table."""
    for mark in marks:
        if unit := getattr(getattr(mark, "func", None), "keywords", {}).get("unit"):
            return str(unit)
        if typing.get_origin(mark) is not tuple and (unit := unit_among(typing.get_args(mark))):
            return unit
    return ""
