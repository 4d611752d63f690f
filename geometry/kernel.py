"""The CAD kernel's child process. Only modules that run inside it import CadQuery."""

from typing import Any

from limbwright.core.errors import ComputeError
from limbwright.core.isolation import Worker, WorkerLostError

CAD = Worker("CAD kernel", preload="limbwright.geometry.building")
TIME_LIMIT = 300.0  # seconds for one job


def in_kernel(target: str, *arguments: Any, doing: str, remedy: str = "") -> Any:
    """Run "module:function" of this package in the CAD process. `doing` words a failure."""
    try:
        return CAD.call(f"limbwright.geometry.{target}", *arguments, time_limit=TIME_LIMIT)
    except WorkerLostError as error:
        raise ComputeError(f"{str(error).rstrip('.')} while {doing}. {remedy}".strip()) from None
