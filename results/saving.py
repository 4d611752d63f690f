"""A run's files. The numbers are put in place first; whatever fails after that is a warning."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from limbwright.core.errors import Finding, LimbwrightError, as_findings
from limbwright.core.files import file_stem
from limbwright.fea.model.solution import Resultant, Solution
from limbwright.geometry.export import export_model
from limbwright.geometry.kernel import CAD
from limbwright.geometry.tessellation import tessellate
from limbwright.results.files.case_file import write_case
from limbwright.results.files.folder import OutputFolder
from limbwright.results.files.model_file import MODEL_FILE, write_model
from limbwright.results.files.summary import case_files, summarise, write_summary
from limbwright.results.pictures.picture_plan import PICTURE_FOLDER
from limbwright.results.pictures.rendering import PAINTER, draw_pictures
from limbwright.results.pictures.scan_picture import SCAN_PICTURE, draw_scan
from limbwright.results.report.page import write_report

if TYPE_CHECKING:
    from limbwright.geometry.model import Model
    from limbwright.results.model.run import Run
    from limbwright.results.model.summary import Summary

_PATIENCE = 2.0  # seconds
_MOST_WRITERS = 4


class ResultWriter:
    """Fills an output folder. Call `begin` before solving, and CAD files are written meanwhile.

    Anything that is put in `folder.staging` before `finish` is published with the results.
    """

    def __init__(self, path: Path, name: str, *, pictures: bool = True, cad: bool = True) -> None:
        self.folder = OutputFolder(path)
        self._name, self._pictures, self._cad = file_stem(name), pictures, cad
        self._thread = ThreadPoolExecutor(1)
        self._export: Future[None] | None = None

    def __enter__(self) -> Self:
        self.folder.__enter__()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        # A short export may end, as a kernel that is stopped takes seconds to start again.
        if self._export and wait([self._export], timeout=_PATIENCE).not_done:
            CAD.stop()
        self._thread.shutdown()
        self.folder.__exit__(kind, error, trace)

    def begin(self, model: Model) -> None:
        if self._pictures:
            PAINTER.start()
        if self._cad and self._export is None:
            self._export = self._thread.submit(self._write_cad, model)

    def finish(
        self,
        result: Run,
        extra: Mapping[str, Any] | None = None,
        announce: Callable[[str], None] = lambda _: None,
    ) -> dict[str, Any]:
        """Write and publish everything. `extra` is added to the summary, which is returned."""
        staging = self.folder.staging
        self.begin(result.model)
        self.folder.inputs.update(result.input_files)
        announce("Writing the results")
        summary: Summary = summarise(result, extra)
        case_paths = _write_cases(result, staging)
        if self._export:
            summary = or_warn(
                summary, "The STEP and STL files are not complete", self._export.result
            )
        summary = publish(self.folder, summary)
        if self._pictures:
            announce("Drawing")
            charts = result.model.notes.charts
            summary = or_warn(
                summary, "Pictures are missing", draw_pictures, staging, case_paths, charts
            )
            if scan := result.model.notes.scan:
                path = staging / PICTURE_FOLDER / SCAN_PICTURE
                summary = or_warn(summary, "The map of the scan is missing", draw_scan, scan, path)
        return publish_with_report(self.folder, summary).as_json()

    def _write_cad(self, model: Model) -> None:
        if len(model.bodies) > 1:
            write_model(self.folder.staging / MODEL_FILE, model, tessellate(model))
        export_model(model, self.folder.staging, self._name)


def publish(folder: OutputFolder, summary: Summary) -> Summary:
    """Put the summary and all that is staged in place. Returns the summary as it was written."""
    write_summary(folder.staging, summary)
    if warnings := folder.publish():
        return publish(folder, summary.with_findings(*as_findings(warnings, "files")))
    return summary


def publish_with_report(folder: OutputFolder, summary: Summary) -> Summary:
    def stage_report(summary: Summary) -> None:
        write_summary(folder.staging, summary)
        write_report(folder.staging)

    summary = or_warn(summary, "There is no report", stage_report, summary)
    try:
        return publish(folder, summary)
    except Exception as error:
        return summary.with_findings(_loss("Only the numbers were saved", error))


def or_warn(summary: Summary, loss: str, action: Callable[..., Any], *args: Any) -> Summary:
    try:
        action(*args)
    except Exception as error:  # even a bug here must not cost the numbers
        return summary.with_findings(_loss(loss, error))
    return summary


def _loss(loss: str, error: Exception) -> Finding:
    cause = error if isinstance(error, LimbwrightError) else repr(error)
    return Finding(f"{loss}. {cause}", "files")


def _write_cases(result: Run, folder: Path) -> list[Path]:
    paths = [folder / file for file in case_files(result.cases).values()]
    drawn_modes, jobs = set(), []
    for path, (name, case) in zip(paths, result.cases.items(), strict=True):
        write = partial(
            write_case,
            *(path, name, case.mesh, case.solution),
            safety_factor=case.safety_factor,
            fatigue=case.fatigue_fields,
            buckling=case.buckling,
            vibration=None if id(case.vibration) in drawn_modes else case.vibration,
            load_lines=[(line.through, line.force) for line in case.load_lines],
            supported_faces=case.supported_faces,
            loaded_faces=case.loaded_faces,
            is_nonlinear=case.theory.large_displacement or case.theory.plasticity,
        )
        jobs.append(write)
        drawn_modes.add(id(case.vibration))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WRITERS)) as writers:
        list(writers.map(operator.call, jobs))
    if result.vibration and not paths:
        mesh, nothing = result.vibration.mesh, Resultant((0, 0, 0), (0, 0, 0))
        at_rest = Solution(0 * mesh.points, np.zeros((len(mesh.points), 6)), nothing, nothing)
        paths.append(folder / "vibration.vtu")
        write_case(paths[-1], "vibration", mesh, at_rest, vibration=result.vibration.modes)
    return paths
