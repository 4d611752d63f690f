"""Runs designs on a cluster, unless the store has them already."""

import itertools
import math
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any

from limbwright.core.errors import ComputeError, InputError, LimbwrightError
from limbwright.core.units import with_unit
from limbwright.geometry.free_sizes import Segment
from limbwright.results.files.summary import versions
from limbwright.studies.batch.cluster import Cluster, ClusterLostError
from limbwright.studies.batch.parcel import Packer, Parcel
from limbwright.studies.batch.store import Store, key_of
from limbwright.studies.inputs.batch_tables import BatchTable
from limbwright.studies.study import Progress, Study

# While one design's data travel, another's step can run.
_DESIGNS_FOR_A_SLOT = 2
_MOST_AT_ONCE = 512
_WORKER_WAIT = 60.0  # seconds


@dataclass(frozen=True, eq=False)
class Design:
    """One variant of a study, and how it ended."""

    values: Mapping[str, Any]
    error: LimbwrightError | None = None
    was_stored: bool = False
    key: str = field(default="", repr=False)
    store: Store | None = field(default=None, repr=False)

    def summary(self) -> dict[str, Any]:
        """As a run's summary.json. For a design that ended in an error, that is raised."""
        return dict(self._record()["summary"])

    def _record(self) -> dict[str, Any]:
        if self.error:
            raise self.error
        if not (record := self.store and self.store.design(self.key)):
            raise ComputeError("The store has lost this design. Run the batch again.")
        return record


class Engine:
    """`meshed` counts the meshes that had to be made.

    A number goes to its key with that key's entry in `units`, so that a key which takes another
    kind of quantity refuses it.
    """

    def __init__(
        self, study: Study, cluster: Cluster, store: Store, units: Mapping[str, str] | None = None
    ) -> None:
        self.other_libraries: set[str] = set()  # that a worker had, in place of ours
        self._units = {key: unit for key, unit in (units or {}).items() if unit}
        self.study, self.packer, self.meshed = study, Packer(), 0
        self._cluster, self._store = cluster, store
        self._table, self._versions = study.file.batch or BatchTable(), versions()
        self._mesh_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._lock = threading.Lock()

    def run(
        self,
        changes: Sequence[Mapping[str, Any]],
        progress: Progress = lambda doing, share: None,
        segments: Sequence[Segment | None] = (),
    ) -> list[Design]:
        """`segments` has, for each design, the part of it that is to be solved alone."""
        designs, missing = [], {}
        for values, segment in itertools.zip_longest(changes, segments):
            stated = {k: with_unit(values[k], u) for k, u in self._units.items() if k in values}
            try:
                parcel = self.packer.pack(self.study.with_values({**values, **stated}), segment)
            except InputError as error:
                designs.append(Design(values, error))
                continue
            key = key_of(parcel.identity)
            was_stored = self._store.design(key) is not None
            designs.append(Design(values, None, was_stored, key, self._store))
            if not was_stored:
                missing[key] = parcel
        errors = self._compute(missing, len(designs), progress) if missing else {}
        return [replace(design, error=errors.get(design.key, design.error)) for design in designs]

    def _compute(
        self, parcels: Mapping[str, Parcel], total: int, progress: Progress
    ) -> dict[str, LimbwrightError]:
        progress("Starting the workers", 1 - len(parcels) / total)
        self._cluster._start(len(parcels))
        waiting, errors = deque(parcels), dict[str, LimbwrightError]()
        running: dict[Future[LimbwrightError | None], str] = {}
        stop, ends, staffed = threading.Event(), list[float](), time.monotonic()
        with ThreadPoolExecutor(_MOST_AT_ONCE) as threads:
            try:
                while left := len(waiting) + len(running):
                    if slots := self._cluster._slots():
                        staffed = time.monotonic()
                    elif time.monotonic() - staffed > (limit := self._patience()):
                        raise ClusterLostError(
                            f"The cluster has had no worker for {limit:g} s, with {left} of "
                            f"{total} designs left. The finished ones are kept: start workers and "
                            "run the batch again. If jobs must queue, raise batch.worker_wait."
                        )
                    while waiting and len(running) < max(1, _DESIGNS_FOR_A_SLOT * slots):
                        key = waiting.popleft()
                        running[threads.submit(self._design, key, parcels[key], stop)] = key
                    # The first designs also paid for starting, so the pace is of those after.
                    later = ends[max(slots, 1) - 1 :]
                    pace = (later[-1] - later[0]) / (len(later) - 1) if later[2:] else None
                    progress(_status(left, total, len(errors), slots, pace), 1 - left / total)
                    for future in wait(running, 0.5, FIRST_COMPLETED).done:
                        key = running.pop(future)
                        ends.append(time.monotonic())
                        if error := future.result():
                            errors[key] = error
            finally:
                stop.set()
        return errors

    def _patience(self) -> float:
        """Local workers replace themselves, and a cluster's first may stand long in a queue."""
        if self._cluster._scheduler is None:
            return math.inf
        return self._table.worker_wait or (_WORKER_WAIT if self._cluster._had_workers else math.inf)

    def _design(self, key: str, parcel: Parcel, stop: threading.Event) -> LimbwrightError | None:
        def step(*arguments: Any) -> Any:
            return self._cluster._run(*arguments, time_limit=self._table.time_limit, stop=stop)

        try:
            record = step("segment", parcel) if parcel.segment else self._in_steps(parcel, step)
        except ClusterLostError:
            raise
        except LimbwrightError as error:  # it is not stored, so the next batch tries it again
            return type(error)(str(error))  # without the frames that hold its mesh
        others = record["summary"]["versions"].items() - self._versions.items()
        self.other_libraries.update(f"{library} {version}" for library, version in others)
        self._store.put_design(key, record)
        return None

    def _in_steps(self, parcel: Parcel, step: Callable[..., Any]) -> dict[str, Any]:
        """Designs of the same shape share one mesh."""
        model, settings, shape, building = step("build", parcel)
        mesh_key, meshing = key_of(shape), 0.0
        with self._lock:
            only_one = self._mesh_locks[mesh_key]
        with only_one:
            if (mesh := self._store.mesh(mesh_key)) is None:
                mesh, meshing = step("mesh", model, settings)
                self._store.put_mesh(mesh_key, mesh)
                with self._lock:
                    self.meshed += 1
        record: dict[str, Any] = step("solve", parcel, model, mesh)
        record["summary"]["timings_s"] |= {"geometry": building, "mesh": meshing}
        return record


def _status(left: int, total: int, errors: int, slots: int, pace: float | None) -> str:
    text = f"{left} of {total} left"
    if errors:
        text += f", {errors} in error"
    if not slots:
        return f"{text}, waiting for a worker"
    if pace is None:
        return text
    seconds = pace * left
    return f"{text}, about " + (f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min")
