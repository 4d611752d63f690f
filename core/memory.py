"""How much memory there is, and giving it back."""

import contextlib
import ctypes
from pathlib import Path

import psutil


def memory_limit() -> int:
    """The bytes that the machine has, or that its container allows."""
    limit = psutil.virtual_memory().total
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limit = min(limit, int(Path("/sys/fs/cgroup", name).read_text()))
    return int(limit)


def return_free_memory() -> None:
    """glibc keeps what lies freed between arrays that are still in use, unless it is asked."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
