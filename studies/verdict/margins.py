"""Each check's margin as a number that moves smoothly, for a search to follow."""

from limbwright.results.model.checks import CheckResult
from limbwright.results.model.run import Run

_MOST = 1e3


def margins_of(run: Run, *, with_bands: bool = False) -> dict[str, dict[str, float]]:
    """By check: under "pass" with every doubt counted, and under "ignore" without them.

    A check that could not be made at all is left out. With its band, a margin under "pass" is
    negative unless the check passes.
    """
    found: dict[str, dict[str, float]] = {"pass": {}, "ignore": {}}
    for check in run.checks:
        if check.value is None:
            continue
        own = min(_margin(check), _MOST)
        least = own if check.least_margin is None else min(check.least_margin, _MOST)
        error = (check.error_percent or 0) / 100
        kept = max(1 - error, 1e-9) if check.sense == "at_least" else 1 / (1 + error)
        found["ignore"][check.name] = (1 + own) * kept - 1 if with_bands else own
        found["pass"][check.name] = least if with_bands else min((1 + least) / kept - 1, own)
    return found


def margins_to_yield(run: Run) -> dict[str, float]:
    """For each elastic check of a ductile body's rupture, past which it would be in doubt."""
    found = {}
    for check in (each for each in run.checks if each.kind == "rupture" and each.body in run.parts):
        material, case = run.parts[check.body or ""].material, run.cases[check.case or ""]
        is_elastic = check.margin is not None and not case.theory.plasticity
        if material and material.flow_curve and is_elastic:
            ratio = material.elastic_limit / material.ultimate_strength
            found[check.name] = min((1 + _margin(check)) * ratio - 1, _MOST)
    return found


def _margin(check: CheckResult) -> float:
    if check.margin is not None:
        return float(check.margin)
    assert check.value is not None
    gap = abs(check.value - check.limit) / (abs(check.limit) or 1.0)
    # A design's own check is exact, and may be one of yes or no, so it needs nothing in hand.
    return 2.0 + gap if check.passed else -max(gap, 1e-3)
