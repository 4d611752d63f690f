"""The steps of a design. They run in a child process of a Dask worker."""

import hashlib
import time
from pathlib import Path
from typing import Any

from limbwright.geometry.kernel import CAD
from limbwright.geometry.model import Model
from limbwright.meshing.generate import MESHER, mesh_model
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.reuse import mesh_inputs
from limbwright.meshing.settings import MeshSettings
from limbwright.results.result import RunResult
from limbwright.studies.batch.parcel import Parcel
from limbwright.studies.pipeline import run_segment, run_study
from limbwright.studies.refinement.settling import Settling
from limbwright.studies.verdict.margins import margins_of, margins_to_yield


def build(folder: Path, parcel: Parcel) -> tuple[Model, MeshSettings, str, float]:
    """The model, how to mesh it, a digest of what decides its mesh, and the seconds taken."""
    CAD.start()
    MESHER.start()
    started, study = time.perf_counter(), parcel.unpack(folder)
    model = study.build_model()
    study.plan(model)  # refuses bad input before any meshing
    settings = study.mesh_settings(model)
    digest = hashlib.sha256(model.shape_digest.encode())
    for piece in mesh_inputs(model, settings):
        digest.update(piece.encode() if isinstance(piece, str) else piece)
    return model, settings, digest.hexdigest(), time.perf_counter() - started


def mesh(folder: Path, model: Model, settings: MeshSettings) -> tuple[Mesh, float]:
    started = time.perf_counter()
    return mesh_model(model, settings), time.perf_counter() - started


def solve(folder: Path, parcel: Parcel, model: Model, mesh: Mesh) -> dict[str, Any]:
    """The `mesh` is only the first, as in a single run."""
    study = parcel.unpack(folder)
    goal = Settling.of(study.file.analysis, may_refine=True)
    result = run_study(study, goal, model, mesh, lambda doing, share: None, lambda model: None)
    return _record(result)


def segment(folder: Path, parcel: Parcel) -> dict[str, Any]:
    """All three steps, for the parcel's segment."""
    assert parcel.segment
    CAD.start()
    MESHER.start()
    return _record(run_segment(parcel.unpack(folder), parcel.segment))


def _record(result: RunResult) -> dict[str, Any]:
    return {
        "summary": result.summary(),
        "margins": margins_of(result),
        "least_margins": margins_of(result, with_bands=True),
        "margins_to_yield": margins_to_yield(result),
    }
