"""The layout of the project: its packages, who imports whom, and its docstring examples."""

import ast
import doctest
import importlib
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MAY_IMPORT = {
    "core": (),
    "sizing": ("core",),
    "geometry": ("core", "sizing"),
    "meshing": ("core", "geometry"),
    "fea": ("core", "meshing.mesh"),
    "results": ("core", "sizing", "geometry", "meshing", "fea"),
    "studies": ("core", "sizing", "geometry", "meshing", "fea", "results"),
    "cli": ("core", "sizing", "geometry", "meshing", "fea", "results", "studies"),
}
SOURCES = sorted(path for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py"))


def dotted(path):
    return ".".join(("limbwright", *path.relative_to(ROOT).with_suffix("").parts))


def imports(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((dotted(path), alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((dotted(path), f"{node.module}.{alias.name}") for alias in node.names)


def test_every_folder_of_code_is_a_listed_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {dotted(path.parent) for path in ROOT.glob("*/__init__.py")}
    folders |= {dotted(path.parent) for path in SOURCES}
    assert set(project["tool"]["setuptools"]["packages"]) == folders


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = tuple(f"limbwright.{name}." for name in (layer, *MAY_IMPORT[layer]))
    ours = [pair for pair in imports(layer) if pair[1].startswith("limbwright.")]
    assert [pair for pair in ours if not f"{pair[1]}.".startswith(allowed)] == []


def test_the_solver_needs_no_cad_mesher_or_viewer():
    barred = {"cadquery", "OCP", "gmsh", "meshio", "pyvista", "vtkmodules"}
    assert [pair for pair in imports("fea") if pair[1].partition(".")[0] in barred] == []


@pytest.mark.parametrize(
    "module", [dotted(path) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_docstring_examples(module):
    outcome = doctest.testmod(importlib.import_module(module.removesuffix(".__init__")))
    assert outcome.attempted and not outcome.failed
