import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from limbwright.core.errors import ComputeError
from limbwright.results.files.folder import UNFINISHED

RUN = ("run", "bar.toml", "--no-pictures")
OVERLOAD = ("--set", "case.pull.load.1.scale=3")


def test_json_is_alone_on_standard_output_and_is_the_saved_summary(limbwright):
    outcome = limbwright(*RUN, "--json", "--solver", "reference")
    summary = json.loads(outcome.stdout)
    assert (outcome.exit_code, summary["verdict"]) == (0, "pass")
    assert summary == json.loads(Path("out/bar/summary.json").read_text())
    assert summary["cases"]["pull"]["min_safety_factor"] == pytest.approx(2.5)
    assert summary["cases"]["pull"]["max_displacement_mm"] == pytest.approx(0.02)
    assert set(summary["timings_s"]) >= {"geometry", "mesh", "assemble", "solve", "post"}
    assert summary["inputs"]["study"]["analysis"]["solver"] == "reference"
    assert {"pull.vtu", "bar.step", "bar.stl"} <= {path.name for path in Path("out/bar").iterdir()}


def test_a_failure_exits_with_1_and_names_the_part_in_the_users_units(limbwright):
    outcome = limbwright(*RUN, *OVERLOAD, "--set", "output.units=in-lb")
    assert outcome.exit_code == 1
    for text in ("[bold]Bar[/] <1>", "FAIL", "yield of bar, 0.833", "43511 psi"):
        assert text in outcome.stdout


def test_an_incomplete_verdict_exits_with_0(limbwright):
    outcome = limbwright(*RUN, "--set", "case.pull.cycles=1e6")
    assert outcome.exit_code == 0
    assert "INCOMPLETE" in outcome.stdout and "no fatigue data" in outcome.stderr


def test_several_studies_run_on_past_a_bad_one(limbwright):
    Path("bad.toml").write_text("[modle]")
    shutil.copy("bar.toml", "twin.toml")
    outcome = limbwright("run", "bad.toml", "twin.toml", "--no-pictures", "--json", "--out", "all")
    assert outcome.exit_code == 2
    assert [summary["verdict"] for summary in json.loads(outcome.stdout)] == [None, "pass"]
    assert [path.name for path in Path("all").iterdir()] == ["twin"]


@pytest.mark.parametrize(
    ("error", "status"),
    [(ComputeError("No mesh."), 3), (KeyboardInterrupt(), 130), (ZeroDivisionError(), 3)],
)
def test_a_run_that_cannot_finish_marks_the_earlier_verdict(limbwright, monkeypatch, error, status):
    def fail(*_):
        raise error

    limbwright(*RUN)
    before = Path("out/bar/summary.json").read_bytes()
    monkeypatch.setattr("limbwright.studies.planning.definition.reused_mesh", fail)
    outcome = limbwright(*RUN, *OVERLOAD, "--json")
    assert (outcome.exit_code, outcome.stdout) == (status, "")
    assert ("Traceback" in outcome.stderr) == isinstance(error, ZeroDivisionError)
    assert Path("out/bar/summary.json").read_bytes() == before
    assert Path("out/bar", UNFINISHED).is_file()


def test_numbers_are_saved_before_pictures_whose_failure_is_a_warning(limbwright, monkeypatch):
    def fail(*_):
        raise ComputeError(f"Saved already: {Path('out/bar/summary.json').is_file()}")

    monkeypatch.setattr("limbwright.results.saving.draw_pictures", fail)
    monkeypatch.setattr("limbwright.results.saving.PAINTER.start", lambda: None)
    assert limbwright("run", "bar.toml").exit_code == 0
    assert "Saved already: True" in Path("out/bar/summary.json").read_text()


def test_case_names_cannot_leave_the_folder_or_share_a_file(limbwright):
    load = 'load={on={plane="z", at="max"}, pressure=1}'
    cases = f'case=[{{name="../a b", {load}}}, {{name="a/b", {load}}}]'
    summary = json.loads(limbwright(*RUN, "--json", "--set", cases).stdout)
    assert [case["file"] for case in summary["cases"].values()] == ["a-b.vtu", "a-b+.vtu"]


@pytest.mark.parametrize(
    ("code", "barred"),
    [
        ("from limbwright.cli.main import build_app; build_app()", "numpy pydantic rich.console"),
        (
            "import limbwright.studies.study, limbwright.studies.pipeline, "
            "limbwright.results.saving, limbwright.cli.run_table",
            "cadquery OCP gmsh vtkmodules matplotlib pint trimesh",
        ),
    ],
    ids=["help", "run"],
)
def test_heavy_libraries_stay_out_of_the_main_process(code, barred):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert set(loaded.decode().split()) & set(barred.split()) == set()


def test_the_table_names_the_parts_of_an_assembly_that_fail_or_are_left_out(limbwright):
    blocks = "[cq.Solid.makeBox(10, 10, 10, (0, 0, z)) for z in (0, 10, 20)]"
    Path("bar.py").write_text(f"import cadquery as cq\nresult = {blocks}")
    low, middle, top = json.loads(
        limbwright("inspect", "bar.py", "--no-pictures", "--json").stdout
    )["bodies"]
    settings = (
        f"case.pull.leave_out={top}",
        f'case.pull.load.1.on={{plane="z", at=20, body="{middle}"}}',
    )
    outcome = limbwright(*RUN, *OVERLOAD, *(f"--set={setting}" for setting in settings))
    assert f"Left out: {top}, in pull" in outcome.stdout
    assert f"Parts that fail: {low}, {middle}" in outcome.stdout
