"""A model as files for other programs, always in mm."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from limbwright.core.errors import InputError, suggestion
from limbwright.core.files import atomic_path
from limbwright.core.reuse import reused
from limbwright.geometry.kernel import in_kernel
from limbwright.geometry.model import Body, Model


@dataclass(frozen=True)
class Format:
    """The writers of one file type, each a "module:function" that runs in the CAD process."""

    part: str  # takes (body, path)
    assembly: str | None = None  # takes (bodies, path)
    is_exact: bool = False  # so that a faceted body has no such file


FORMATS = {
    "step": Format("step_writing:write_part", "step_writing:write_assembly", is_exact=True),
    "stl": Format("stl_writing:write_part"),
}


def export_model(
    model: Model, folder: Path | str, name: str, formats: Iterable[str] = ("step", "stl")
) -> list[Path]:
    """Write `name`.step and so on. An assembly's parts go one to a file, in the folder `parts`."""
    suffixes = list(dict.fromkeys(given.strip().lower() for given in formats))
    for suffix in suffixes:
        if suffix not in FORMATS:
            raise InputError(f'format = "{suffix}": unknown. {suggestion(suffix, FORMATS)}')
    written = []
    for suffix in suffixes:
        for writer, content, path in _jobs(model, Path(folder), name, suffix):
            _write(writer, content, path)
            written.append(path)
    return written


def _write(writer: str, content: Body | tuple[Body, ...], path: Path) -> None:
    def made() -> bytes:
        in_kernel(writer, content, path.resolve(), doing=f'writing "{path}"')
        return path.read_bytes()

    shapes = (body.shape for body in (content if isinstance(content, tuple) else (content,)))
    data = reused((writer, path.name, repr(content), *shapes), made)
    if not (path.is_file() and path.read_bytes() == data):
        with atomic_path(path) as scratch:
            scratch.write_bytes(data)


def _jobs(
    model: Model, folder: Path, name: str, suffix: str
) -> Iterator[tuple[str, Body | tuple[Body, ...], Path]]:
    writers, whole = FORMATS[suffix], folder / f"{name}.{suffix}"
    bodies = [body for body in model.bodies if not (body.facets and writers.is_exact)]
    if len(model.bodies) == 1 and bodies:
        yield writers.part, model.bodies[0], whole
        return
    if writers.assembly and len(bodies) == len(model.bodies):
        yield writers.assembly, model.bodies, whole
    for body in bodies:
        yield writers.part, body, folder / "parts" / f"{body.name}.{suffix}"
