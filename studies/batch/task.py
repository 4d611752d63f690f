"""What a Dask worker does for a batch: it hands each step to a child process that it keeps.

So a design that crashes or hangs costs only that child, on any cluster. This module imports
nothing heavy, because a scheduler imports it too, and the child must limit its threads first.
"""

import functools
import importlib
import os
import pickle
import tempfile
import threading
from importlib import metadata
from pathlib import Path

from limbwright.core.errors import ComputeError, LimbwrightError
from limbwright.core.isolation import Worker, WorkerLostError
from limbwright.core.reuse import code_digest

_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
# The CAD kernel and the mesher leak a little with each design, so the child is replaced.
STEPS_FOR_ONE_CHILD = 300

_CODE = ("core", "sizing", "geometry", "meshing", "fea", "results", "studies")

_slot = threading.local()


class WrongVersionError(ComputeError):
    """A worker has another Limbwright, so none of its results can be used."""


@functools.cache
def code_version() -> str:
    return f"{metadata.version('limbwright')}+{code_digest(*_CODE)[:16]}"


def run_step(step: str, arguments: bytes, version: str, threads: int, time_limit: float) -> bytes:
    """The pickled answer of a function of `steps`, or the pickled error that it ended in."""
    from distributed import get_worker

    if not hasattr(_slot, "child"):
        _slot.child, _slot.steps = Worker("design's process"), 0
    _slot.steps += 1
    if _slot.steps % STEPS_FOR_ONE_CHILD == 0:
        _slot.child.stop()
    # A crash may have been someone's kill, or another design's use of memory: try once more.
    for is_last in (False, True):
        try:
            with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as folder:
                job = (step, Path(folder).resolve(), arguments, version, threads)
                return bytes(_slot.child.call(f"{__name__}:_in_child", *job, time_limit=time_limit))
        except WrongVersionError:
            _slot.child.stop()  # the next one loads whatever is installed by then
            raise
        except WorkerLostError as error:
            if is_last or not str(error).endswith("crashed."):
                remedy = "Use fewer workers or a coarser mesh, or raise batch.time_limit."
                return pickle.dumps(ComputeError(f"{error} Its step was to {step}. {remedy}"))
        except LimbwrightError as error:
            if is_last or "crashed" not in str(error):
                return pickle.dumps(error)
    raise AssertionError("the last attempt returns")


def _in_child(step: str, folder: Path, arguments: bytes, version: str, threads: int) -> bytes:
    if code_version() != version:
        raise WrongVersionError(
            f"A worker has other code: its Limbwright is {code_version()}, and this is {version}. "
            "Install the same everywhere, restart the workers, and run the batch again."
        )
    for name in _THREAD_VARIABLES:
        os.environ.setdefault(name, str(threads))
    try:
        function = getattr(importlib.import_module("limbwright.studies.batch.steps"), step)
        return pickle.dumps(function(folder, *pickle.loads(arguments)))
    except LimbwrightError as error:
        message = str(error)
        for scratch in folder.iterdir():
            message = message.replace(f"{scratch}{os.sep}", "")
        raise type(error)(message) from None
    except MemoryError:
        raise ComputeError("There is not enough memory. Use fewer workers.") from None
    except Exception as error:
        raise ComputeError(
            f"{error!r} is a bug in Limbwright. Run this design alone, and report what it prints."
        ) from None
