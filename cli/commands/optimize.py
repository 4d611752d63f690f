"""`limbwright optimize`."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import typer

from limbwright.cli import batch_options, options
from limbwright.cli.errors import exit_status


def command(
    study: options.StudyArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=MIN,MAX", help="Bounds of a dotted key. Repeats."),
    ] = None,
    workers: batch_options.Workers = None,
    scheduler: batch_options.Scheduler = None,
    store: batch_options.Store = None,
    out: options.Out = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
    no_pictures: options.NoPictures = False,
    solver: options.Solver = None,
    strict: options.Strict = False,
) -> None:
    """Find the lightest design that passes every check. Run it again to resume.

    With no bounds, the design's own free sizes are chosen from stock.
    It writes to out/<name>-optimize.
    """
    from limbwright.cli.search_outcome import print_outcome
    from limbwright.results.saving import ResultWriter
    from limbwright.studies.batch.cluster import Cluster
    from limbwright.studies.batch.optimizing import optimize
    from limbwright.studies.inputs.catalogue import find_study

    name, pictures = find_study(study)[0], not no_pictures
    folder = options.output_path(out, f"{name}-optimize")
    with (
        ResultWriter(folder, name, pictures=pictures) as writer,
        batch_options.batch_progress(name) as show,
    ):
        found = optimize(
            options.load_study(study, assignments, solver),
            batch_options.varied(vary),
            cluster=Cluster(workers, scheduler),
            store=batch_options.store_path(store, folder),
            progress=show,
        )
        show("Writing the results", 0.95)
        summary = found._write(writer, pictures)
    show_search = partial(_show, is_converged="convergence" in summary)
    print_outcome(summary, "optimization", show_search, folder, as_json)
    raise typer.Exit(exit_status(summary, strict))


def _show(found: Mapping[str, Any], is_converged: bool) -> None:
    from limbwright.cli.terminal import console, table
    from limbwright.results.report.display_units import Units

    number, screen = Units("mm-n").number, console()
    rows = table("Parameter", "Bounds", ">Start", ">Found", ">Mass\n% per %", ">Strength\n% per %")
    for key, each in found["parameters"].items():
        slopes = found["sensitivities"].get(key, {})
        rows.add_row(
            key.removeprefix("model.parameters."),
            f"{each['min']:g} to {each['max']:g}",
            "-" if each["start"] is None else f"{each['start']:g}",
            f"{each['value']:g}",
            *(number(slopes.get(name)) for name in ("mass_percent", "strength_percent")),
        )
    screen.print(rows)
    text = f"{number(found['mass_kg'])} kg after {found['designs']} designs"
    if (saving := found["saving_percent"]) is not None:
        way = "lighter" if saving >= 0 else "heavier"
        text += f", {abs(saving):.1f}% {way} than the study's {number(found['start_mass_kg'])} kg"
    how = "on a converged mesh" if is_converged else "by a whole run"
    confirmed = f"Confirmed {how}" if found["confirmed"] else "Not confirmed"
    screen.print(f"{text}. {confirmed}.\n", soft_wrap=True)
