import json
import shlex

import pytest
from pytest import approx
from typer.testing import CliRunner

from limbwright.cli.calc_topics import TOPICS
from limbwright.cli.main import build_app

APP = build_app()
PYLON = "column diameter=20 bore=18 length=176 ends=fixed-free material=duplex"


def calc(line):
    return CliRunner().invoke(APP, ["calc", *shlex.split(line)])


def sheet(line):
    return json.loads(calc(f"{line} --json").stdout)


@pytest.mark.parametrize("topic", TOPICS)
def test_each_topic_lists_its_inputs_and_runs_its_example(topic):
    assert TOPICS[topic].example in calc(topic).stdout
    shown = calc(f"{topic} {TOPICS[topic].example}")
    assert shown.exit_code == 0, shown.output
    assert "Formula: " in shown.stdout
    assert sheet(f"{topic} {TOPICS[topic].example} --units in-lb")["results"]


def test_topics_are_listed():
    assert all(topic in calc("").stdout for topic in TOPICS)
    assert "--units" in calc("--help").stdout
    assert "end_factor" in calc("columns --help").stdout


def test_a_failed_margin_exits_with_one():
    shown = calc(f"{PYLON} load=30kN")
    assert shown.exit_code == 1
    assert "FAIL" in shown.stdout
    assert "-2.8%" in shown.stdout


def test_every_way_of_writing_an_input_gives_the_same_sheet(tmp_path):
    (tmp_path / "in.toml").write_text('diameter = 20\nbore = 1\nmaterial = "duplex"')
    other = f"Column --file {tmp_path}/in.toml --bore 18 --Length='0,176 m' --set ends=FIXED_FREE"
    assert sheet(other) == sheet(PYLON)
    assert sheet(PYLON)["results"]["critical_load"] == {"value": approx(29_156, 5e-3), "unit": "N"}


def test_a_negative_value_follows_its_option():
    assert sheet("bar --diameter 10 --axial-force -500")["inputs"]["axial_force"]["value"] == -500


def test_results_in_inches_and_pounds():
    results = sheet("pin force=5945lb diameter=0.25in --units in-lb")["results"]
    assert results["shear_stress"] == {"value": approx(60_555, rel=5e-3), "unit": "psi"}


def test_an_input_overrides_the_material():
    assert sheet(f"{PYLON} yield_strength=450")["inputs"]["yield_strength"]["value"] == 450


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("colum", 'Did you mean "column"'),
        ("column diameter=20", "length is missing"),
        (f"{PYLON} lod=3", 'Did you mean "load"'),
        (f"{PYLON} load=3 kN", "in quotes"),
        (f"{PYLON} load=3mm", "not a unit that converts to N"),
        (f"{PYLON} bore=17", "given twice"),
        (f"{PYLON} --units cubits", "in-lb"),
        ("pendulum length=nan", "length"),
    ],
)
def test_bad_input_exits_with_two(line, message):
    shown = calc(line)
    assert shown.exit_code == 2
    assert message in shown.stderr
