"""What a part costs to make: machine time, labour and material."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.units import Mass, in_unit
from limbwright.sizing.calculation import Result, calculation

Hours = Annotated[float, in_unit("h"), Field(ge=0)]
Money = Annotated[float, Field(ge=0)]


@dataclass(frozen=True)
class Cost(Result):
    machine: float
    labour: float
    material: float
    each: float
    total: float


@calculation
def part_cost(
    *,
    machine_hours: Hours = 0.0,
    machine_rate: Money = 0.0,
    labour_hours: Hours = 0.0,
    labour_rate: Money = 0.0,
    mass: Annotated[Mass, Field(ge=0)],
    price: Money,
    quantity: Annotated[int, Field(ge=1)] = 1,
) -> Cost:
    """The cost of a part, in the currency of its rates.

    machine_rate: For an hour
    labour_rate: For an hour
    mass: Of the material that is used, with any waste
    price: Of a kilogram
    """
    items = machine_hours * machine_rate, labour_hours * labour_rate, mass * price
    unrated = (machine_hours and not machine_rate) or (labour_hours and not labour_rate)
    return Cost(
        *items,
        sum(items),
        quantity * sum(items),
        formula="machine hours × rate + labour hours × rate + mass × price",
        notes=("Hours without a rate cost nothing here.",) if unrated else (),
    )
