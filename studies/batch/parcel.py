"""A study with the content of every file that it reads, so that it can run on another machine."""

import ast
import contextlib
import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from limbwright.core.errors import InputError
from limbwright.core.files import beside, read_text, require_file
from limbwright.core.schema import fold_key
from limbwright.geometry.cad_files import part_paths
from limbwright.geometry.free_sizes import Segment
from limbwright.geometry.scans.paths import typed_scans
from limbwright.studies.inputs.batch_tables import BATCH_TABLES
from limbwright.studies.study import Study


@dataclass(frozen=True)
class Parcel:
    data: Mapping[str, Any]  # of the study, whose paths lead to `files`
    files: Mapping[str, bytes] = field(repr=False)
    identity: Any = field(repr=False)  # all that decides the result, fit for JSON
    segment: Segment | None = None  # to be cut out and solved alone

    def unpack(self, folder: Path) -> Study:
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return Study(self.data, folder=folder)


def named_files(study: Study) -> dict[str, Path]:
    """The files that a design reads, by the dotted key that names each."""
    # A lone activity may be written as [activity], which is no list and takes no number.
    is_lone = any(
        fold_key(k) == "activity" and isinstance(v, Mapping) for k, v in study.data.items()
    )
    found = {
        "activity.file" if is_lone else f"activity[{number}].file": beside(study.folder, each.file)
        for number, each in enumerate(study.file.activity, 1)
    }
    if study.model_path:
        found["model.file" if study.file.model.file else "model.script"] = study.model_path
    for body, file in study.file.model.replace.items():
        found[f"model.replace.{body}"] = beside(study.folder, file)
    scans = set(typed_scans(study.file.model.parameters))
    for key, text in _texts(study.file.model.parameters, "model.parameters"):
        if text in scans and study.file.model.design:
            found[key] = beside(study.folder, text)
    return found


def _texts(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _texts(value, f"{prefix}.{key}")
        elif isinstance(value, str | Path):
            yield f"{prefix}.{key}", str(value)


class Packer:
    """Reads each file once, so that all designs of a batch see the same content."""

    def __init__(self) -> None:
        self._contents: dict[Path, tuple[bytes, str]] = {}
        self._neighbours: dict[Path, set[Path]] = {}

    @property
    def paths(self) -> set[Path]:
        return set(self._contents)

    def pack(self, study: Study, segment: Segment | None = None) -> Parcel:
        files, digests, renamed = {}, {}, {}
        for number, (key, path) in enumerate(named_files(study).items()):
            require_file(path, key)
            path = path.resolve()
            group = {path} | (self._read_by(path, study) if key == "model.script" else set())
            group |= self._parts_of(path) if key == "model.file" else set()
            root = os.path.commonpath([member.parent for member in group])
            names = {member: f"{number}/{member.relative_to(root).as_posix()}" for member in group}
            for member, name in names.items():
                files[name], digests[name] = self._read(member, key)
            renamed[key] = names[path]
        plain = study.with_values(renamed | dict.fromkeys((*BATCH_TABLES, "title", "output")))
        # A value that is left out may act otherwise than its default typed in.
        given = plain.file.model_dump(mode="json", exclude_unset=True)
        identity = [given, sorted(digests.items()), *([segment.bodies] if segment else ())]
        return Parcel(plain.data, files, identity, segment)

    def _read(self, path: Path, key: str) -> tuple[bytes, str]:
        if path not in self._contents:
            require_file(path, key)
            try:
                content = path.read_bytes()
            except OSError as error:
                raise InputError(f'{key} = "{path}": {error.strerror}. Make it readable.') from None
            self._contents[path] = content, hashlib.sha256(content).hexdigest()
        return self._contents[path]

    def _parts_of(self, assembly: Path) -> set[Path]:
        if assembly not in self._neighbours:
            self._neighbours[assembly] = set(part_paths(assembly))
        return self._neighbours[assembly]

    def _read_by(self, script: Path, study: Study) -> set[Path]:
        if script not in self._neighbours:
            self._neighbours[script] = _neighbours(script)
        texts = (value for value in study.file.model.parameters.values() if isinstance(value, str))
        found = self._neighbours[script] | set(_existing(script.parent, texts))
        for pattern in study.file.batch.files if study.file.batch else ():
            wanted = beside(study.folder, pattern)
            matches = Path(wanted.anchor).glob(str(wanted.relative_to(wanted.anchor)))
            if not (chosen := {path.resolve() for path in matches if path.is_file()}):
                raise InputError(f'batch.files = "{pattern}": no file matches. Check the path.')
            found |= chosen
        return found


def _neighbours(script: Path) -> set[Path]:
    """The modules beside a script that it imports, and the files that their text names."""
    found, waiting = {script}, [script]
    while waiting:
        source = waiting.pop()
        try:
            nodes = list(ast.walk(ast.parse(read_text(source, "model.script"))))
        except (SyntaxError, ValueError):  # running it says where
            continue
        texts = [n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str]
        modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
        modules += [n.module or "" for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
        more = {*_existing(script.parent, texts), *_existing(source.parent, texts)}
        for top in {module.partition(".")[0] for module in modules}:
            more.update(_existing(script.parent, [f"{top}.py"]))
            more.update(path.resolve() for path in (script.parent / top).rglob("*.py"))
        waiting += [path for path in more - found if path.suffix == ".py"]
        found |= more
    return found


def _existing(folder: Path, names: Iterable[str]) -> Iterator[Path]:
    for name in names:
        with contextlib.suppress(OSError, ValueError):
            if (folder / name).is_file():
                yield (folder / name).resolve()
