"""Reading what users saved, and writing so that no half-written file is ever seen."""

import codecs
import contextlib
import os
import re
import unicodedata
import uuid
from collections.abc import Iterator
from pathlib import Path

from limbwright.core.errors import InputError

MAX_FILE_BYTES = 1 << 30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextlib.contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A scratch path with `target`'s suffix, which replaces `target` if the block succeeds."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.stem}.{uuid.uuid4().hex[:8]}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def file_stem(name: str) -> str:
    """A user's name for something, made safe as the name of a file.

    >>> file_stem("../heel strike 1.5")
    'heel-strike-1.5'
    """
    return only_letters(name, ".+-", "-").strip(".-") or "unnamed"


def only_letters(name: str, allowed: str, filler: str) -> str:
    """With `filler` for each run of what is no letter or digit of any script, nor `allowed`."""
    marks = "".join(char for char in name if unicodedata.category(char).startswith("M"))
    return re.sub(rf"[^\w{re.escape(allowed + marks)}]+", filler, name)


def beside(folder: Path, given: str) -> Path:
    """A path as a user typed it in a file that lies in `folder`."""
    return folder / Path(given.strip().replace("\\", "/")).expanduser()


def path_from(folder: Path, path: Path) -> str:
    """As a file in `folder` would name it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def require_file(path: Path, field: str, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a path that is no file, or too large a one. `field` is where the user named it."""
    if not path.is_file():
        raise InputError(f'{field} = "{path}": there is no such file. Check the path.')
    if (size := path.stat().st_size) > limit:
        raise InputError(
            f'{field} = "{path}": it has {size >> 20} MiB, and the limit is '
            f"{limit >> 20} MiB. Save a simpler or shorter one."
        )


def read_text(
    path: Path, field: str, limit: int = MAX_FILE_BYTES, *, any_code_page: bool = False
) -> str:
    """A text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with "\\n" for every line end.

    `any_code_page` is for a file of which only ASCII is used. Its other letters may be lost.
    """
    require_file(path, field, limit)
    try:
        raw = path.read_bytes()
        encoding = _encoding(raw)
        text = raw.decode(
            encoding, "replace" if any_code_page and encoding == "cp1252" else "strict"
        )
    except OSError as error:
        raise InputError(f'{field} = "{path}": {error.strerror}. Make it readable.') from None
    except UnicodeDecodeError:
        raise InputError(
            f'{field} = "{path}": it is not text in a known encoding. Save it as UTF-8.'
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def as_utf8(raw: bytes) -> tuple[bytes, bool]:
    """Text of any encoding in UTF-8 without a mark, and whether that encoding was a guess."""
    if (encoding := _encoding(raw)) != "utf-8":
        raw = raw.decode(encoding, "replace").encode()
    return raw.removeprefix(codecs.BOM_UTF8), encoding == "cp1252"


def encoding_doubts(path: Path) -> list[str]:
    """A warning if the encoding of a text file had to be guessed."""
    if _encoding(path.read_bytes()) != "cp1252":
        return []
    return [
        f'"{path.name}" is not in UTF-8, and was read as Windows-1252. If its accents or other '
        "letters look wrong, save it as UTF-8."
    ]


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
