"""`limbwright orient`."""

from typing import Annotated

import typer

from limbwright.cli import options
from limbwright.cli.errors import CHECK_FAILED


def command(
    study: options.StudyArgument,
    direction: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIS", help="Such as z or 1,0,1. Repeats; by default x, y and z."),
    ] = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Compare build directions of the printed parts, and name the strongest."""
    options.start_kernels()
    from limbwright.cli.terminal import console, print_json, progress_bar, table
    from limbwright.studies.orientation import compare_build_directions, summarise_trials

    loaded = options.load_study(study, assignments)
    with progress_bar(loaded.name) as advance:
        trials = compare_build_directions(loaded, direction or ("x", "y", "z"), advance)
    summary = summarise_trials(trials)
    if as_json:
        print_json(summary)
    else:
        rows = table("Part", "Built along", ">Least factor", "Check", "Mode", "Result")
        for name, found in summary["bodies"].items():
            for row in found["trials"]:
                factor = "-" if row["factor"] is None else f"{row['factor']:.3g}"
                rows.add_row(
                    name, row["direction"], factor, row["check"], row["mode"], row["verdict"]
                )
        console().print(rows)
        for name, found in summary["bodies"].items():
            console().print(f"The best build_direction for {name} is {found['best']}.")
    raise typer.Exit(
        CHECK_FAILED if any(own[0].verdict == "fail" for own in trials.values()) else 0
    )
