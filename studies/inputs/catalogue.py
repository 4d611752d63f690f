"""The built-in studies, and what a name on the command line stands for."""

import os
from pathlib import Path

from limbwright.core.errors import InputError, suggestion
from limbwright.geometry.catalogue import list_designs

_FOLDER = Path(__file__).parents[1] / "builtin"
# With those that the importer refuses, because it can say what to export instead.
_CAD_SUFFIXES = (
    ".step", ".stp", ".stpz", ".p21", ".gz", ".brep", ".brp", ".igs", ".iges",
    ".stl", ".obj", ".3mf", ".sldprt",
)  # fmt: skip


def builtin_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"), key=lambda p: p.stem)}


def list_studies() -> dict[str, str]:
    """Each built-in study's name, with its title."""
    from limbwright.studies.inputs.reading import read_toml

    return {name: read_toml(path).get("title", "") for name, path in builtin_files().items()}


def model_key(source: str) -> str | None:
    """Whether a path is a "script" or a CAD "file", as [model] would call it; None for a study."""
    suffix = Path(source).suffix.lower()
    if suffix == ".py":
        return "script"
    return "file" if suffix in _CAD_SUFFIXES else None


def find_study(source: str | os.PathLike[str]) -> tuple[str, Path | None]:
    """A study's name and its file. A design that has no study of its own has no file."""
    path = Path(source).expanduser()
    if model_key(str(source)):
        raise InputError(
            f'study = "{source}": this is a model, not a study. To write a study of it, run: '
            f'limbwright new "{source}"'
        )
    if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it bears a name that is too long)
        return path.stem, path
    name, builtins = str(source).strip().lower().replace("_", "-"), builtin_files()
    if name in builtins:
        return name, builtins[name]
    if name in list_designs():
        return name, None
    if path.suffix or len(path.parts) > 1:
        raise InputError(f'study = "{source}": there is no such file. Check the path.')
    raise InputError(
        f'study = "{source}": it is neither a file nor a built-in study. '
        + suggestion(name, {*builtins, *list_designs()})
    )
