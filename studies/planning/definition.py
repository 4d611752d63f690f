"""What a study says: its file, and the model, plan and mesh that follow from it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from limbwright.core.errors import InputError
from limbwright.core.files import beside, encoding_doubts
from limbwright.geometry.cad_files import part_paths
from limbwright.geometry.model import Model
from limbwright.geometry.scans.paths import scan_files
from limbwright.geometry.selection import select_faces
from limbwright.geometry.sources import build_design, import_file, recipe_of, run_script
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.reuse import reused_mesh
from limbwright.meshing.settings import MeshSettings
from limbwright.studies.inputs.catalogue import builtin_files, find_study
from limbwright.studies.inputs.part_studies import part_study
from limbwright.studies.inputs.reading import read_toml, with_values
from limbwright.studies.inputs.study_file import StudyFile
from limbwright.studies.planning.joints import stated_joints
from limbwright.studies.planning.lookup import faces_of, find_bodies, structural_names
from limbwright.studies.planning.plan import Plan
from limbwright.studies.planning.planner import plan_study


@dataclass(frozen=True)
class StudyDefinition:
    """All of a study but running it."""

    data: Mapping[str, Any] = field(repr=False)
    name: str = "study"
    folder: Path = field(default_factory=Path.cwd)
    warnings: tuple[str, ...] = field(default=(), repr=False)  # about how it was read
    # The model as the study poses it, if this is one of its tests in another pose.
    _unposed: Model | None = field(default=None, repr=False, compare=False, kw_only=True)
    file: StudyFile = field(init=False, repr=False, compare=False)  # `data`, checked

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", with_values(self.data, {}))  # a copy of our own
        object.__setattr__(self, "folder", Path(self.folder).absolute())
        object.__setattr__(self, "file", StudyFile.parse(self.data))

    @classmethod
    def load(cls, source: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Self:
        """A TOML file, a built-in study, or a design alone on the standard's load lines.

        `values` are set as by `with_values`, before the study is checked.
        """
        name, path = find_study(source)
        if path:
            data = read_toml(path)
        else:
            data = part_study(name) or {"model": {"design": name}, "iso10328": {}}
        folder = path.parent if path and path not in builtin_files().values() else Path.cwd()
        doubts = tuple(encoding_doubts(path)) if path else ()
        return cls(with_values(data, values or {}), name, folder, doubts)

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A copy with each dotted key set, such as "model.parameters.wall". None removes a key."""
        return replace(self, data=with_values(self.data, values))

    @property
    def model_path(self) -> Path | None:
        """The CAD file or the script, if the model comes from one."""
        given = self.file.model.file or self.file.model.script
        return None if given is None else beside(self.folder, given)

    @property
    def model_files(self) -> tuple[Path, ...]:
        """The files that the model is made from: its CAD file or script, or a design's scans."""
        path = self.model_path
        shapes = [beside(self.folder, file) for file in self.file.model.replace.values()]
        if path and self.file.model.file:
            return path, *part_paths(path), *shapes
        return *((path,) if path else scan_files(self.file.model.parameters, self.folder)), *shapes

    @property
    def input_files(self) -> tuple[Path, ...]:
        return *self.model_files, *(beside(self.folder, each.file) for each in self.file.activity)

    @property
    def recipe(self) -> str:
        """That of the model which `build_model` gives."""
        table, person = self.file.model, self.file.person
        inputs = (table.unit,) if table.file else (table.design, table.parameters, person)
        return recipe_of(self.model_files, *inputs, *table.ignore, *table.replace)

    def build_model(self) -> Model:
        table, person, path = self.file.model, self.file.person, self.model_path
        if path is None:
            model = build_design(table.design or "", table.parameters, person, self.folder)
        elif table.file:
            model = import_file(path, table.unit)
        else:
            model = run_script(path, table.parameters, person)
        for body, file in table.replace.items():
            from limbwright.geometry.replacing import replace_body

            model = replace_body(model, body, beside(self.folder, file), self._unposed)
            model = replace(model, recipe=self.recipe)
        return self.with_roles(model)

    def with_roles(self, model: Model) -> Model:
        """With the bodies that the study ignores left unloaded."""
        ignored = find_bodies(model, self.file.model.ignore, "model.ignore")
        bodies = (replace(b, role="unloaded") if b.name in ignored else b for b in model.bodies)
        recipe = self.recipe if ignored and model.recipe else model.recipe
        return replace(model, bodies=tuple(bodies), recipe=recipe)

    def plan(self, model: Model) -> Plan:
        """The cases on this model, with their supports, loads and limits."""
        if not structural_names(model):
            raise InputError("No body of the model bears load. Remove one from model.ignore.")
        plan = plan_study(self.file, model, self.folder)
        return replace(plan, warnings=self.warnings + plan.warnings)

    def mesh_settings(self, model: Model) -> MeshSettings:
        size = self.file.mesh.size
        sizes = {name: share * size for name, share in model.notes.mesh_shares.items() if size}
        body_sizes = {name: sizes[name] for name in structural_names(model) if name in sizes}
        face_sizes = {
            face: sizes[name]
            for name in sizes
            for face in faces_of(model, model.named_faces.get(name, ()), structural_names(model))
        }
        for number, local in enumerate(self.file.mesh.local, 1):
            where = f"mesh.local[{number}]"
            bodies = find_bodies(model, local.body, f"{where}.body")
            faces = select_faces(model, local.on, f"{where}.on") if local.on else ()
            body_sizes |= dict.fromkeys(bodies, local.size)
            face_sizes |= dict.fromkeys(faces, local.size)
        given = self.file.mesh.model_dump(exclude_none=True, exclude={"local"})
        joints = stated_joints(self.file, model)
        return MeshSettings(body_sizes=body_sizes, face_sizes=face_sizes, joints=joints, **given)

    def build_mesh(self, model: Model) -> Mesh:
        return reused_mesh(model, self.mesh_settings(model))
