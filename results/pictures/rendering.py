"""Pictures of stored results, drawn in a child process: with no screen, OpenGL may abort."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbwright.core.errors import ComputeError
from limbwright.core.isolation import Worker, WorkerLostError
from limbwright.results.files.model_file import model_skin

if TYPE_CHECKING:
    from limbwright.core.arrays import Integers
    from limbwright.geometry.design import Chart
    from limbwright.geometry.model import Model
    from limbwright.geometry.tessellation import Surface
    from limbwright.results.files.surface_mesh import SurfaceMesh

PAINTER = Worker("renderer", preload="limbwright.results.pictures.warm_up")
_TIME_LIMIT = 900.0


def draw_pictures(
    folder: Path, case_files: Sequence[Path], charts: Sequence[Chart] = ()
) -> list[Path]:
    """Draw into `folder`/pictures, from the stored files alone."""
    files = [path.absolute() for path in case_files]
    return list(_paint("painting:paint_folder", folder.absolute(), files, tuple(charts)))


def draw_faces(model: Model, surfaces: Mapping[str, Surface], path: Path) -> set[int]:
    """The model from four sides, with the numbers and names of its faces. Returns those seen."""
    named = dict(model.named_faces)
    target = "model_picture:draw_numbered_faces"
    return set(_paint(target, model_skin(surfaces), named, path.absolute()))


def draw_before_and_after(
    skins: Sequence[SurfaceMesh],
    kinds: Sequence[Integers],
    key: Sequence[str],
    subtitle: str,
    path: Path,
) -> None:
    _paint("lightening_picture:draw_before_and_after", skins, kinds, key, subtitle, path.absolute())


def _paint(target: str, *arguments: Any) -> Any:
    try:
        return PAINTER.call(
            f"limbwright.results.pictures.{target}", *arguments, time_limit=_TIME_LIMIT
        )
    except (WorkerLostError, ImportError) as error:
        raise ComputeError(
            f"No pictures were drawn: {str(error).rstrip('.')}. Without a screen, drawing needs "
            "EGL and Mesa (on Debian: libegl1 and libgl1-mesa-dri). Install them, or use "
            "--no-pictures."
        ) from None
