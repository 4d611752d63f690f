"""How the mass and the governing margin answer to each parameter of a design."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from limbwright.studies.batch.response import Point, Response, Trial, Variable

STEP = 0.05  # each way; wide enough to stand above the noise of remeshing


def sensitivities(
    bounds: Mapping[str, tuple[float, float]],
    centre: Trial,
    check: str,
    evaluate: Callable[[Sequence[Point]], list[Trial]],
) -> dict[str, dict[str, Any]]:
    """Changes in percent for a rise of 1% in each parameter, or of 1% of its range if that spans 0.

    At a bound, or beside a design that cannot be built, the difference is one-sided.
    """
    points, scales = [], []
    for index, (low, high) in enumerate(bounds.values()):
        scales.append(centre.point[index] if low > 0 else high - low)
        for sign in (-1, 1):
            value = min(max(centre.point[index] + sign * STEP * scales[-1], low), high)
            points.append((*centre.point[:index], value, *centre.point[index + 1 :]))
    trials = [trial if check in trial.margins else centre for trial in evaluate(points)]
    found = {}
    for index, (key, scale) in enumerate(zip(bounds, scales, strict=True)):
        below, above = trials[2 * index : 2 * index + 2]
        rise = (above.point[index] - below.point[index]) / scale
        masses = (below.mass or math.nan, above.mass or math.nan)
        factors = (1 + below.margins[check], 1 + above.margins[check])
        found[key] = {
            name: math.log(pair[1] / pair[0]) / rise if rise and min(pair) > 0 else None
            for name, pair in (("mass_percent", masses), ("strength_percent", factors))
        }
    return found


def fitted_sensitivities(
    variables: Mapping[str, Variable],
    centre: Trial,
    response: Response,
    wanted: Mapping[str, float],
    whole_mass: float | None,
) -> dict[str, dict[str, Any]]:
    """The same from the search's own planes, each for the tightest check that it acts on."""
    found, weight = {}, centre.mass / whole_mass if centre.mass and whole_mass else 1.0
    for index, (key, variable) in enumerate(variables.items()):
        size = centre.point[index]
        share = variable.share(1.01 * size if size else 0.01 * variable.high) - variable.share(size)
        own = [name for name in centre.margins if variable.changes(centre.subjects.get(name, ()))]
        check = min(own, key=lambda n: (1 + centre.margins[n]) / (1 + wanted[n]), default=None)
        found[key] = {
            "mass_percent": 100 * share * weight * float(response.mass_slopes[index]),
            "strength_percent": check and 100 * share * float(response.slopes[check][index]),
            "check": check,
        }
    return found
