"""`limbwright lighten`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from limbwright.cli import batch_options, options
from limbwright.cli.errors import exit_status


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def command(
    study: options.StudyArgument,
    body: Annotated[str | None, _option("NAME", "The body, if several bear load.")] = None,
    remove: Annotated[
        str | None, _option("PERCENT", "Of its mass; by default as much as will pass.")
    ] = None,
    min_wall: Annotated[str | None, _option("LENGTH", "The least thickness that is left.")] = None,
    symmetry: Annotated[str | None, _option("AXIS", "A mirror plane across x, y or z.")] = None,
    extrude: Annotated[str | None, _option("AXIS", "Pockets go right through, along this.")] = None,
    mill: Annotated[
        list[str] | None,
        _option("AXIS", "The side that a tool comes from. Repeat for the opposite."),
    ] = None,
    way_up: Annotated[str | None, _option("AXIS", "The way up on a printer.", "--print")] = None,
    store: batch_options.Store = None,
    out: options.Out = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
    no_pictures: options.NoPictures = False,
    strict: options.Strict = False,
) -> None:
    """Cut from a body what its cases do not need, and check what is left. Run it again to resume.

    It writes to out/<name>-lighten.
    """
    options.start_kernels()
    from limbwright.cli.search_outcome import print_outcome
    from limbwright.results.saving import ResultWriter
    from limbwright.studies.inputs.catalogue import find_study
    from limbwright.studies.lightening.search import lighten

    given = {"body": body, "remove": remove, "min_wall": min_wall, "symmetry": symmetry}
    ways = {"extrude": extrude, "mill": mill, "print": way_up}
    chosen = {key: value for key, value in (given | ways).items() if value}
    name, pictures = find_study(study)[0], not no_pictures
    folder = options.output_path(out, f"{name}-lighten")
    with (
        ResultWriter(folder, name, pictures=pictures) as writer,
        batch_options.batch_progress(name) as show,
    ):
        found = lighten(
            options.load_study(study, assignments),
            (dict.fromkeys(ways) if any(ways.values()) else {}) | chosen,
            store=batch_options.store_path(store, folder),
            progress=show,
        )
        show("Writing the results", 0.95)
        summary = found._write(writer, pictures)
    print_outcome(summary, "lightening", _show, folder, as_json)
    raise typer.Exit(exit_status(summary, strict))


def _show(found: Mapping[str, Any]) -> None:
    from limbwright.cli.terminal import console, table
    from limbwright.results.report.display_units import Units

    number, screen = Units("mm-n").number, console()
    rows = table("Shape", ">Mass kg", ">Removed %", "Verdict", ">Margin %", "Governed by")
    for each in found["attempts"]:
        rows.add_row(
            str(each["shape"] or "as it was") + " (chosen)" * each["chosen"],
            *(number(each[key]) for key in ("mass_kg", "removed_percent")),
            each["verdict"],
            number(each["margin_percent"]),
            each["governing_check"],
        )
    screen.print(rows)
    screen.print(f"{found['body']} is {found['saving_percent']:.1f}% lighter.\n", soft_wrap=True)
