"""How a model is held and loaded for each test of the standard."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from limbwright.core.arrays import Vector, as_vector, format_vector
from limbwright.core.errors import Finding, InputError
from limbwright.core.iso10328 import Condition, Frame, level_for, standard
from limbwright.core.materials import Material
from limbwright.core.person import Person
from limbwright.fea.model.loads import Force, LimbForce, Platform
from limbwright.fea.model.structure import Faces
from limbwright.geometry import design
from limbwright.geometry.model import Model
from limbwright.geometry.selection import select_faces
from limbwright.studies.inputs.study_file import IsoTable, RigTable
from limbwright.studies.planning.lookup import (
    centre_of,
    faces_of,
    find_bodies,
    find_faces,
    find_vector,
    structural_names,
)
from limbwright.studies.planning.plan import Loading, Mounting, PlannedCase, PlannedSupport

FOOT_TESTS = frozenset(("heel", "forefoot"))
UNCONFIRMED = "could not be confirmed in any source. Check them against your copy of ISO 10328."
OFF_AXIS = 30.0  # mm; faces further from the leg's axis than this suggest a slip
_LONGEST_LEG = 2000.0  # mm
_ARM_KEYS = ("thigh", "shank", "thigh_centre")


@dataclass(frozen=True)
class Rig:
    mounting: Mounting
    loaded: Faces
    label: str
    centre: Vector
    sense: float  # -1 where the upper end is loaded, so that the part is still compressed
    is_brittle: bool
    through_limb: bool
    platform: bool

    def force(self, point: Vector, along: Vector, size: float) -> Force | Platform:
        if self.platform:
            return Platform(self.loaded, as_vector(size * np.array(along)), self.label)
        kind = LimbForce if self.through_limb else Force
        return kind(self.loaded, as_vector(self.sense * size * np.array(along)), point, self.label)

    def between(self, through: Vector, towards: Vector, size: float) -> Force:
        """From the ball joint on the loaded end's lever to that on the held end's."""
        force = size * np.subtract(towards, through) / math.dist(towards, through)
        kind = LimbForce if self.through_limb else Force
        return kind(self.loaded, as_vector(force), through, self.label, towards)


class Laboratory:
    """One model and wearer, with the load level and the rigs for them."""

    def __init__(
        self, table: IsoTable, person: Person, model: Model, materials: Mapping[str, Material]
    ) -> None:
        self.table, self.person, self.model, self._materials = table, person, model, materials
        self.level_name = "own" if table.table else table.level or level_for(person.mass)
        self.level = table.table or standard().levels[self.level_name]
        if table.table:
            least = min(self.level.condition_1.proof, self.level.condition_2.proof)
            self.refuse_slight(least, "iso10328.table", "proof")
        self.frame = Frame(table.forward, table.up, person.side == "left")

    @property
    def leg_frame(self) -> Frame:
        """With its long axis through the ankle and the knee, where the alignment leans that."""
        own = self.model.notes.rigs.get("principal")
        return self.frame.leaning(own.up) if own and own.up else self.frame

    def refuse_slight(self, force: float, table: str, key: str) -> None:
        if force < (weight := self.person.weight) / 10:
            raise InputError(
                f"{table} has {key} = {force:g} N: implausible for a wearer who weighs "
                f'{weight:.0f} N. A bare number is in N, and "3 kN" is accepted.'
            )

    def unconfirmed(self, table: str, title: str, figures: Mapping[str, str]) -> Iterator[Finding]:
        """Names those of a test's built-in `figures` that the study's `table` leaves in use."""
        own = getattr(self.table, table)
        if used := [text for key, text in figures.items() if getattr(own, key, None) is None]:
            text = f"The {title} test's figures ({', '.join(used)}) {UNCONFIRMED}"
            yield Finding(text, "unconfirmed-load", table.replace("_", "-"))

    def record(self) -> dict[str, Any]:
        return {"level": self.level_name, "tests": self.table.tests, **self.level.model_dump()}

    def limb_rig(self, principal: Rig) -> Rig | None:
        """A leg is held by its brim, which says little of a fitted socket: that is loaded again."""
        own = self.model.notes.rigs.get("limb")
        if own is None or "socket" not in structural_names(self.model):
            return None
        entries = {
            name: (getattr(own, name, None), f"iso10328.{name}") for name in RigTable.model_fields
        }
        rig = self._mounted(entries | {"centre": (principal.centre, "iso10328.knee_centre")})
        return replace(rig, is_brittle=principal.is_brittle)

    def three_levels(
        self, name: str, rig: Rig, point: Vector, along: Vector, forces: Condition, cycles: float
    ) -> Loading:
        ultimate = forces.ultimate_brittle if rig.is_brittle else forces.ultimate_ductile
        high, low = forces.cyclic_max / ultimate, self.level.cyclic_min / ultimate
        cases = (
            PlannedCase(
                f"{name}-proof",
                "proof",
                forces.proof / ultimate,
                max_permanent_set=standard().max_permanent_set,
            ),
            PlannedCase(f"{name}-ultimate", "ultimate"),
            PlannedCase(f"{name}-cyclic", "cyclic", high, low, cycles),
        )
        return Loading(rig.mounting, (rig.force(point, along, ultimate),), cases)

    def rig(self, test: str) -> Rig:
        return self._mounted(self.rig_entries(test))

    def _mounted(self, given: Mapping[str, tuple[Any, str]]) -> Rig:
        model = self.model
        left_out = find_bodies(model, *given["leave_out"]) if "leave_out" in given else ()
        present = [name for name in structural_names(model) if name not in left_out]
        fixed = find_faces(model, *given["fixed"], present)
        loaded = find_faces(model, *given["loaded"], present)
        is_rolling = _has_platform(given)
        middle = as_vector(centre_of(model, loaded))
        centre = middle if is_rolling else find_vector(model, *given["centre"])
        if (distance := math.dist(centre, middle)) > _LONGEST_LEG:
            raise InputError(
                f"{given['centre'][1]} = {format_vector(centre)}: implausible, as it lies "
                f"{distance / 1000:.3g} m from the loaded faces. Check its unit and the model's."
            )
        rise = (centre_of(model, loaded) - centre_of(model, fixed)) @ self.frame.up
        walls = (rig.loaded for rig in model.notes.rigs.values() if rig.through_limb)
        bed = given.get("stiffness", (None,))[0]
        return Rig(
            Mounting(
                (PlannedSupport(fixed, label=given["fixed"][1], stiffness=bed),),
                tuple(name for name in structural_names(model) if name in left_out),
            ),
            loaded,
            given["loaded"][1],
            centre,
            sense=-1.0 if rise > 1e-3 else 1.0,
            is_brittle=any(self._materials[name].brittle for name in present),
            through_limb=any(set(model.named_faces[wall]) == set(loaded) for wall in walls),
            platform=is_rolling,
        )

    def rig_entries(self, test: str) -> dict[str, tuple[Any, str]]:
        """Each entry of a test's rig with its key. The study's entries override the design's."""
        table, rigs = self.table, self.model.notes.rigs
        given: dict[str, RigTable] = dict(table.rig.items())
        entries: dict[str, tuple[Any, str]] = {}

        def lay_over(source: Any, key: str) -> None:
            for name in RigTable.model_fields:
                if (value := getattr(source, name, None)) is not None:
                    entries[name] = (value, f"{key}.{name}")

        is_foot, principal = test in FOOT_TESTS, rigs.get("principal")
        if not is_foot and rigs.get(test, principal) == principal:
            lay_over(principal, "iso10328")
            lay_over(table, "iso10328")
            if table.knee_centre is not None:
                entries["centre"] = (table.knee_centre, "iso10328.knee_centre")
            lay_over(table.rig.get("principal"), "iso10328.rig.principal")
        else:
            lay_over(rigs.get(test), f"iso10328.rig.{test}")
        if (own := given.get(test)) and own.centre is not None:
            entries.pop("platform", None)  # a force through a stated point replaces the design's
        lay_over(own, f"iso10328.rig.{test}")
        if self._acts_on_left_out(entries, rigs.values()):
            del entries["leave_out"]
        if _has_platform(entries) and not is_foot:
            raise InputError(
                f"{entries['platform'][1]} = true: only the heel and forefoot tests have a "
                "platform. Remove it."
            )
        if test != "max-flexion" and (arms := [key for key in _ARM_KEYS if key in entries]):
            raise InputError(
                f"{entries[arms[0]][1]}: only the max-flexion test has arms. Move it to "
                "[iso10328.rig.max-flexion]."
            )
        needed = ("fixed", "loaded") if _has_platform(entries) else ("fixed", "loaded", "centre")
        if missing := [name for name in needed if name not in entries]:
            keys = [
                f"iso10328.rig.{test}.{name}" if is_foot else f"iso10328.{name}" for name in missing
            ]
            listed = ", ".join(keys).replace("iso10328.centre", "iso10328.knee_centre")
            raise InputError(
                f"The model does not say how it is mounted for the {test} test. Add {listed}."
            )
        return entries

    def _acts_on_left_out(
        self, entries: Mapping[str, tuple[Any, str]], designed: Iterable[design.Rig]
    ) -> bool:
        """Whether the study holds or loads a part that the design's own rig leaves out."""
        left_out = entries.get("leave_out", ((),))[0]
        if not left_out or not any(left_out is rig.leave_out for rig in designed):
            return False
        ends = (select_faces(self.model, *entries[end]) for end in ("fixed", "loaded"))
        return any(set(faces_of(self.model, faces, left_out)) == set(faces) for faces in ends)


def _has_platform(entries: Mapping[str, tuple[Any, str]]) -> bool:
    return "platform" in entries and bool(entries["platform"][0])
