"""The built-in designs, found by reading their source: importing one would load CadQuery."""

import ast
import functools
from pathlib import Path

from limbwright.core.errors import InputError, suggestion

_FOLDER = Path(__file__).parent / "designs"


def list_designs() -> dict[str, str]:
    """Each built-in design's name, with a one-line summary."""
    return _listing("build")


def design_module(name: str, field: str = "model.design") -> str:
    """The module that builds the design called `name`."""
    return _module(name, field, "build", "design")


def component_module(name: str, field: str) -> str:
    """The module that makes the component of a leg's stack called `name`."""
    return _module(name, field, "component", "component")


def _module(name: str, field: str, function: str, noun: str) -> str:
    wanted = name.strip().lower().replace("-", "_")
    for path in _paths():
        if path.stem == wanted and _summary(path, function) is not None:
            return f"limbwright.geometry.designs.{path.parent.name}.{path.stem}"
    raise InputError(
        f'{field} = "{name}": there is no such {noun}. {suggestion(name, _listing(function))}'
    )


def _listing(function: str) -> dict[str, str]:
    summaries = ((path.stem.replace("_", "-"), _summary(path, function)) for path in _paths())
    return {name: summary for name, summary in summaries if summary is not None}


@functools.cache
def _paths() -> list[Path]:
    return sorted(_FOLDER.glob("*/[!_]*.py"), key=lambda path: path.stem)


@functools.cache
def _summary(path: Path, function: str) -> str | None:
    """The first line of its docstring; None for a file without `Parameters` and `function`."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    names = {node.name for node in tree.body if isinstance(node, ast.ClassDef)}
    imported = [a for node in tree.body if isinstance(node, ast.ImportFrom) for a in node.names]
    names |= {each.name for each in imported}
    defined = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
    defined |= {each.asname for each in imported if each.asname}
    if "Parameters" not in names or function not in defined:
        return None
    return (ast.get_docstring(tree) or "").partition("\n")[0]
