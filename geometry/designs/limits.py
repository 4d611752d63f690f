"""Limits that one parameter sets on another, for the validators of a design's parameters."""

import math

from limbwright.core.schema import Schema


def at_least(parameters: Schema, name: str, limit: float, reason: str) -> None:
    if (value := getattr(parameters, name)) < limit - 1e-9:
        enough = math.ceil(round(limit * 100, 6)) / 100
        raise ValueError(f"{name} = {value:g}: {reason}. Make it at least {enough:g}")


def at_most(parameters: Schema, name: str, limit: float, reason: str) -> None:
    if (value := getattr(parameters, name)) > limit + 1e-9:
        allowed = math.floor(round(limit * 100, 6)) / 100
        raise ValueError(f"{name} = {value:g}: {reason}. Make it at most {allowed:g}")
