"""The Dask cluster of a batch: local worker processes, or a scheduler that is already running."""

from __future__ import annotations

import contextlib
import logging
import os
import pickle
import shutil
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from limbwright.core.errors import ComputeError, InputError
from limbwright.core.isolation import Worker
from limbwright.studies.batch.task import code_version, run_step

if TYPE_CHECKING:
    from distributed import Client

# A worker with its CAD kernel, its mesher and a solver of about a million unknowns.
BYTES_FOR_A_WORKER = 2 << 30
MAX_WORKERS = 256
_CONNECT_SECONDS = 10
_FOR_EVER = 1e8
_MOST_FAILED_STARTS = 5
_STEPS = ("build", "mesh", "solve", "segment")


class ClusterLostError(ComputeError):
    """No further design can be computed."""


def default_workers() -> int:
    """One for each core, as far as the memory goes."""
    import psutil
    from dask.system import CPU_COUNT

    from limbwright.core.memory import memory_limit

    memory = min(memory_limit(), psutil.virtual_memory().available)
    return max(1, min(CPU_COUNT, memory // BYTES_FOR_A_WORKER, MAX_WORKERS))


def _require_certificates(address: str) -> None:
    from distributed import Security

    is_encrypted = address.startswith(("tls://", "wss://"))
    try:
        security = Security()
        if is_encrypted and not security.get_connection_args("client")["ssl_context"]:
            raise ValueError("none is set")
    except (OSError, ValueError) as error:
        raise InputError(
            f'--scheduler "{address}": TLS needs certificates ({error}). In Dask\'s settings, give '
            "distributed.comm.tls.ca-file, distributed.comm.tls.client.cert and .client.key."
        ) from None
    if security.require_encryption and not is_encrypted:
        raise InputError(
            f'--scheduler "{address}": Dask\'s setting distributed.comm.require-encryption is on. '
            "Give an address that starts with tls://."
        )


class Cluster:
    """Where designs run. It starts when the first one needs it; `with` keeps it for many batches.

    Give a number of local `workers`, or the address of a running `scheduler`, or neither.
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("--workers and --scheduler are both given. Keep one.")
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"--workers {workers}: give from 1 to {MAX_WORKERS}.")
        self._workers, self._scheduler = workers, scheduler
        self._client: Client | None = None
        self._exits = contextlib.ExitStack()
        self._threads, self._users = 1, 0
        self._trouble: BaseException | None = None
        self._had_workers = False

    def __enter__(self) -> Self:
        self._users += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._users -= 1
        if not self._users:
            self._client = None
            self._exits.close()

    def _start(self, most_workers: int) -> None:
        if self._client:
            return
        import dask
        from distributed import Client
        from distributed.comm import get_address_host_port

        from limbwright.studies.batch.nodes import LARGE_TASKS

        self._exits.enter_context(dask.config.set(LARGE_TASKS))
        if self._scheduler:
            _require_certificates(self._scheduler)
        address = self._scheduler or self._exits.enter_context(self._local(most_workers))
        try:
            get_address_host_port(address)  # a client that is given nonsense takes long to close
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, ImportError, NotImplementedError) as error:
            raise InputError(
                f'--scheduler "{address}": {str(error).rstrip(".")}. Give the address that '
                "`dask scheduler` prints."
            ) from None
        self._exits.callback(self._client.close)

    def _slots(self) -> int:
        """How many steps can run at once."""
        assert self._client
        if self._trouble:
            raise ClusterLostError(f"The workers do not start. {self._trouble}")
        try:
            if self._client.status == "running":
                slots: int = sum(self._client.nthreads().values())
                self._had_workers |= slots > 0
                return slots
        except OSError:
            pass
        raise ClusterLostError("The scheduler was lost. Run the batch again, and it resumes.")

    def _run(self, step: str, *arguments: Any, time_limit: float, stop: threading.Event) -> Any:
        """Wait for a function of `steps` on some worker."""
        from distributed import KilledWorker

        assert self._client
        settings = (code_version(), self._threads, time_limit)
        # Later steps go first, so that designs are finished, and stored, one after another.
        future = self._client.submit(
            run_step,
            step,
            pickle.dumps(arguments),
            *settings,
            pure=False,
            priority=_STEPS.index(step),
        )
        finished = threading.Event()
        future.add_done_callback(lambda _: finished.set())
        try:
            while not finished.wait(0.2):
                if stop.is_set():
                    raise ClusterLostError("The batch was stopped.")
            answer = pickle.loads(future.result())
        except KilledWorker:
            raise ComputeError("Every worker that took this design was lost.") from None
        except Exception as error:
            cause = error if isinstance(error, ComputeError) else f"The cluster failed: {error!r}."
            raise ClusterLostError(str(cause)) from None
        finally:
            future.release()
        if isinstance(answer, Exception):
            raise answer
        return answer

    @contextlib.contextmanager
    def _local(self, most_workers: int) -> Iterator[str]:
        """Workers are plain child processes, so a script needs no guard around its main code."""
        import tempfile

        import dask
        from dask.system import CPU_COUNT
        from distributed import SpecCluster

        from limbwright.studies.batch.nodes import LOOPBACK, UNWATCHED, Scheduler

        count = self._workers or min(default_workers(), most_workers)
        self._threads, self._trouble = max(1, CPU_COUNT // count), None
        options = {"host": LOOPBACK, "port": 0, "dashboard": False}
        children = [Worker("batch worker") for _ in range(count)]
        closing = threading.Event()
        folder = Path(tempfile.mkdtemp(prefix="limbwright-batch-"))
        quiet = logging.NOTSET if os.environ.get("LIMBWRIGHT_DEBUG") else logging.CRITICAL
        spec = {"cls": Scheduler, "options": options}
        with dask.config.set(UNWATCHED), SpecCluster(scheduler=spec, silence_logs=quiet) as hub:
            jobs = [(child, hub.scheduler_address, folder, closing) for child in children]
            keepers = [threading.Thread(target=self._keep, args=job, daemon=True) for job in jobs]
            try:
                for keeper in keepers:
                    keeper.start()
                yield hub.scheduler_address
            finally:
                closing.set()
                for child, keeper in zip(children, keepers, strict=True):
                    while keeper.is_alive():
                        child.stop()
                        keeper.join(0.1)
                    child.stop()
                shutil.rmtree(folder, ignore_errors=True)

    def _keep(self, child: Worker, address: str, folder: Path, closing: threading.Event) -> None:
        """Run one worker, and another in its place whenever it ends."""
        failures = 0
        while not closing.is_set():
            started = time.monotonic()
            try:
                target = "limbwright.studies.batch.nodes:serve"
                child.call(target, address, str(folder), time_limit=_FOR_EVER)
            except Exception as error:
                failures = failures + 1 if time.monotonic() - started < 30 else 1
                if failures == _MOST_FAILED_STARTS:
                    self._trouble = error
                    return
            child.stop()
