"""Runs a user's CadQuery script, and finds what it built. Runs in the CAD process."""

import contextlib
import inspect
import sys
import traceback
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from limbwright.core.errors import InputError, LimbwrightError, suggestion
from limbwright.core.files import read_text
from limbwright.core.person import Person
from limbwright.core.schema import Schema, fold_key
from limbwright.core.units import bare_quantity
from limbwright.geometry.building import kernel_errors, resolve_parameters, with_free_sizes
from limbwright.geometry.model import Model
from limbwright.geometry.script_results import model_of

_MODULE = "limbwright_user_script"


def run_script(path: Path, given: Mapping[str, Any], person: Person) -> Model:
    where = f'model.script = "{path}"'
    source = read_text(path, "model.script")
    script = types.ModuleType(_MODULE)
    shown: list[Any] = []
    # Scripts written for CQ-editor call show_object and debug without importing them.
    vars(script).update(
        __file__=str(path),
        show_object=lambda shape, *_, **__: shown.append(shape),
        debug=lambda *_, **__: None,
    )
    with _beside(path, script), _blaming(path, where):
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(script))
        if callable(getattr(script, "build", None)):
            built, parameters = _call_build(script, given, person)
        elif given:
            raise InputError(
                f"model.parameters.{next(iter(given))}: {path.name} takes no parameters. "
                "Give it a `build` function that has them as arguments."
            )
        elif hasattr(script, "result") or shown:
            built, parameters = getattr(script, "result", shown), {}
        else:
            raise InputError(f"{where}: it defines neither a `build` function nor a `result`.")
    with kernel_errors(f"measure what {path.name} built"):
        return with_free_sizes(model_of(built, path.stem, parameters, where), script)


def _call_build(
    script: types.ModuleType, given: Mapping[str, Any], person: Person
) -> tuple[Any, dict[str, Any]]:
    arguments = dict(inspect.signature(script.build).parameters)
    extra = {"person": person} if arguments.pop("person", None) else {}
    table = getattr(script, "Parameters", None)
    if isinstance(table, type) and issubclass(table, Schema):
        parameters = resolve_parameters(script, given, person)
        wearer = (person,) if len(arguments) > 1 else ()  # under another name
        return script.build(parameters, *wearer, **extra), parameters.model_dump(mode="json")
    if list(arguments) == ["parameters"]:
        values = {key: _plain(key, value, None) for key, value in given.items()}
        return script.build(parameters=dict(values), **extra), values
    values = _keywords(arguments, given)
    return script.build(**values, **extra), values


def _keywords(
    arguments: Mapping[str, inspect.Parameter], given: Mapping[str, Any]
) -> dict[str, Any]:
    named = {n: a for n, a in arguments.items() if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)}
    takes_any = any(argument.kind == argument.VAR_KEYWORD for argument in arguments.values())
    values = {n: a.default for n, a in named.items() if isinstance(a.default, int | float | str)}
    for key, value in given.items():
        name = (
            key if key in named else next((n for n in named if fold_key(n) == fold_key(key)), key)
        )
        if name not in named and not takes_any:
            raise InputError(
                f"model.parameters.{key}: `build` has no such argument. {suggestion(key, named)}"
            )
        values[name] = _plain(key, value, values.get(name))
    for name, argument in named.items():
        if name not in values and argument.default is argument.empty:
            raise InputError(f"model.parameters.{name} is missing, and `build` needs it. Add it.")
    return values


def _plain(key: str, value: Any, default: Any) -> Any:
    """Text with a unit becomes the bare number that a script expects."""
    if not isinstance(value, str) or isinstance(default, str):
        return value
    number, unit = bare_quantity(key, value) or (None, "")
    # Only a default over 1 shows that a script counts in percent, and not in shares of one.
    in_percent = isinstance(default, int | float) and default > 1
    if number is not None and (unit != "%" or in_percent):
        return number
    if default is None:
        return value
    raise InputError(f'model.parameters.{key} = "{value}": give a value like {default!r}.')


@contextlib.contextmanager
def _beside(path: Path, script: types.ModuleType) -> Iterator[None]:
    """Lets a script use its neighbours, and forgets them, as they may be edited between runs."""
    search_path, known = list(sys.path), set(sys.modules)
    sys.path.insert(0, str(path.parent))
    sys.modules[_MODULE] = script
    sys.dont_write_bytecode, cached = True, sys.dont_write_bytecode
    try:
        with contextlib.chdir(path.parent):
            yield
    finally:
        sys.path[:], sys.dont_write_bytecode = search_path, cached
        for name in set(sys.modules) - known:
            file = Path(getattr(sys.modules[name], "__file__", None) or "/")
            top = path.parent / name.partition(".")[0]
            if name == _MODULE or file == top.with_suffix(".py") or file.is_relative_to(top):
                del sys.modules[name]


@contextlib.contextmanager
def _blaming(path: Path, where: str) -> Iterator[None]:
    """Reports whatever goes wrong in the script with the script's own line."""
    try:
        yield
    except LimbwrightError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        reason = str(error)
        if isinstance(error, SyntaxError) and error.filename == str(path):
            lines, reason = [error.lineno], error.msg
        place = f"line {lines[-1]} raised" if lines else "calling `build` raised"
        raise InputError(
            f"{where}: {place} {type(error).__name__}: {reason.rstrip('.')}. Mend the script."
        ) from None
