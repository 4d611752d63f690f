"""A Dask scheduler and workers that listen on loopback alone, and serve no web pages."""

import asyncio
import logging
from typing import Any

import distributed

LOOPBACK = "127.0.0.1"


class _NoWebServer:
    def start_http_server(self, *_: Any, **__: Any) -> None:
        """Dask opens this port even when it is asked for no dashboard."""


class Scheduler(_NoWebServer, distributed.Scheduler):
    pass


class _Worker(_NoWebServer, distributed.Worker):
    pass


def serve(scheduler: str, folder: str) -> None:
    """Be a worker until the scheduler closes."""

    async def work() -> None:
        options = {"nthreads": 1, "memory_limit": 0, "local_directory": folder, "dashboard": False}
        async with _Worker(scheduler, host=LOOPBACK, **options) as worker:
            await worker.finished()

    logging.getLogger("distributed").setLevel(logging.ERROR)
    asyncio.run(work())
