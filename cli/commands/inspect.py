"""`limbwright inspect`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from limbwright.cli import options


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE_OR_PART", help="A CAD or mesh file, a script, a part or a study."
        ),
    ],
    out: options.Out = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
    no_pictures: options.NoPictures = False,
    no_page: Annotated[
        bool, typer.Option("--no-page", help="Write no page, and look for no touching bodies.")
    ] = False,
) -> None:
    """Show a model's solids and faces, and write a page on which to set up its study."""
    options.start_kernels(mesher=False)
    from limbwright.cli.terminal import print_json, print_warnings
    from limbwright.results.pictures.rendering import PAINTER
    from limbwright.studies.inputs.catalogue import model_key
    from limbwright.studies.inputs.reading import parse_assignment
    from limbwright.studies.inspection.inspecting import inspect_study
    from limbwright.studies.study import Study

    if not no_pictures:
        PAINTER.start()
    if key := model_key(source):
        study = Study({"model": {key: source}}, Path(source).stem)
        study = study.with_values(dict(map(parse_assignment, assignments or ())))
    else:
        study = options.load_study(source, assignments)
    path = options.output_path(out, study.name)
    description = inspect_study(study, path, picture=not no_pictures, page=not no_page)
    print_warnings(description["warnings"])
    if as_json:
        print_json(description)
    else:
        _show(description)


def _show(description: Mapping[str, Any]) -> None:
    from limbwright.cli.scan_lines import scan_lines
    from limbwright.cli.terminal import console, table
    from limbwright.core.arrays import format_vector
    from limbwright.results.report.display_units import Units

    bodies = table("Solid", ">Volume mm³", "From mm", "To mm", "Material", "Role")
    for name, body in description["bodies"].items():
        corners = map(format_vector, body["bounds_mm"])
        bodies.add_row(name, f"{body['volume_mm3']:,.0f}", *corners, body["material"], body["role"])
    faces = table(">Face", "Solid", "Kind", ">Area mm²", "A point on it, mm", "Names")
    for face in description["faces"]:
        place, names = format_vector(face["point_mm"], 2), ", ".join(face["names"])
        area = f"{face['area_mm2']:,.1f}"
        faces.add_row(str(face["number"]), face["body"], face["kind"], area, place, names)
    screen = console()
    screen.print(faces, "", bodies, "")
    for contact in description["contacts"] or ():
        first, second = contact["bodies"]
        screen.print(f"{first} and {second}: {contact['text']}", soft_wrap=True)
    for name, vector in description["vectors"].items():
        screen.print(f"Vector {name}: {format_vector(vector, 2)}")
    for line in scan_lines(description.get("scan"), Units("mm-N")):
        screen.print(line, soft_wrap=True)
    size = " × ".join(f"{b - a:.1f}" for a, b in zip(*description["bounds_mm"], strict=True))
    count = description["solids"]
    screen.print(
        f"{count} solid{'s' * (count != 1)}, {len(description['faces'])} faces, "
        f"{description['volume_mm3']:,.0f} mm³, {size} mm"
    )
    if description["picture"]:
        screen.print(f"The faces are numbered in {description['picture']}", soft_wrap=True)
    if description["page"]:
        screen.print(f"To set up a study by clicking, open {description['page']}", soft_wrap=True)
