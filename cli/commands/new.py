"""`limbwright new`."""

from pathlib import Path
from typing import Annotated

import typer

from limbwright.cli import options
from limbwright.core.errors import InputError


def command(
    name: Annotated[
        str, typer.Argument(help="A built-in study or part, or your own CAD file or script.")
    ],
    file: Annotated[
        Path | None, typer.Argument(help="Where to write it; by default NAME.toml.")
    ] = None,
) -> None:
    """Write a commented study to edit, with all of the design's parameters."""
    options.start_kernels(mesher=False)
    from limbwright.core.files import write_text
    from limbwright.studies.template import new_study

    usual = Path(f"{Path(name).stem}.toml")
    target = file / usual if file and file.is_dir() else file or usual
    if target.exists():
        raise InputError(f'"{target}" exists, and is left as it is. Give another file name.')
    write_text(target, new_study(name, target.parent))
    typer.echo(f'Wrote {target}. Edit it, then: limbwright run "{target}"')
