"""From a study's activities to the loading of its service case."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError, Reservation
from limbwright.core.files import beside
from limbwright.core.iso10328 import Frame
from limbwright.fea.model.structure import Faces, Joint
from limbwright.geometry.model import Model
from limbwright.studies.inputs.history_tables import ActivityTable, ServiceTable
from limbwright.studies.inputs.study_file import IsoTable, StudyFile
from limbwright.studies.planning.histories.load_cell import read_load_cell
from limbwright.studies.planning.histories.motion_file import SUFFIXES, read_reactions
from limbwright.studies.planning.histories.service import CASE_NAME, Activity, Service
from limbwright.studies.planning.histories.stances import SHANK_TILT, stances_of
from limbwright.studies.planning.lookup import (
    centre_of,
    find_bodies,
    find_faces,
    find_vector,
    structural_names,
)
from limbwright.studies.planning.own_cases import restraints
from limbwright.studies.planning.plan import (
    Loading,
    Mounting,
    PlannedBolt,
    PlannedCase,
    PlannedSupport,
)

MAX_SAMPLES = 200_000
_CSV_KEYS = ("columns", "force_unit", "moment_unit")
_MOTION_KEYS = ("foot", "shank_tilt")
_SLIGHTEST_FORCE = 10.0  # N; under it the record was probably in kN or in body weights


class ServicePlanner:
    """What the study leaves out comes from its [iso10328] table, and then from the design's rig."""

    def __init__(self, file: StudyFile, model: Model, folder: Path) -> None:
        self._file, self._model, self._folder = file, model, folder
        self._table, self._iso = file.service or ServiceTable(), file.iso10328 or IsoTable()
        self._rig = model.notes.rigs.get("service") or model.notes.rigs.get("principal")
        self.warnings: list[str] = []
        self._assumptions: list[str] = []

    def loading(self, joints: Iterable[Joint], bolts: Iterable[PlannedBolt]) -> Loading:
        table, model = self._table, self._model
        left_out = find_bodies(model, table.leave_out, "service.leave_out")
        if self._rig and not (table.on or table.support or self._file.support or self._iso.loaded):
            left_out += self._bypassed(self._rig.leave_out)
        present = [name for name in structural_names(model) if name not in left_out]
        held = self._held(present)
        loaded = table.on or self._iso.loaded or (self._rig and self._rig.loaded)
        if not loaded:
            raise InputError("service.on is missing. Add it: the faces that take the histories.")
        faces = find_faces(model, loaded, "service.on", present)
        causes = list(_nonlinear_causes(joints, bolts, set(present)))
        if causes and table.nonlinear == "refuse":
            raise InputError(
                f'service.nonlinear = "refuse": the model has {causes[0]}. Remove that key, and '
                "instants of the history are solved one by one."
            )
        activities = tuple(
            self._activity(activity, f"activity[{number}]", faces, held)
            for number, activity in enumerate(self._file.activity, 1)
        )
        service = Service(activities, faces, table.years, tuple(self._assumptions))
        samples = service.samples
        largest = samples[np.argmax(np.linalg.norm(samples / [1, 1, 1, 100, 100, 100], axis=1))]
        mounting = Mounting(held, tuple(b for b in structural_names(model) if b in left_out))
        case = PlannedCase(CASE_NAME, "cyclic", cycles=service.strides)
        return Loading(mounting, service.loads_of(largest), (case,), service)

    def _bypassed(self, bodies: tuple[str, ...]) -> tuple[str, ...]:
        """The design's rig puts no load through these, so they would seem to last for ever."""
        if bodies:
            text = f"Not checked: the life of {', '.join(bodies)}, which the histories bypass."
            self.warnings.append(Reservation(text, "not-checked", bodies[0]))
        return bodies

    def _held(self, present: list[str]) -> tuple[PlannedSupport, ...]:
        if self._table.support:
            return restraints(self._table.support, self._model, "service.support", present)
        if self._file.support:
            return restraints(self._file.support, self._model, "support", present)
        if fixed := self._iso.fixed or (self._rig and self._rig.fixed):
            faces = find_faces(self._model, fixed, "iso10328.fixed", present)
            return (PlannedSupport(faces, label="iso10328.fixed"),)
        raise InputError("activity: nothing holds the model. Add a [[support]].")

    def _activity(
        self, table: ActivityTable, where: str, faces: Faces, held: tuple[PlannedSupport, ...]
    ) -> Activity:
        path, centre = beside(self._folder, table.file), centre_of(self._model, faces)
        is_motion = path.suffix.lower() in SUFFIXES
        for key in _CSV_KEYS if is_motion else _MOTION_KEYS:
            if getattr(table, key) is not None:
                raise InputError(
                    f"{where}.{key}: it is not for a file like {path.name}. Remove it."
                )
        if is_motion:
            loads, strides = self._ground_loads(path, table, where, centre)
            fixed = [face for restraint in held for face in restraint.faces]
            if fixed and (centre - centre_of(self._model, fixed)) @ self._iso.up > 1e-3:
                loads = -loads  # the upper end is loaded, and takes what balances the floor
        else:
            (loads, doubts), strides = read_load_cell(path, table, where), 1
            self.warnings += doubts
            if self._table.sensor is not None:
                arm = find_vector(self._model, self._table.sensor, "service.sensor") - centre
                loads[:, 3:] += np.cross(arm, loads[:, :3])
        if len(loads) > MAX_SAMPLES:
            raise InputError(
                f'{where}.file = "{path}": it has {len(loads):,} samples, and the limit is '
                f"{MAX_SAMPLES:,}. Cut a typical stretch out of it."
            )
        loads = loads * table.scale
        if table.recorded_mass:
            loads *= self._file.person.mass / table.recorded_mass
        if 0 < (peak := np.abs(loads[:, :3]).max()) < _SLIGHTEST_FORCE:
            self.warnings.append(f"No force in {path.name} is over {peak:.3g} N. Check its unit.")
        per_day = table.per_day or self._file.fatigue.cycles_per_day
        strides_in_it = table.strides or strides
        self._assumptions.append(
            f'"{table.name}" is {per_day:g} strides a day, and {path.name} holds {strides_in_it:g}.'
        )
        return Activity(table.name, loads, strides_in_it, per_day)

    def _ground_loads(
        self, path: Path, table: ActivityTable, where: str, centre: Floats
    ) -> tuple[Floats, int]:
        person, tilt = self._file.person, table.shank_tilt or SHANK_TILT
        reactions = read_reactions(path, f"{where}.file")
        side, named = table.foot or person.side, f'{where}.file = "{path}"'
        stances = stances_of(
            reactions, side, person.foot_length, tilt, named, is_stated=bool(table.foot)
        )
        self.warnings += [*reactions[0].warnings, *stances.warnings]
        frame = Frame(self._iso.forward, self._iso.up, person.side == "left")
        axes = np.array([frame.vector(*unit) for unit in np.eye(3)])
        force, arm = stances.force @ axes, stances.point @ axes + self._floor() - centre
        moment = np.cross(arm, force) + person.outward * stances.torque @ axes
        self._assumptions.append(
            f"{path.name} does not say how the leg stands. The shank is taken to lean "
            f"{', '.join(f'{angle:g}°' for angle in tilt)} through each stance, from the heel."
        )
        if stances.is_treadmill:
            self._assumptions.append(
                f"{path.name} was recorded on a treadmill. The belt's speed is taken to be that "
                "which rolls the pressure from the wearer's heel to the forefoot."
            )
        if not table.recorded_mass:
            peak = np.linalg.norm(force, axis=1).max() * abs(table.scale)
            self.warnings.append(
                f"{path.name} is not scaled to the wearer: its peak is {peak / person.weight:.2f} "
                f"of their weight. Give {where}.recorded_mass, the mass of whoever walked."
            )
        return np.hstack([force, moment]), stances.count

    def _floor(self) -> Floats:
        if self._table.floor is not None:
            return np.array(find_vector(self._model, self._table.floor, "service.floor"))
        if (knee := self._iso.knee_centre or (self._rig.centre if self._rig else None)) is None:
            raise InputError("service.floor is missing. Add it: the floor's point under the ankle.")
        centre = np.array(find_vector(self._model, knee, "iso10328.knee_centre"))
        return centre - self._file.person.knee_height * np.array(self._iso.up)


def _nonlinear_causes(
    joints: Iterable[Joint], bolts: Iterable[PlannedBolt], present: set[str]
) -> Iterator[str]:
    last = {(frozenset(joint.bodies), joint.faces): joint for joint in joints}
    for joint in last.values():
        if joint.kind == "contact" and set(joint.bodies) <= present:
            yield f"the contact of {joint.bodies[0]} and {joint.bodies[1]}"
    yield from (f'the preloaded bolt "{b.bolt.name}"' for b in bolts if b.bodies <= present)
