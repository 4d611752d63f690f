"""Judgement put into numbers: Pugsley's design factor, and a weighted decision matrix."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from pydantic import Field

from limbwright.core.errors import InputError, suggestion
from limbwright.core.schema import Many
from limbwright.sizing.calculation import Positive, Result, calculation, notes_where

Quality = Literal["very good", "good", "fair", "poor"]
Seriousness = Literal["not serious", "serious", "very serious"]

# By material, then analysis, then load control.
_PUGSLEY = (
    ((1.1, 1.3, 1.5, 1.7), (1.2, 1.45, 1.7, 1.95), (1.3, 1.6, 1.9, 2.2), (1.4, 1.75, 2.1, 2.45)),
    (
        (1.3, 1.55, 1.8, 2.05),
        (1.45, 1.75, 2.05, 2.35),
        (1.6, 1.95, 2.3, 2.65),
        (1.75, 2.15, 2.55, 2.95),
    ),
    ((1.5, 1.8, 2.1, 2.4), (1.7, 2.05, 2.4, 2.75), (1.9, 2.3, 2.7, 3.1), (2.1, 2.55, 3.0, 3.45)),
    (
        (1.7, 2.05, 2.4, 2.75),
        (1.95, 2.35, 2.75, 3.15),
        (2.2, 2.65, 3.1, 3.55),
        (2.45, 2.95, 3.45, 3.95),
    ),
)
# By economic impact, then danger to people.
_CONSEQUENCES = ((1.0, 1.2, 1.4), (1.0, 1.3, 1.5), (1.2, 1.4, 1.6))


@dataclass(frozen=True)
class Pugsley(Result):
    quality_factor: float
    consequence_factor: float
    factor: float


@calculation
def pugsley(
    *,
    materials: Quality,
    load_control: Quality,
    analysis: Quality,
    danger: Seriousness = "not serious",
    economic_impact: Seriousness = "not serious",
) -> Pugsley:
    """A design factor, from how well things are known and what a failure would do.

    materials: Their quality, with workmanship and inspection
    danger: To people
    """
    grade, weight = get_args(Quality).index, get_args(Seriousness).index
    quality = _PUGSLEY[grade(materials)][grade(analysis)][grade(load_control)]
    consequence = _CONSEQUENCES[weight(economic_impact)][weight(danger)]
    return Pugsley(
        quality,
        consequence,
        quality * consequence,
        formula="n = nx(materials, load control, analysis) × ny(danger, economic impact)",
        notes=notes_where(
            (danger == "not serious", "If a failure could make the wearer fall, set danger.")
        ),
    )


@dataclass(frozen=True)
class Decision(Result):
    best: str
    totals: dict[str, float]  # from 0 to 1, best first


@calculation
def decision_matrix(
    *,
    weights: Annotated[dict[str, Positive], Field(min_length=1)],
    options: Annotated[dict[str, list[Annotated[float, Field(ge=0)]]], Field(min_length=2)],
    lower_is_better: Many[str] = (),
) -> Decision:
    """Rank materials or concepts by weighted criteria.

    weights: By criterion, such as {strength = 3, cost = 1}
    options: Each one's scores or measured values, in the order of the weights
    lower_is_better: The criteria, such as cost or mass, to keep low
    """
    for name in lower_is_better:
        if name not in weights:
            raise InputError(f'lower_is_better = "{name}": unknown. {suggestion(name, weights)}')
    for name, values in options.items():
        if len(values) != len(weights):
            raise InputError(f"options.{name} = {values}: give one value for each weight.")
    totals = dict.fromkeys(options, 0.0)
    for place, (criterion, weight) in enumerate(weights.items()):
        values = [row[place] for row in options.values()]
        best = min(values) if criterion in lower_is_better else max(values)
        for name, value in zip(options, values, strict=True):
            share = 1.0 if value == best else min(value, best) / max(value, best)
            totals[name] += share * weight / sum(weights.values())
    first, second, *_ = ranked = sorted(totals, key=lambda name: -totals[name])
    return Decision(
        first,
        {name: totals[name] for name in ranked},
        formula="total = Σ w s / Σ w, where s is a value as a share of its criterion's best",
        notes=notes_where(
            (
                totals[second] > 0.95 * totals[first],
                f"{second} is within 5% of {first}: other weights could change the order.",
            )
        ),
    )
