"""What `limbwright calc` prints: its topics, a topic's inputs, and a finished sheet."""

from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

from limbwright.cli.calc_sheet import schema_of, takes_material, units_of
from limbwright.cli.calc_topics import TOPICS
from limbwright.cli.terminal import console, table


def describe_inputs(topic: str) -> list[dict[str, Any]]:
    schema, units = schema_of(topic), units_of(TOPICS[topic].function)
    rows = []
    for name, field in schema.model_fields.items():
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        meaning = ": ".join(filter(None, [field.description, ", ".join(choices)]))
        default = None if field.is_required() else field.default
        rows.append((name, units[name], field.is_required(), default, meaning))
    if takes_material(schema):
        rows.append(("material", "", False, None, "Fills in the modulus and the strengths"))
    keys = ("name", "unit", "required", "default", "description")
    return [dict(zip(keys, row, strict=True)) for row in rows]


def show_topics() -> None:
    topics = table("Topic", "Finds")
    for name, topic in TOPICS.items():
        topics.add_row(name, topic.summary)
    console().print(topics)
    console().print("\n`limbwright calc TOPIC` lists a topic's inputs, with an example.")


def show_inputs(topic: str) -> None:
    inputs = table("Input", "Bare unit", "Default", "Meaning")
    for row in describe_inputs(topic):
        default = "" if row["default"] in (None, ()) else _text(row["default"])
        shown = "required" if row["required"] else default
        inputs.add_row(row["name"], row["unit"], shown, row["description"])
    screen = console()
    screen.print(TOPICS[topic].summary + "\n", style="bold")
    screen.print(inputs)
    screen.print(f"\nExample: limbwright calc {topic} {TOPICS[topic].example}", soft_wrap=True)


def show_sheet(sheet: Mapping[str, Any]) -> None:
    screen = console()
    screen.print(TOPICS[sheet["topic"]].summary, style="bold")
    screen.print(f"Formula: {sheet['formula']}\n", soft_wrap=True)
    for title, rows in (("Input", sheet["inputs"]), ("Result", sheet["results"])):
        block = table(title, ">Value", "Unit")
        for name, row in rows.items():
            value = row["value"]
            members = value if isinstance(value, dict) else {"": value}
            for key, item in members.items():
                block.add_row(f"{name}.{key}" if key else name, _text(item), row["unit"])
        screen.print(block, "")
    if sheet["margin"] is not None:
        screen.print(
            f"{'PASS' if sheet['passed'] else 'FAIL'}: safety factor {sheet['safety_factor']:.3g} "
            f"against {sheet['design_factor']:g}, a margin of {sheet['margin']:+.1%}",
            style="bold green" if sheet["passed"] else "bold red",
        )
    for note in sheet["notes"]:
        screen.print(f"Note: {note}", style="yellow", soft_wrap=True)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e7 else f"{value:.5g}"
    return "infinite" if value is None else str(value)
