"""CAD files as they lie on disk: packed or not, and with their parts in other files."""

import contextlib
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Literal

from limbwright.core.errors import InputError
from limbwright.core.files import MAX_FILE_BYTES, as_utf8
from limbwright.core.units import convert

EXPORT_AGAIN = "Export it again from its CAD program, as solid bodies in STEP."
TRIANGLE_SUFFIXES = (".stl", ".obj", ".3mf")
_STEP_SUFFIXES = (".step", ".stp", ".stpz", ".p21", ".gz")
_REFERENCE = re.compile(
    rb"(DOCUMENT_FILE|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT)\s*\(\s*'((?:[^']|'')++)'"
)
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})|\\\\|''")
_MOST_LEVELS = 32


@dataclass(frozen=True)
class CadFile:
    path: Path
    content: bytes = field(repr=False)  # unpacked, and in UTF-8
    is_recoded: bool  # from Windows-1252, on a guess

    @classmethod
    def read(cls, path: Path) -> "CadFile":
        where = f'model.file = "{path}"'
        try:
            raw = _unpacked(path)
        except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            raise InputError(f"{where}: it is packed, and damaged. {EXPORT_AGAIN}") from None
        except OSError as error:
            raise InputError(f"{where}: {error.strerror}. Make it readable.") from None
        except ValueError as error:
            raise InputError(f"{where}: {error}.") from None
        return cls(path, *as_utf8(raw))

    @property
    def kind(self) -> Literal["step", "brep", "iges"] | None:
        head = self.content[:4096]
        if b"ISO-10303-21" in head:
            return "step"
        if b"CASCADE Topology" in head:
            return "brep"
        return "iges" if re.match(rb".{60,72}S[ 0]{6}1", head) else None

    def refusal(self) -> InputError:
        return InputError(
            f'model.file = "{self.path}": the file is damaged or cut short. {EXPORT_AGAIN}'
        )

    def references(self) -> dict[bytes, Path | None]:
        """The STEP files that it names for its parts, by their text in it. None if absent."""
        found = _REFERENCE.findall(self.content) if self.kind == "step" else ()
        return {
            text: _locate(name, self.path)
            for _, text in found
            if (name := decoded(text)).lower().endswith(_STEP_SUFFIXES)
        }


def unit_scale(unit: str) -> float:
    """The mm in the unit that the user gives for a file that states none."""
    try:
        return convert(f"1 {unit}", "mm")
    except ValueError as error:
        raise InputError(f'model.unit = "{unit}": {error}.') from None


def decoded(text: bytes) -> str:
    """A string of a STEP file."""

    def plain(escape: re.Match[str]) -> str:
        if escape[1]:
            return bytes.fromhex(escape[1]).decode("utf-16-be", "replace")
        return chr(int(escape[2], 16)) if escape[2] else escape[0][0]

    return _ESCAPE.sub(plain, re.sub(r"[\r\n]", "", text.decode(errors="replace")))


def with_parts(path: Path) -> Iterator[CadFile]:
    """The file, and once each those that hold its parts, at any depth."""
    seen: set[Path] = set()

    def walk(at: Path, above: tuple[Path, ...]) -> Iterator[CadFile]:
        if at.resolve() in above or len(above) > _MOST_LEVELS:
            raise InputError(
                f'model.file = "{path}": {at.name} is a part of itself, or lies more than '
                f"{_MOST_LEVELS} files deep. Export the assembly as one file."
            )
        if at not in seen:
            seen.add(at)
            yield (file := CadFile.read(at))
            for part in filter(None, file.references().values()):
                yield from walk(part, (*above, at.resolve()))

    return walk(path, ())


def part_paths(path: Path) -> list[Path]:
    """The other files of `with_parts`. What cannot be read is left for the import to explain."""
    try:
        return [file.path for file in with_parts(path.resolve())][1:]
    except InputError:
        return []


def _unpacked(path: Path) -> bytes:
    with path.open("rb") as stream:
        mark = stream.read(4)
        stream.seek(0)
        if mark.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=stream).read(MAX_FILE_BYTES + 1)
        elif mark == b"PK\x03\x04":
            archive = zipfile.ZipFile(stream)
            if len(names := archive.namelist()) != 1:
                raise ValueError(f"it is an archive of {len(names)} files. Unpack it")
            content = archive.open(names[0]).read(MAX_FILE_BYTES + 1)
        else:
            content = stream.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"it holds over {MAX_FILE_BYTES >> 20} MiB. Save a simpler one")
    return content


def _locate(name: str, owner: Path) -> Path | None:
    """By its path from `owner`, or else beside it: the path may be another machine's."""
    typed, folder = PureWindowsPath(name), owner.parent
    places = [] if typed.anchor else [Path(os.path.normpath(folder / typed.as_posix()))]
    with contextlib.suppress(OSError, ValueError):
        places += sorted(p for p in folder.iterdir() if p.name.casefold() == typed.name.casefold())
        places += [Path(name)] if Path(name).is_absolute() else []
        return next((place for place in places if place.is_file() and place != owner), None)
    return None
