"""Errors as one message and an exit status. Only a bug shows a traceback."""

import functools
import sys
import traceback
from collections.abc import Callable
from typing import Any

import typer

from limbwright.core.errors import LimbwrightError

CHECK_FAILED = 1
COULD_NOT_FINISH = 3
INTERRUPTED = 130


def report(error: BaseException) -> int:
    """Tell the user, and return the exit status."""
    if isinstance(error, KeyboardInterrupt):
        print("Stopped. Earlier results are whole.", file=sys.stderr)
        return INTERRUPTED
    if isinstance(error, LimbwrightError | OSError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "There is not enough memory. Use a larger mesh.size."
    else:
        traceback.print_exception(error)
        message = "This is a bug in Limbwright. Please report it, with the lines above."
    print(f"Error: {message}", file=sys.stderr)
    # Python's own status for a crash is 1, which here would mean that the part was checked.
    return getattr(error, "exit_status", COULD_NOT_FINISH)


def reporting_errors(
    command: Callable[..., Any], leave: Callable[[int], BaseException] = typer.Exit
) -> Callable[..., None]:
    @functools.wraps(command, updated=())
    def guarded(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            raise leave(report(error)) from None

    return guarded
