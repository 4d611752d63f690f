"""Jobs that run side by side, each with its share of the solver's threads."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any, Self, TypeVar

import numba

from limbwright.fea.elements.threads import one_blas_thread
from limbwright.meshing.generate import own_mesher

Answer = TypeVar("Answer")


class Crew:
    """The calling thread is one of `most` workers, and joins the others in `finish`.

    A job that fails stops the rest at their next `check`.
    """

    def __init__(self, most: int) -> None:
        threads = numba.get_num_threads()
        can_share = numba.threading_layer() != "workqueue"  # which aborts if two threads enter it
        self._workers = max(min(most, threads), 1) if can_share else 1
        self._share = threads // self._workers
        self._waiting: deque[tuple[Future[Any], Callable[[], Any]]] = deque()
        self._failure: BaseException | None = None
        self._helpers: list[threading.Thread] = []
        self._busy, self._lock = 0, threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._failure = self._failure or error
        for helper in self._helpers if not isinstance(error, KeyboardInterrupt) else ():
            helper.join()

    def start(self, job: Callable[[], Answer]) -> Future[Answer]:
        future: Future[Answer] = Future()
        with self._lock:
            self._waiting.append((future, job))
            if self._busy < self._workers - 1:
                self._busy += 1
                self._helpers.append(threading.Thread(target=self._help, daemon=True))
                self._helpers[-1].start()
        return future

    def finish(self, job: Callable[[], Answer]) -> Answer:
        """Do this job here, help with the others, and raise the first failure of any."""
        with self._fewer_threads(), contextlib.suppress(CancelledError):
            answer = job()
            self._work(is_helper=False)
        for helper in self._helpers:
            helper.join()
        if self._failure:
            raise self._failure
        return answer

    def check(self) -> None:
        if self._failure:
            raise CancelledError

    def _help(self) -> None:
        with self._fewer_threads():
            self._work(is_helper=True)

    def _work(self, is_helper: bool) -> None:
        while True:
            with self._lock:
                if self._failure or not self._waiting:
                    self._busy -= is_helper
                    return
                future, job = self._waiting.popleft()
            try:
                with own_mesher() if is_helper else contextlib.nullcontext():
                    future.set_result(job())
            except Exception as error:
                self._failure = self._failure or error

    @contextlib.contextmanager
    def _fewer_threads(self) -> Iterator[None]:
        before = numba.get_num_threads()
        numba.set_num_threads(self._share)
        try:
            with one_blas_thread() if self._workers > 1 else contextlib.nullcontext():
                yield
        finally:
            numba.set_num_threads(before)
