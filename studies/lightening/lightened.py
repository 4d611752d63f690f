"""What lightening a body gave, and its files."""

import os
import shutil
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from limbwright.core.errors import Finding, LimbwrightError
from limbwright.core.files import path_from, write_text
from limbwright.geometry.facets.three_mf import Triangles, write_3mf
from limbwright.geometry.kernel import in_kernel
from limbwright.results.result import RunResult
from limbwright.results.saving import ResultWriter
from limbwright.studies.batch.parcel import named_files
from limbwright.studies.lightening.account import Account
from limbwright.studies.manufacture.workshop_files import WorkshopFiles
from limbwright.studies.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Lightened:
    """`study` is the winner, and `result` its run. If no lighter shape passed, they are the old."""

    study: Study
    _account: Account

    @property
    def result(self) -> RunResult:
        return self._account.result

    @property
    def removed(self) -> float:
        """The share of the body's mass that is gone."""
        return self._account.removed

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._with_findings().summary() | self._account.block()

    def save(self, folder: str | os.PathLike[str], *, pictures: bool = True) -> dict[str, Any]:
        """Write the winner's study, shape, workshop files and results."""
        with ResultWriter(Path(folder), self.study.name, pictures=pictures) as writer:
            return self._write(writer, pictures)

    def _write(self, writer: ResultWriter, pictures: bool) -> dict[str, Any]:
        staging, result, warnings = writer.folder.staging, self._with_findings(), []
        writer.folder.inputs.update(self._account.space.input_files)
        if self._account.shape:
            self._write_study(self._account.shape.path, staging, writer.folder.path)
            for write in (self._write_workshop, *[self._account.draw] * pictures):
                try:
                    write(staging)
                except LimbwrightError as error:
                    warnings.append(Finding(f"Some files are missing. {error}", "files"))
        return writer.finish(
            replace(result, warnings=(*result.warnings, *warnings)), self._account.block()
        )

    def _write_study(self, shape: Path, staging: Path, folder: Path) -> None:
        for path in (shape, shape.with_name(f"{shape.stem}-profile.step")):
            if path.is_file():
                shutil.copyfile(path, staging / path.name)
        if shape.suffix != ".3mf":
            body = next(
                b for b in self.result.model.bodies if b.name == self._account.space.body.name
            )
            mesh = in_kernel("stl_writing:closed_triangles", body, doing="making triangles")
            write_3mf(staging / f"{shape.stem}.3mf", Triangles(body.name, *mesh))
        others = {key: p for key, p in named_files(self.study).items() if p != shape}
        data = self.study.with_values({key: path_from(folder, p) for key, p in others.items()}).data
        write_text(
            staging / self._account.study_file,
            tomli_w.dumps({"format": self.study.file.format, **data}),
        )

    def _write_workshop(self, staging: Path) -> None:
        model = self.result.model
        files = WorkshopFiles(self.study.name, self.study.file, model, staging)
        files.write_bill()
        files.write_costs()

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        return tuple(
            Finding(text, "optimization", self._account.space.body.name)
            for text in self._account.remarks()
        )

    def _with_findings(self) -> RunResult:
        return replace(self.result, warnings=(*self._findings, *self.result.warnings))

    def __repr__(self) -> str:
        return f"<Lightened {self.study.name}: {self.removed:.0%} lighter, {self.result.verdict}>"
