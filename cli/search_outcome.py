"""How `optimize` and `lighten` end: their own table, the winner's run, and where it lies."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from limbwright.cli.run_table import show_run, warnings_apart
from limbwright.cli.terminal import console, print_json, print_warnings


def print_outcome(
    summary: dict[str, Any],
    key: str,
    show_search: Callable[[Mapping[str, Any]], None],
    folder: Path,
    as_json: bool,
) -> None:
    """`key` is that of the search's own block in the summary."""
    print_warnings(warnings_apart(summary, as_json))
    if as_json:
        print_json(summary)
        return
    show_search(summary[key])
    show_run(summary)
    winner = summary[key]["study_file"]
    text = f"Results are in {folder}" + (f"; the study is {winner}" if winner else "")
    console().print(text, soft_wrap=True)
