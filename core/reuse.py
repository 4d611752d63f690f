"""What took long to make is kept on the disk, under a digest of all that it was made from.

The digest covers our code and the CAD and meshing libraries too, so nothing stale can be found.
Losing the folder costs only time.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import time
import zlib
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import TypeVar

from limbwright.core.files import atomic_path

Made = TypeVar("Made")

FORMAT = 1
MOST_BYTES = 1 << 30
_LIBRARIES = ("cadquery", "cadquery-ocp", "gmsh", "numpy", "scipy", "trimesh", "pydantic")
_SUFFIX = ".kept"
_unswept = MOST_BYTES  # bytes written since the folder was last trimmed


def folder() -> Path | None:
    """None if nothing is to be kept."""
    given = os.environ.get("LIMBWRIGHT_CACHE", "").strip()
    if given.lower() == "off":
        return None
    usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "limbwright")
    path = Path(os.path.expanduser(given or usual))  # noqa: PTH111 - Path's raises without a home
    return None if str(path).startswith("~") else path


@functools.cache
def code_digest(*packages: str) -> str:
    """A checkout changes without a new version number."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(path for name in packages for path in (root / name).rglob("[!.]*")):
        if path.suffix in (".py", ".toml"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def reused(
    made_from: Iterable[str | bytes], make: Callable[[], Made], least_seconds: float = 0.02
) -> Made:
    """What `make` gives, or gave for the same inputs. It is kept if it took `least_seconds`."""
    if (home := folder()) is None:
        return make()
    digest = hashlib.sha256(_makers().encode())
    for piece in made_from:
        digest.update(hashlib.sha256(piece.encode() if isinstance(piece, str) else piece).digest())
    path = home / f"{digest.hexdigest()[:40]}{_SUFFIX}"
    with contextlib.suppress(OSError, zlib.error):
        found: Made = pickle.loads(zlib.decompress(_our_own(path)))
        with contextlib.suppress(OSError):
            path.touch()
        return found
    started, made = time.perf_counter(), make()
    if time.perf_counter() - started >= least_seconds:
        with contextlib.suppress(OSError):  # a full or read-only disk is no reason to stop
            _keep(path, zlib.compress(pickle.dumps(made), level=0))  # which adds a checksum
    return made


@functools.cache
def _makers() -> str:
    versions = []
    for library in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(library))
    return repr((FORMAT, versions, code_digest("core", "sizing", "geometry", "meshing")))


def _our_own(path: Path) -> bytes:
    """A pickle can run code, so that of another user is not read."""
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_uid != os.getuid():
            raise PermissionError(path)
        return file.read()


def _keep(path: Path, content: bytes) -> None:
    global _unswept
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
    _unswept += len(content)
    if _unswept > MOST_BYTES // 20:
        _unswept, total = 0, 0
        files = [(each.stat(), each) for each in path.parent.glob(f"*{_SUFFIX}")]
        for status, each in sorted(files, key=lambda file: file[0].st_mtime, reverse=True):
            if (total := total + status.st_size) > MOST_BYTES:
                each.unlink(missing_ok=True)
