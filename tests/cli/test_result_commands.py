import json
from pathlib import Path

import pytest

from limbwright.studies.verification import suite
from limbwright.studies.verification.outcome import Outcome


def test_report_makes_the_same_page_again(limbwright):
    limbwright("run", "bar.toml", "--no-pictures")
    page = Path("out/bar/report.html")
    first = page.read_bytes()
    page.unlink()
    assert limbwright("report", "out/bar").exit_code == 0
    assert page.read_bytes() == first
    assert "kept" not in limbwright("run", "bar.toml", "--no-pictures").output


def test_compare_shows_what_differs(limbwright):
    limbwright("run", "bar.toml", "--no-pictures", "--out", "a")
    limbwright(
        "run", "bar.toml", "--no-pictures", "--out", "b", "--set", "model.parameters.length=80"
    )
    found = json.loads(limbwright("compare", "a", "b", "--json", "--html", "c.html").stdout)
    assert list(found["inputs"]) == ["model.parameters.length"]
    assert found["overall"]["mass_kg"]["change_percent"] == pytest.approx(100)
    assert found["cases"]["pull: max_displacement_mm"]["change_percent"] == pytest.approx(100)
    assert "+100.0%" in limbwright("compare", "a", "b").stdout
    assert "+100.0%" in Path("c.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", [["report", "x"], ["view", "x"], ["compare", "x", "x"]])
def test_a_folder_without_results_is_bad_input(limbwright, command):
    done = limbwright(*command)
    assert done.exit_code == 2 and "summary.json" in done.stderr
    assert not Path("x").exists()


def test_view_without_a_screen_points_to_the_report(limbwright, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.delenv("DISPLAY", raising=False)
    limbwright("run", "bar.toml", "--no-pictures")
    done = limbwright("view", "out/bar")
    assert done.exit_code == 2 and "report.html" in done.stderr


def test_verify_prints_target_result_and_error(limbwright):
    done = limbwright("verify", "column", "--coarse", "--json")
    (first, _) = json.loads(done.stdout)["cases"]["column"]["results"]
    assert done.exit_code == 0 and first["target"] == 0.489 and abs(first["error_percent"]) < 0.5


def test_verify_exits_with_1_on_a_miss(limbwright, monkeypatch):
    monkeypatch.setitem(suite.CASES, "column", lambda _: [Outcome("factor", 0.489, 0.5, 0.5)])
    done = limbwright("verify", "column")
    assert done.exit_code == 1 and "+2.249%" in done.stdout and "MISS" in done.stdout


def test_verify_is_incomplete_where_all_was_skipped(limbwright, monkeypatch):
    monkeypatch.setattr(suite, "find_calculix", lambda: None)
    assert json.loads(limbwright("verify", "calculix", "--json").stdout)["verdict"] == "incomplete"
