"""A search's finished steps on disk, so that it resumes. What cannot be read counts as missing."""

import json
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.files import atomic_path, write_text
from limbwright.geometry.sources import recipe_of
from limbwright.studies.batch.store import key_of
from limbwright.studies.inputs.batch_tables import BATCH_TABLES
from limbwright.studies.lightening.attempts import Attempt
from limbwright.studies.study import Study

FORMAT = 1


class Journal:
    """Its folder is named by a digest of the study, its files and the program."""

    def __init__(self, store: Path, study: Study) -> None:
        idle = dict.fromkeys((*BATCH_TABLES, "title", "output", "lighten.attempts"))
        data = {key: value for key, value in study.with_values(idle).data.items() if value}
        identity = [FORMAT, study.name, data, recipe_of(study.input_files)]
        self.folder = store.absolute() / "lighten" / key_of(identity)

    def place(self, number: int) -> Path:
        """The folder of an attempt. Number 0 is the body as it was."""
        return self.folder / str(number)

    def attempt(self, number: int) -> Attempt | None:
        try:
            record = json.loads((self.place(number) / "attempt.json").read_text(encoding="utf-8"))
            found = Attempt(**record["attempt"]) if record["format"] == FORMAT else None
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return found if found and (self.place(number) / found.file).exists() else None

    def put_attempt(self, number: int, attempt: Attempt) -> None:
        text = json.dumps({"format": FORMAT, "attempt": asdict(attempt)})
        write_text(self.place(number) / "attempt.json", text)

    def values(self, number: int, name: str, aim: float) -> Floats | None:
        try:
            with (self.place(number) / f"{name}.npz").open("rb") as stream, np.load(stream) as file:
                return file["values"] if (file["format"], file["aim"]) == (FORMAT, aim) else None
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def put_values(self, number: int, name: str, aim: float, values: Floats) -> None:
        with atomic_path(self.place(number) / f"{name}.npz") as scratch:
            np.savez_compressed(scratch, format=FORMAT, aim=aim, values=values)
