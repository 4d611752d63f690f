import json
import subprocess
from pathlib import Path

import numpy as np
import pytest


def test_list_names_studies_parts_and_materials(limbwright):
    lists = json.loads(limbwright("list", "--json").stdout)
    assert "pylon" in lists["studies"] and "socket" in lists["parts"]
    assert "al-7075-t6" in limbwright("list").stdout


def test_a_new_study_of_the_users_own_model_runs_from_another_folder(limbwright):
    assert limbwright("new", "bar.py", "my studies/first.toml").exit_code == 0
    outcome = limbwright(
        "run", "my studies/first.toml", "--no-pictures", "--json", "--set=mesh.size=9"
    )
    force = json.loads(outcome.stdout)["cases"]["example"]["applied"]["force_n"]
    assert force == pytest.approx([0, 0, -1000], abs=1e-6)


def test_inspect_measures_a_model(limbwright):
    arguments = ("inspect", "bar.py", "--no-pictures", "--set", "model.parameters.length=50")
    found = json.loads(limbwright(*arguments, "--json").stdout)
    assert (found["solids"], len(found["faces"])) == (1, 6)
    assert found["volume_mm3"] == pytest.approx(5000)
    assert np.ravel(found["bounds_mm"]) == pytest.approx([-5, -5, 0, 5, 5, 50], abs=1e-3)
    assert "bottom" in limbwright("inspect", "pylon", "--no-pictures").stdout


def test_export_adds_files_and_never_overwrites_its_input(limbwright):
    assert limbwright("export", "bar.toml", "--format", "STEP", "--out", ".").exit_code == 0
    before = Path("bar.step").read_bytes()
    model = '--set=model={file="bar.step"}'
    outcome = limbwright("export", "bar.toml", model, "--out", ".", "--json")
    assert json.loads(outcome.stdout)["files"] == ["bar.stl"]
    assert Path("bar.step").read_bytes() == before


def test_the_deck_stretches_the_bar_in_calculix(limbwright, calculix):
    assert limbwright("export", "bar.toml", "--format", "inp").exit_code == 0
    subprocess.run([calculix, "bar"], cwd="out/bar/export", check=True, capture_output=True)
    rows = map(str.split, Path("out/bar/export/bar.dat").read_text().splitlines())
    stretch = max(float(row[3]) for row in rows if len(row) == 4 and row[0].isdigit())
    assert stretch == pytest.approx(10_000 * 40 / (200_000 * 100), rel=1e-4)
