"""What lets several solves run side by side in one process."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Value = TypeVar("Value", covariant=True)

_lock, _users, _limits = threading.Lock(), 0, contextlib.ExitStack()


class slow_property(cached_property[Value]):
    """Before Python 3.12 a cached property locks out every other instance while it is found."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        super().__init__(function)
        self.lock = contextlib.nullcontext()


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads spin between calls, on the cores that the solver's own threads need."""
    global _users
    with _lock:
        if (_users := _users + 1) == 1:
            _limits.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if (_users := _users - 1) == 0:
                _limits.close()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
