"""The layout of the project: its packages, who imports whom, and its docstring examples."""

import ast
import doctest
import functools
import graphlib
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
# From the bottom up. Names that share a level may not import each other.
LEVELS = {
    "fea": "model < elements < constraints < solver < post < analysis < nonlinear",
    "results": "model < files < pictures < report < saving < result",
    "studies": "inputs < planning < solving < assessment < verdict < refinement, manufacture "
    "< pipeline < study < orientation, template, batch < inspection, verification, lightening",
}
SOURCES = sorted(path for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py"))


def dotted(path):
    return ".".join(("limbwright", *path.relative_to(ROOT).with_suffix("").parts))


MODULES = {dotted(path).removesuffix(".__init__"): path for path in SOURCES}


@functools.cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported_by(path):
    """Wherever the import stands: in a function, under TYPE_CHECKING, or as a module's name."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = dotted(path).split(".")[: -node.level]
            module = ".".join(filter(None, (*package, node.module)))
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and called(node).endswith("import_module"):
            yield from (each.value for each in node.args if isinstance(each, ast.Constant))


def called(call):
    return ast.unparse(call.func)


def imports(layer):
    paths = (ROOT / layer).rglob("*.py")
    return [(dotted(path), name) for path in paths for name in imported_by(path)]


def module_of(name):
    while name and name not in MODULES:
        name = name.rpartition(".")[0]
    return name


def decisions(path):
    """The lines that make a check, or set its outcome or its rank."""
    for node in nodes_of(path):
        if isinstance(node, ast.Call):
            makes = "CheckResult" in called(node).split(".")
            keys = {each.arg for each in node.keywords if called(node).endswith("replace")}
            if makes or keys & {"passed", "rank"}:
                yield f"{dotted(path)}:{node.lineno}"
        elif isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            key = node.attr if isinstance(node, ast.Attribute) else ast.unparse(node.slice)
            if key.strip("'") in ("passed", "rank"):
                yield f"{dotted(path)}:{node.lineno}"


def test_every_top_folder_of_code_is_installed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {dotted(path.parent): path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert project["tool"]["setuptools"]["package-dir"] == folders


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = tuple(f"limbwright.{name}." for name in (layer, *MAY_IMPORT[layer]))
    ours = [pair for pair in imports(layer) if pair[1].startswith("limbwright.")]
    assert [pair for pair in ours if not f"{pair[1]}.".startswith(allowed)] == []


@pytest.mark.parametrize("layer", LEVELS)
def test_a_sub_package_imports_only_those_below_it(layer):
    levels = enumerate(LEVELS[layer].split(" < "))
    height = {name: level for level, names in levels for name in names.split(", ")}
    rooms = {
        name: name.split(".")[2] for name in MODULES if name.startswith(f"limbwright.{layer}.")
    }
    assert set(rooms.values()) == set(height)
    pairs = {(module_of(source), module_of(name)) for source, name in imports(layer)}
    assert [
        (source, target)
        for source, target in sorted(pairs)
        if {source, target} <= rooms.keys()
        and rooms[source] != rooms[target]
        and height[rooms[source]] <= height[rooms[target]]
    ] == []


def test_no_import_goes_in_a_circle():
    graph = {name: set(map(module_of, imported_by(path))) - {""} for name, path in MODULES.items()}
    for name, path in MODULES.items():  # a lazy package imports what its stub lists
        if path.with_suffix(".pyi").is_file():
            graph[name] |= set(map(module_of, imported_by(path.with_suffix(".pyi")))) - {"", name}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(MODULES)


@pytest.mark.parametrize("layer", LEVELS)
def test_a_folder_has_at_most_ten_loose_files(layer):
    assert len(list((ROOT / layer).glob("*.py"))) <= 10


def test_only_the_verdict_makes_decides_and_ranks_checks():
    found = {line for path in SOURCES for line in decisions(path)}
    inside = {line for line in found if line.startswith("limbwright.studies.verdict.")}
    assert inside
    assert sorted(found - inside) == []


def test_the_solver_needs_no_cad_mesher_or_viewer():
    barred = {"cadquery", "OCP", "gmsh", "meshio", "pyvista", "vtkmodules"}
    assert [pair for pair in imports("fea") if pair[1].partition(".")[0] in barred] == []


@pytest.mark.parametrize(
    "module", [dotted(path) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_docstring_examples(module):
    outcome = doctest.testmod(importlib.import_module(module.removesuffix(".__init__")))
    assert outcome.attempted and not outcome.failed
