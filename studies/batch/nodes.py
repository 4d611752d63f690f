"""A Dask scheduler and workers that listen on loopback alone, and serve no web pages."""

import asyncio
import logging
from typing import Any

import dask
import distributed

LOOPBACK = "127.0.0.1"
# Models and meshes travel with their tasks on purpose, and a log of messages would keep them all.
LARGE_TASKS = {
    "distributed.admin.large-graph-warning-threshold": "4GB",
    "distributed.admin.low-level-log-length": 0,
}
# What Dask measures for its dashboard takes time from the cores that solve.
UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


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
        async with _Worker(
            scheduler,
            host=LOOPBACK,
            nthreads=1,
            memory_limit=0,
            local_directory=folder,
            dashboard=False,
        ) as worker:
            await worker.finished()

    logging.getLogger("distributed").setLevel(logging.ERROR)
    with dask.config.set(UNWATCHED | LARGE_TASKS):
        asyncio.run(work())
