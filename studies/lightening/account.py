"""What is told of a lightened body: its figures, its warnings and its picture."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from limbwright.core.arrays import Floats, Integers, format_vector
from limbwright.core.directions import show_direction
from limbwright.core.files import file_stem
from limbwright.geometry.face_groups import face_groups
from limbwright.geometry.facets.triangles import area_vectors, length, unit
from limbwright.geometry.model import Model
from limbwright.geometry.replacing import faces_beneath
from limbwright.geometry.tessellation import Surface, tessellate
from limbwright.results.files.model_file import model_skin
from limbwright.results.model.summary import strict_json
from limbwright.results.pictures.rendering import draw_before_and_after
from limbwright.results.result import RunResult
from limbwright.studies.lightening.attempts import Attempt
from limbwright.studies.lightening.design_space import DesignSpace
from limbwright.studies.lightening.shaping import thin_walls

_PLACES = 6  # in the table of where the mass went
_OVERHANG, _UNDERCUT = np.cos(np.radians(35)), np.sin(np.radians(10))


@dataclass(frozen=True, eq=False)
class Shape:
    path: Path
    left: Floats | None  # of each element of the design space
    scratch: object = None  # a temporary folder, which lasts as long as this does


@dataclass(frozen=True, eq=False, repr=False)
class Account:
    """`result` is the run of attempt `number`. Number 0 is the body as it was, with no `shape`."""

    result: RunResult
    shape: Shape | None
    space: DesignSpace
    start: Attempt
    attempts: tuple[Attempt, ...]
    number: int

    @property
    def removed(self) -> float:
        """The share of the body's mass that is gone."""
        body = self.space.body
        return 1 - self.result.parts[body.name].volume / body.volume

    @property
    def study_file(self) -> str:
        return f"{file_stem(self.result.name)}-lightened.toml"

    @property
    def _masses(self) -> tuple[float | None, float | None]:
        """Of the body, before and after."""
        mass = self.result.parts[self.space.body.name].mass
        return mass and mass / (1 - self.removed), mass

    @cached_property
    def _new_surface(self) -> tuple[Surface, Integers]:
        """And by the number of each face, that of the old one which it lies on, or 0."""
        model, body = self.result.model, self.space.body
        faces = tuple(face for face in model.faces if face.body == body.name)
        beneath = np.zeros(len(model.faces) + 1, dtype=int)
        beneath[[face.number for face in faces]] = faces_beneath(self.space.model, body, faces)
        return _surface_of(model, body.name), beneath

    def draw(self, staging: Path) -> None:
        name, (after, beneath) = self.space.body.name, self._new_surface
        kinds = np.where(np.isin(beneath, list(self.space.kept)), 1, np.where(beneath > 0, 0, 2))
        before = _surface_of(self.space.model, name)
        was = np.isin(np.arange(before.faces.max() + 1), list(self.space.kept)) * 1
        start, mass = self._masses
        subtitle = f"{name}: {self.removed:.0%} lighter"
        subtitle += f", from {1000 * start:.4g} g to {1000 * mass:.4g} g" if start and mass else ""
        skins = [model_skin({name: surface}) for surface in (before, after)]
        key = ("old surface", "kept faces", "new surface")
        draw_before_and_after(skins, [was, kinds], key, subtitle, staging / "lightening.png")

    def remarks(self) -> Iterator[str]:
        space, name, table = self.space, self.space.body.name, self.space.table
        if not self.shape:
            if self.start.verdict == "fail":
                why = "the study fails as it is. Make it pass first"
            elif not self.attempts:
                why = "nearly all of it lies under faces that are kept. Try a smaller min_wall"
            else:
                why = f"none of {len(self.attempts)} lighter shapes passed"
            yield f"Nothing was taken from {name}: {why}."
            return
        if table.remove and 100 * self.removed < table.remove - 3:
            why = (
                "more did not pass" if self.number > 1 else "the rest is under kept faces, or wall"
            )
            yield f"{name} is {self.removed:.0%} lighter, not {table.remove:g}%: {why}."
        yield (
            f"{name} now has material only for its cases ({', '.join(self.result.cases)}). Another "
            "load may break it, however small: add a case for each that it will meet."
        )
        surface, beneath = self._new_surface
        areas = np.bincount(beneath[1:], [face.area for face in self.result.model.faces])
        holes = (group for group in face_groups(space.model, space.body) if group.shape == "hole")
        areas = np.pad(areas, (0, len(space.model.faces)))
        if cut := [
            n for g in holes if areas[[*g.numbers]].sum() < 0.98 * g.area for n in g.numbers
        ]:
            yield (
                f"No case uses the holes with the faces {sorted(cut)} of the old {name}, so they "
                "were cut into. If they matter, name them in lighten.keep."
            )
        is_new = beneath[surface.faces] == 0
        starts, ends = thin_walls(surface.points, surface.triangles, is_new, space.wall)
        if len(starts):
            usual = np.argsort(length(starts - ends))[len(starts) // 2]
            yield (
                f"{name} is under its wall of {space.wall:g} mm in places, such as "
                f"{length(starts - ends)[usual]:.2g} mm at {format_vector(starts[usual])}."
            )
        vectors = area_vectors(surface.points[surface.triangles[is_new]])
        if table.direction and not table.extrude and len(table.mill) < 2:
            is_hidden = -unit(vectors) @ table.direction > (_OVERHANG if table.print else _UNDERCUT)
            if (area := length(vectors[is_hidden]).sum()) > space.wall**2:
                what = "may need support" if table.print else "is undercut"
                yield f"About {area:.0f} mm² of the new surface of {name} {what}."

    def block(self) -> dict[str, Any]:
        space, table, (start, mass) = self.space, self.space.table, self._masses
        way = "extruded" if table.extrude else "printed" if table.print else "milled"
        sides = table.mill or ([table.direction] if table.direction else [])
        made = f"{way}, {' and '.join(map(show_direction, sides))}" if sides else "any way"
        attempts = [
            {
                "shape": number,
                "mass_kg": start and each.share and start * each.share,
                "removed_percent": each.share and 100 * (1 - each.share),
                "verdict": each.verdict,
                "governing_check": each.note,
                "margin_percent": each.margin and 100 * each.margin,
                "chosen": number == self.number,
            }
            for number, each in enumerate((self.start, *self.attempts))
        ]
        block = {
            "body": space.body.name,
            "start_mass_kg": start,
            "mass_kg": mass,
            "saving_percent": 100 * self.removed,
            "study_file": self.shape and self.study_file,
            "shape_file": self.shape and self.shape.path.name,
            "min_wall_mm": space.wall,
            "symmetry": table.symmetry,
            "made": made,
            "kept_faces": {
                reason: sorted(face for face, why in space.kept.items() if why == reason)
                for reason in dict.fromkeys(space.kept.values())
            },
            "attempts": attempts,
            "removed_from": list(self._where_it_went()),
        }
        return {"lightening": strict_json(block)}

    def _where_it_went(self) -> Iterator[dict[str, Any]]:
        """By the old face that was nearest."""
        space, mesh, (start, _) = self.space, self.space.mesh, self._masses
        if not self.shape or self.shape.left is None:
            return
        centres, skin = (
            mesh.points[c].mean(axis=1) for c in (space.tets, mesh.triangles[space.skin])
        )
        nearest = mesh.triangle_face[space.skin][KDTree(skin).query(centres)[1]]
        gone = space.volumes * (1 - self.shape.left)
        gone *= self.removed * space.volumes.sum() / gone.sum()
        faces = np.argsort(-np.bincount(nearest, gone))[:_PLACES].tolist()
        names = {face: name for name, own in space.model.named_faces.items() for face in own}
        for face in (*faces, None):
            own = nearest == face if face else ~np.isin(nearest, faces)
            if gone[own].sum() > 0:
                label = face and f"face {face}, {names.get(face, space.model.faces[face - 1].kind)}"
                yield {
                    "nearest": label or "other faces",
                    "around_mm": np.average(centres[own], 0, gone[own]).round(1) + 0.0,
                    "before_g": start
                    and 1000 * start * space.volumes[own].sum() / space.volumes.sum(),
                    "removed_g": start and 1000 * start * gone[own].sum() / space.volumes.sum(),
                }


def _surface_of(model: Model, body: str) -> Surface:
    own = tuple(each for each in model.bodies if each.name == body)
    return tessellate(replace(model, bodies=own, original=None), 0.05)[body]
