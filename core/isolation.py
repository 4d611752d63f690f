"""Native code in a child process, so that its crash or hang becomes a message.

A worker is kept between calls, because importing CadQuery or VTK takes seconds. It is a plain
subprocess: forking is unsafe beside solver threads, and Dask's daemons may not use
multiprocessing.
"""

import atexit
import contextlib
import faulthandler
import importlib
import os
import pickle
import select
import subprocess
import sys
import threading
import time
import traceback
from typing import Any, BinaryIO

from limbwright.core.errors import ComputeError

_IDLE_SECONDS = 2.0


class WorkerLostError(ComputeError):
    """The child process crashed or ran out of time."""


class Worker:
    """One lazily started child process, replaced whenever it is lost."""

    def __init__(self, title: str, preload: str = "") -> None:
        self._title = title
        self._preload = preload
        self._process: subprocess.Popen[bytes] | None = None
        self._lifeline: BinaryIO | None = None
        self._lock = threading.RLock()
        self._calls = 0
        atexit.register(self.stop)

    def start(self) -> subprocess.Popen[bytes]:
        """Start the child and its imports now, without waiting for them."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self.stop()
                far_end, near_end = os.pipe()
                self._lifeline = os.fdopen(near_end, "wb")
                with os.fdopen(far_end, "rb"):
                    self._process = subprocess.Popen(
                        [sys.executable, "-P", "-m", __name__, self._preload, str(far_end)],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        stderr=None if os.environ.get("LIMBWRIGHT_DEBUG") else subprocess.DEVNULL,
                        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                        pass_fds=(far_end,) if sys.platform == "linux" else (),
                    )
            return self._process

    def call(self, target: str, *arguments: Any, time_limit: float) -> Any:
        """Run "package.module:function" in the child. Give it absolute paths only."""
        with self._lock:
            process = self.start()
            assert process.stdin and process.stdout
            started, self._calls = time.monotonic(), self._calls + 1
            try:
                pickle.dump((target, arguments, time_limit), process.stdin)
                process.stdin.flush()
                succeeded, answer = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                self.stop()
                late = time.monotonic() - started >= time_limit
                what = f"did not finish in {time_limit:g} s" if late else "crashed"
                raise WorkerLostError(f"The {self._title} {what}.") from None
            except BaseException:
                self.stop()
                raise
        if not succeeded:
            raise answer
        return answer

    def close(self) -> None:
        """For good."""
        self.stop()
        atexit.unregister(self.stop)

    def retire(self) -> None:
        """Give the child's memory back as soon as it is idle. A later call starts another."""

        def watch() -> None:
            calls = None
            while True:
                with self._lock:
                    if calls == (calls := self._calls):
                        return self.stop()
                time.sleep(_IDLE_SECONDS)

        threading.Thread(target=watch, daemon=True).start()

    def stop(self) -> None:
        process, self._process = self._process, None
        if self._lifeline:
            self._lifeline.close()
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError), process:  # closes the pipes and waits
                pass


def _answer(target: str, arguments: tuple[Any, ...]) -> bytes:
    module, _, function = target.partition(":")
    try:
        return pickle.dumps((True, getattr(importlib.import_module(module), function)(*arguments)))
    except Exception as error:
        trace = traceback.format_exc()
        try:
            portable = pickle.loads(pickle.dumps(error))
        except Exception:  # native libraries raise types that do not pickle
            portable = RuntimeError(repr(error))
        portable.add_note(f"In the child process:\n{trace}")
        return pickle.dumps((False, portable))


def _end_with_parent(lifeline: int) -> None:
    """Nothing is written to this pipe. When it closes, SIGIO ends us, even within native code."""
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        if select.select([lifeline], [], [], 0)[0]:  # it closed before we watched
            sys.exit()


def _serve(preload: str) -> None:
    # Native libraries and users' scripts use the standard streams, so the pipes move aside.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if preload:
        with contextlib.suppress(Exception):  # the first call meets it again, and reports it
            importlib.import_module(preload)
    while requests.peek(1):
        target, arguments, time_limit = pickle.load(requests)
        # This watchdog needs no interpreter lock, and it outlives a killed parent.
        faulthandler.dump_traceback_later(time_limit, exit=True)
        answer = _answer(target, arguments)
        faulthandler.cancel_dump_traceback_later()
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    if len(sys.argv) > 2:
        _end_with_parent(int(sys.argv[2]))
    _serve(sys.argv[1])
