"""report.html: one file that needs no network, made from a folder of stored results."""

import math
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from limbwright.core.files import write_text
from limbwright.results.files.case_file import StoredCase, read_case
from limbwright.results.files.folder import UNFINISHED
from limbwright.results.files.summary import read_summary
from limbwright.results.model.checks import STRESS_CHECKS
from limbwright.results.pictures.fields import quantities_of
from limbwright.results.pictures.load_diagram import load_diagrams
from limbwright.results.pictures.picture_plan import PICTURE_FOLDER, governing_picture, picture_name
from limbwright.results.report import checks as report_checks
from limbwright.results.report import inputs as report_inputs
from limbwright.results.report.advice import advice
from limbwright.results.report.display_units import Units
from limbwright.results.report.document import Picture, Remarks, Section, Table, render_page
from limbwright.results.report.fatigue import fatigue_blocks
from limbwright.results.report.fitting import fitting_blocks
from limbwright.results.report.load_paths import LINEAR, load_path_blocks, theory_name
from limbwright.results.report.scene import pack_scene
from limbwright.results.report.sweep import sweep_blocks
from limbwright.results.report.tabulating import heading, tabulate

Summary = Mapping[str, Any]

REPORT_FILE = "report.html"
MAX_BYTES = 24_000_000
_PICTURE_BYTES = _SCENE_BYTES = 8_000_000
_TEXT_BYTES = 2_000_000

_RUN_SECTIONS = (
    ("inputs", "Wearer and inputs", report_inputs.input_blocks),
    ("fitting", "Fitting sheet", fitting_blocks),
    ("loads", "Load lines", report_inputs.load_blocks),
    ("checks", "Checks", report_checks.check_blocks),
    ("cases", "Cases", report_checks.case_blocks),
    ("theory", "Theory and load curves", load_path_blocks),
    ("hot-spots", "Hot spots", report_checks.hot_spot_blocks),
    ("joints", "Joints and bolts", report_checks.joint_blocks),
    ("mesh", "Mesh", report_inputs.mesh_blocks),
    ("convergence", "Convergence", report_checks.convergence_blocks),
    ("fatigue", "Fatigue", fatigue_blocks),
    ("hand", "Hand checks", report_checks.hand_blocks),
    ("design", "Design figures", report_inputs.design_blocks),
    ("cost", "Mass and cost", report_inputs.part_blocks),
)
# Any other key of the summary, such as "optimization", becomes a section of its own.
_PLACED_KEYS = {
    "format", "kind", "name", "title", "created", "verdict", "governing", "advice", "mass_kg",
    "cost", "warnings", "assumptions", "checks", "mesh", "timings_s", "cases", "frequencies_hz",
    "parts", "convergence", "refinement", "figures", "charts", "hand_values", "inputs", "versions",
    "reservations", "findings", "fitting",
}  # fmt: skip


def write_report(folder: str | PathLike[str]) -> Path:
    """Write report.html from the summary, fields and pictures in `folder`. Nothing is solved."""
    path = Path(folder) / REPORT_FILE
    write_text(path, render_report(Path(folder)))
    return path


def render_report(folder: Path) -> str:
    summary = read_summary(folder)
    units, is_run = units_of(summary), "checks" in summary and "mesh" in summary
    cases = stored_cases(folder, summary)
    sections = [
        Section.of(key, title, make(summary, units)) for key, title, make in _RUN_SECTIONS if is_run
    ]
    sections[:0] = _added_sections(folder, summary)
    sections.append(Section("pictures", "Pictures"))
    lead = _place_pictures(folder, summary, cases, sections)
    warnings = list(summary.get("warnings", ()))
    reservations = list(summary.get("reservations", ()))
    if (folder / UNFINISHED).exists():
        warnings.insert(0, "A later run into this folder did not finish. This is an earlier one.")
        reservations.insert(0, warnings[0])
    remarks = Remarks("Warnings", warnings), Remarks("Assumptions", summary.get("assumptions", ()))
    sections.append(Section.of("warnings", "Assumptions and warnings", remarks))
    records = (
        *tabulate(summary.get("versions"), "Libraries"),
        *tabulate(summary.get("timings_s"), "Seconds spent"),
    )
    sections.append(Section.of("versions", "Versions", records))
    blocks = [lead, *(block for section in sections for block in section.blocks)]
    used = _TEXT_BYTES + sum(len(block.source) for block in blocks if isinstance(block, Picture))
    return render_page(
        title=summary.get("title") or summary.get("name") or folder.name,
        created=summary.get("created", "")[:16].replace("T", " "),
        verdict=summary.get("verdict"),
        facts=list(_facts(summary, units)),
        advice=advice(summary, units),
        reservations=reservations,
        warnings=warnings,
        lead=lead,
        scene=pack_scene(cases, min(MAX_BYTES - used, _SCENE_BYTES)),
        sections=[section for section in sections if section.blocks],
        is_signed=True,
    )


def units_of(summary: Summary) -> Units:
    study = summary.get("inputs", {}).get("study", {})
    return Units(study.get("output", {}).get("units", "mm-N"))


def stored_cases(folder: Path, summary: Summary) -> list[StoredCase]:
    """Those whose files are there: the governing one first, then by factor of safety."""
    cases, governing = summary.get("cases", {}), (summary.get("governing") or {}).get("case")
    order = sorted(cases, key=lambda n: (n != governing, cases[n]["min_safety_factor"] or math.inf))
    names = [Path(cases[name].get("file", "")).name for name in order] or ["vibration.vtu"]
    return [read_case(folder / name) for name in names if (folder / name).is_file()]


def _facts(summary: Summary, units: Units) -> Iterator[tuple[str, str]]:
    if check := summary.get("governing"):
        value, limit = (units.quantity(check[key], check["unit"]) for key in ("value", "limit"))
        what = check["kind"] if check["case"] else check["name"]
        yield "Governing part", check["body"] or "the whole model"
        yield "Case", check["case"] or "any"
        yield "Check", f"{what}: {value} ({check['sense'].replace('_', ' ')} {limit})"
        yield "Margin", report_checks.show_margin(check)
        case = summary["cases"].get(check["case"], {})
        body = case.get("bodies", {}).get(check["body"], {})
        if band := report_checks.show_band(check):
            yield "Error band", band
        elif check["kind"] in STRESS_CHECKS and (spot := body.get("governing")):
            yield "Error of its stress", report_checks.show_band(spot) or "singular"
        if (theory := theory_name(case)) != LINEAR:
            yield "Theory", theory
    if outcomes := [check["passed"] for check in summary.get("checks", ())]:
        words = {True: "met", False: "failed", None: "not judged"}
        yield (
            "Checks",
            ", ".join(f"{outcomes.count(k)} {w}" for k, w in words.items() if k in outcomes),
        )
    if statuses := [each["status"] for each in summary.get("convergence", {}).values()]:
        yield "Quantities", ", ".join(f"{statuses.count(s)} {s}" for s in sorted(set(statuses)))
    if counts := summary.get("sweep", {}).get("counts"):
        yield "Designs", ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    if optimized := summary.get("optimization"):
        yield "Mass at the start", units.quantity(optimized.get("start_mass_kg"), "kg")
    if summary.get("mass_kg"):
        yield "Mass", units.quantity(summary["mass_kg"], "kg")
    if iso := summary.get("inputs", {}).get("iso10328"):
        yield "Load level", f"ISO 10328 {iso['level']}"


def _added_sections(folder: Path, summary: Summary) -> Iterator[Section]:
    for key, value in summary.items():
        if key not in _PLACED_KEYS:
            blocks: list[Table | Remarks] = list(tabulate(value))
            if key == "sweep" and (folder / "sweep.csv").is_file():
                blocks += sweep_blocks(folder / "sweep.csv")
            yield Section.of(key, heading(key).capitalize(), blocks)


def _place_pictures(
    folder: Path, summary: Summary, cases: list[StoredCase], sections: list[Section]
) -> Picture | None:
    """Add each picture to its section, and return the one for the first screen."""
    wanted = governing_picture(cases, summary.get("governing"))
    captions, order = {}, list[str]()
    for case in cases:
        for quantity in quantities_of(case):
            name = picture_name(case, quantity)
            captions[name] = f"{case.name}: {quantity.title}"
            order.insert(0 if (case, quantity) == wanted else len(order), name)
    paths = [*folder.glob("*.png"), *(folder / PICTURE_FOLDER).glob("*.png")]
    paths = [path for path in paths if not path.name.startswith((".", "chart-"))]
    plotted = {diagram.picture for diagram in load_diagrams(summary)}  # the page draws its own
    paths = [path for path in paths if path.name not in plotted]
    paths.sort(
        key=lambda path: (order.index(path.name) if path.name in order else len(order), path.stem)
    )
    lead, room = None, _PICTURE_BYTES
    for path in paths:
        picture = Picture.of_png(path, captions.get(path.name) or heading(path.stem).capitalize())
        if len(picture.source) > room:
            sections[-1].blocks.append(Remarks("", [f"{path.name} is left out for its size."]))
            continue
        room -= len(picture.source)
        if lead is None and (path.name in captions or not cases):
            lead = picture
        else:
            key = "inputs" if path.stem == "model" else "" if path.name in captions else path.stem
            homes = (s for s in sections if key.startswith(s.key))
            next(homes, sections[-1]).blocks.append(picture)
    return lead
