"""A run's summary as a short table for the terminal."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from limbwright.cli.scan_lines import scan_lines
from limbwright.cli.terminal import console, table
from limbwright.results.model.checks import OUTCOMES, governing_check
from limbwright.results.report.checks import show_band
from limbwright.results.report.display_units import Units
from limbwright.results.report.load_paths import LINEAR, theory_name

Summary = Mapping[str, Any]

_STYLES = {"pass": "bold green", "fail": "bold red", "incomplete": "bold yellow"}
_FIGURE_UNITS = {
    "mm": "mm", "n": "N", "mpa": "MPa", "kg": "kg", "nmm": "N·mm", "n/mm": "N/mm", "j": "J",
    "w": "W", "ah": "Ah", "wh": "Wh", "s": "s", "rpm": "rpm", "deg": "deg", "percent": "%",
}  # fmt: skip
_LIFETIME = 100  # years; an S-N curve says little beyond it


def show_run(summary: Summary) -> None:
    screen, units = console(), Units(summary["inputs"]["study"]["output"]["units"])
    mesh, iso = summary["mesh"], summary["inputs"]["iso10328"]
    facts = [units.quantity(summary["mass_kg"], "kg"), f"{mesh['dofs']:,} unknowns"]
    facts += [f"ISO 10328 level {iso['level']}"] if iso else []
    screen.print(
        Text.assemble((summary["title"] or summary["name"], "bold"), f" ({', '.join(facts)})")
    )
    if summary["cases"]:
        screen.print(_cases(summary, units))
    for line in _remarks(summary, units):
        screen.print(line, soft_wrap=True)
    verdict = (summary["verdict"].upper(), _STYLES[summary["verdict"]])
    screen.print(Text.assemble(verdict, _governing(summary, units)), soft_wrap=True)
    for reservation in summary["reservations"]:
        screen.print(f"Reservation: {reservation}", style="yellow", soft_wrap=True)


def warnings_apart(summary: Summary, as_json: bool) -> list[str]:
    """Those that `show_run` will not print beside the verdict."""
    return [w for w in summary["warnings"] if as_json or w not in summary["reservations"]]


def _cases(summary: Summary, units: Units) -> Table:
    is_assembly = any(len(case["bodies"]) > 1 for case in summary["cases"].values())
    rows = table(
        "Case",
        f">Peak\n{units.name('MPa')}",
        f">Governs\n{units.name('MPa')}",
        *["In"] * is_assembly,
        f">Moves\n{units.name('mm')}",
        ">Safety\nfactor",
        ">Buckling\nfactor",
        ">Fatigue\nfactor",
        "Least\nmargin in",
        "Result",
    )
    for name, case in summary["cases"].items():
        checks = [check for check in summary["checks"] if check["case"] == name]
        worst = governing_check(checks) or checks[0]
        rows.add_row(
            name,
            units.number(case["max_von_mises_mpa"], "MPa"),
            _with_error(case["governing"], units),
            *[(case["governing"] or {}).get("body", "")] * is_assembly,
            units.number(case["max_displacement_mm"], "mm"),
            units.number(_least(checks, "yield", "rupture", "collapse")),
            units.number(_least(checks, "buckling") or next(iter(case["buckling_factors"]), None)),
            units.number(_least(checks, "fatigue")),
            worst["body"] or worst["kind"],
            Text(case["verdict"], _STYLES[case["verdict"]]),
        )
    return rows


def _least(checks: Sequence[Summary], *kinds: str) -> float | None:
    values = (check["value"] for check in checks if check["kind"] in kinds)
    return min((value for value in values if value is not None), default=None)


def _with_error(spot: Summary | None, units: Units) -> str:
    if spot is None:
        return "-"
    return f"{units.number(spot['von_mises_mpa'], 'MPa')} ±{spot['error_percent'] or 0:.0f}%"


def _remarks(summary: Summary, units: Units) -> Iterator[str]:
    cases = {
        n: case for n, case in summary["cases"].items() if case["max_von_mises_mpa"] is not None
    }
    if cases:
        name = max(cases, key=lambda name: cases[name]["max_von_mises_mpa"])
        peak = cases[name]["peak"]
        face = f", face {peak['face']}" if peak["face"] else ""
        where = "on" if peak["on_support"] else "not on"
        cause = next((spot["cause"] for spot in cases[name]["hot_spots"]), None)
        yield (
            f"Largest stress: {units.quantity(peak['von_mises_mpa'], 'MPa')} in {name}, at "
            f"{units.point(peak['at_mm'])} of {peak['body']}{face}, "
            f"{where} a support" + (f"; singular ({cause})" if cause else "")
        )
    lives = {name: case["fatigue"]["life_years"] for name, case in cases.items() if case["fatigue"]}
    if limited := [(life, name) for name, life in lives.items() if life is not None]:
        least, name = min(limited)
        years = f"over {_LIFETIME} years" if least > _LIFETIME else units.quantity(least, "years")
        judged = (c for c in summary["checks"] if c["case"] == name and c["kind"] == "fatigue")
        is_overruled = (cases[name]["fatigue"].get("damage") or 0) > 1 and all(
            c["passed"] for c in judged
        )
        where = ", at a singular peak, which is not judged" * is_overruled
        yield f"Shortest fatigue life: {years}, in {name}{where}"
    elif lives:
        yield "Fatigue life: unlimited in the cyclic cases"
    yield from _nonlinear(summary, units)
    yield from _directional(summary, units)
    if summary["frequencies_hz"]:
        yield f"Frequencies: {', '.join(map(units.number, summary['frequencies_hz']))} Hz"
    for name, case in cases.items():
        for label, probe in case["probes"].items():
            stress = units.quantity(probe["von_mises_mpa"], "MPa")
            moves = units.quantity(math.hypot(*probe["displacement_mm"]), "mm")
            yield f"Probe {label} in {name}: {stress}, moves {moves}"
    for hand in summary["hand_values"]:
        values = [units.quantity(hand[key], hand["unit"]) for key in ("hand", "analysis")]
        yield f"{hand['name']} in {hand['case']}: {values[0]} by hand, {values[1]} by analysis"
    if figures := summary["figures"]:
        yield "Figures: " + ", ".join(_figure(key, value, units) for key, value in figures.items())
    yield from scan_lines(summary.get("scan"), units)
    if (cost := summary.get("cost")) and cost["total"] and not cost["is_estimate"]:
        short = f", without {', '.join(cost['unpriced'])}" if cost["unpriced"] else ""
        yield f"Cost: {cost['total']:,.2f} {cost['currency']}{short}"
    yield from _left_out(summary)
    whole = [] if "convergence" in summary else [summary["refinement"]]
    for each in (*whole, *summary["refinement"].get("apart", ())):
        if len(each["dofs"]) > 1:
            scope = f" for {', '.join(each['cases'])}" if "cases" in each else ""
            counts = ", ".join(f"{count:,}" for count in each["dofs"])
            yield f"Refined where in doubt: {counts} unknowns{scope}"
    for check in summary["checks"]:
        if check["case"] is None or check["kind"] in ("twist", "displacement"):
            yield f"{_describe(check, units)}: {OUTCOMES[check['passed']]}"
    failed = (c["body"] for c in summary["checks"] if c["passed"] is False and c["body"])
    if len(parts := dict.fromkeys(failed)) > 1:
        yield f"Parts that fail: {', '.join(parts)}"


def _nonlinear(summary: Summary, units: Units) -> Iterator[str]:
    cases = {name: case for name, case in summary["cases"].items() if theory_name(case) != LINEAR}
    for theory in dict.fromkeys(map(theory_name, cases.values())):
        names = [name for name, case in cases.items() if theory_name(case) == theory]
        yield f"With {theory}: {'every case' if names == [*summary['cases']] else ', '.join(names)}"
    limits = {name: case.get("limit_load_factor") for name, case in summary["cases"].items()}
    if found := [f"{units.number(f)} in {name}" for name, f in limits.items() if f is not None]:
        yield f"Limit load factor: {', '.join(found)}"
    left = {name: case["permanent_set_mm"] for name, case in cases.items()}
    sets = {name: units.quantity(mm, "mm") for name, mm in left.items() if mm is not None}
    for check in summary["checks"]:  # its value also looks at the rig's ball joints
        if check["kind"] == "permanent set" and check["value"] is not None:
            value, limit = (units.quantity(check[key], "mm") for key in ("value", "limit"))
            sets[check["case"]] = f"{value} (at most {limit})"
    if sets:
        yield "Permanent set: " + ", ".join(f"{text} in {name}" for name, text in sets.items())


def _left_out(summary: Summary) -> Iterator[str]:
    idle = [name for name, part in summary["parts"].items() if part["role"] != "structural"]
    if idle:
        yield f"Not analysed: {', '.join(idle)}"
    lines: dict[str, list[str]] = {}
    for name, case in summary["cases"].items():
        absent = [body for body in case["left_out"] if body not in idle]
        if len(absent) > len(case["bodies"]) == 1:
            lines.setdefault("The part is taken alone", []).append(name)
        elif len(absent) > len(case["bodies"]):
            lines.setdefault(f"Only {', '.join(case['bodies'])} take part", []).append(name)
        elif absent:
            lines.setdefault(f"Left out: {', '.join(absent)},", []).append(name)
    for line, names in lines.items():
        yield f"{line} in {', '.join(names)}"


def _directional(summary: Summary, units: Units) -> Iterator[str]:
    cases = summary["cases"]
    weakest: dict[str, tuple[float, str, str]] = {}
    for check in summary["checks"]:
        if check["kind"] == "delamination" and check["value"]:
            entry = check["value"], check["case"], "delamination at an edge"
            weakest[check["body"]] = min(entry, weakest.get(check["body"], entry))
    for name, case in cases.items():
        for body, found in case["bodies"].items():
            if (failure := found.get("failure")) and failure["safety_factor"]:
                entry = failure["safety_factor"], name, failure["mode"]
                weakest[body] = min(entry, weakest.get(body, entry))
    for body, (factor, name, mode) in weakest.items():
        yield f"Weakest mode of {body}: {mode}, factor {units.number(factor)} in {name}"
    for test in ("heel", "forefoot"):
        if (cycled := cases.get(f"{test}-cyclic")) and cycled.get("stiffness_n_per_mm"):
            rate = units.number(cycled["stiffness_n_per_mm"] / units.scaled(1, "mm"), "N")
            yield (
                f"Stiffness of the {test}: {rate} {units.name('N')}/{units.name('mm')}, storing "
                f"{units.number(cycled['stored_energy_j'])} J at the cyclic force"
            )


def _figure(key: str, value: float, units: Units) -> str:
    """A design's figure, whose key ends in its unit."""
    stem, _, suffix = key.rpartition("_")
    unit = _FIGURE_UNITS.get(suffix, "")
    return f"{(stem if unit else key).replace('_', ' ')} {units.quantity(value, unit)}"


def _describe(check: Summary, units: Units) -> str:
    value, limit = (units.quantity(check[key], check["unit"]) for key in ("value", "limit"))
    value = f"{value} {show_band(check)}".strip()
    return f"{check['name']}, {value} ({check['sense'].replace('_', ' ')} {limit})"


def _governing(summary: Summary, units: Units) -> str:
    unmade = sum(check["passed"] is None for check in summary["checks"])
    count = len(summary["reservations"])
    text = f" with {count} reservation{'s' * (count > 1)}." if count else ""
    text += f"  {unmade} of the checks could not be made or decided." if unmade else ""
    if (check := summary["governing"]) and check["value"] is not None:
        text += f"  Governed by {_describe(check, units)}"
    return text
