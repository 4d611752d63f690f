"""Consoles, tables and progress bars in one style. Users' text is never read as markup."""

import contextlib
import json
import time
from collections.abc import Callable, Iterator
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

# Where there is no terminal, lines are not folded to an imagined width.
_PIPE_WIDTH = 160
_QUIET_SECONDS = 60  # a log has no bar, so it gets a line this often


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _PIPE_WIDTH
    return made


def table(*headers: str, title: str | None = None) -> Table:
    """A header that starts with ">" is that of a column of numbers."""
    columns = (
        Column(h.lstrip(">"), justify="right" if h.startswith(">") else "left", overflow="fold")
        for h in headers
    )
    return Table(
        *columns,
        title=title,
        title_justify="left",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(f"Warning: {warning}", style="yellow", soft_wrap=True)


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[str, float], None]]:
    """Yields a function that takes what begins now and the share that is done."""
    screen = console(stderr=True)
    columns = (
        SpinnerColumn(),
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns,
        console=screen,
        transient=True,
        redirect_stdout=False,
        disable=not screen.is_terminal,
    ) as bar:
        task, last_line = bar.add_task(title, total=1.0), time.monotonic()

        def advance(doing: str, share: float) -> None:
            nonlocal last_line
            bar.update(task, description=f"{title}: {doing}", completed=share)
            if not screen.is_terminal and time.monotonic() - last_line > _QUIET_SECONDS:
                screen.print(f"{title}: {doing} ({share:.0%})", soft_wrap=True)
                last_line = time.monotonic()

        yield advance
