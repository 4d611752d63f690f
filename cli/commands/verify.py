"""`limbwright verify`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from limbwright.cli import options
from limbwright.cli.errors import CHECK_FAILED
from limbwright.core.errors import ComputeError

if TYPE_CHECKING:
    from limbwright.studies.verification.suite import Verification


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[CASE]...", help="By default, all of them.")
    ] = None,
    coarse: Annotated[bool, typer.Option("--coarse", help="Use quick, coarse meshes.")] = False,
    only_list: Annotated[bool, typer.Option("--list", help="List the cases.")] = False,
    as_json: options.Json = False,
) -> None:
    """Solve problems with known answers, and print target, result and error."""
    if not only_list:
        options.start_kernels()
    from limbwright.cli.terminal import print_json, progress_bar
    from limbwright.studies.verification.suite import (
        choose_cases,
        describe_case,
        verify,
    )

    chosen = choose_cases(names or ())
    if only_list:
        typer.echo("\n".join(f"{name:19}{describe_case(name)}" for name in chosen))
        return
    cases: list[Verification] = []
    with progress_bar("verify") as advance:
        for index, name in enumerate(chosen):
            advance(name, index / len(chosen))
            cases += verify([name], coarse)
    statuses = {case.status for case in cases}
    verdict = (
        "fail" if statuses & {"fail", "error"} else "pass" if "pass" in statuses else "incomplete"
    )
    if as_json:
        by_name = {case.name: case.summary() for case in cases}
        print_json({"format": 1, "verdict": verdict, "coarse": coarse, "cases": by_name})
    else:
        _show(cases, verdict)
    if verdict == "fail":
        raise typer.Exit(CHECK_FAILED if "fail" in statuses else ComputeError.exit_status)


def _show(cases: list[Verification], verdict: str) -> None:
    from rich.text import Text

    from limbwright.cli.terminal import console, table

    rows = table("Case", "Quantity", ">Target", ">Result", "Unit", ">Error", ">Allowed", "")
    for case in cases:
        for index, outcome in enumerate(case.outcomes):
            error = outcome.error
            rows.add_row(
                "" if index else case.name,
                outcome.quantity,
                *(
                    v if isinstance(v, str) else f"{v:.5g}"
                    for v in (outcome.target, outcome.result)
                ),
                outcome.unit,
                "" if error is None else f"{error:+.3f}%",
                "" if error is None else f"{outcome.tolerance:g}%",
                Text("pass", "green") if outcome.passed else Text("MISS", "bold red"),
            )
    screen = console()
    screen.print(rows)
    for case in cases:
        if case.note:
            screen.print(f"{case.name}: {case.status}. {case.note}", soft_wrap=True)
    met = sum(case.status == "pass" for case in cases)
    screen.print(f"{verdict.upper()}  {met} of {len(cases)} cases met their targets.", style="bold")
