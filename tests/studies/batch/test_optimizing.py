import json
import math
import zlib
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
import trimesh
from typer.testing import CliRunner

from limbwright.cli.main import build_app
from limbwright.core.errors import ComputeError, InputError
from limbwright.studies import Study, optimize
from limbwright.studies.batch.response import Trial, Variable
from limbwright.studies.batch.search import Search

SIDE = "model.parameters.side"


def beam(point, noise=0.0):
    """A section of width × depth that is bent about both axes. The least area is 10 × 20."""
    width, depth = point
    scatter = 1 + noise * (zlib.crc32(repr(point).encode()) / 2**31 - 1)
    factors = {"deep": width * depth**2 / 4000, "wide": depth * width**2 / 2000}
    return Trial(point, width * depth, {name: scatter * f - 1 for name, f in factors.items()})


def descended(search, evaluate):
    for points in search.descend({}):
        search.trials |= {point: evaluate(point) for point in points}
    return search, search.best({})


def lightest(evaluate, start, budget=60):
    return descended(Search([Variable(4, 40), Variable(5, 50)], start, budget), evaluate)


@pytest.mark.parametrize("start", [(40, 50), (4, 5), (35, 8), (6, 45), (15, 25)])
def test_the_search_bears_the_noise_of_remeshing(start):
    _, best = lightest(lambda point: beam(point, noise=0.01), start)
    assert best.mass == pytest.approx(200, rel=0.03) and min(best.margins.values()) >= 0


def test_the_search_steps_round_designs_that_cannot_be_built():
    def evaluate(point):
        return Trial(point, None, {}) if not 9 < point[0] < 14 or point[1] < 17 else beam(point)

    search, best = lightest(evaluate, (12, 48))
    assert any(trial.mass is None for trial in search.trials.values())
    assert best.mass == pytest.approx(200, rel=0.03)


def test_no_mass_is_spent_on_a_margin_that_no_size_can_give():
    def evaluate(point):
        trial = beam(point)
        return replace(trial, margins=trial.margins | {"slip": 0.02 + 1e-4 * point[0]})

    wanted, search = {"slip": 0.04}, Search([Variable(4, 40), Variable(5, 50)], (20, 30), 60)
    for points in search.descend(wanted):
        search.trials |= {point: evaluate(point) for point in points}
    assert search.best(wanted).mass == pytest.approx(200, rel=0.015)


def test_the_search_keeps_to_its_budget():
    search, _ = lightest(beam, (40, 50), budget=4)
    assert len(search.trials) == 4 and search.is_spent


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_lightest_of_a_stock(seed):
    """Three beams of their own loads, against a trial of every size of each."""
    widths, depths = (4, 5, 6, 8, 10, 12, 16, 20), (8, 10, 12, 15, 20, 25, 30, 40)
    needs = dict(zip("abc", np.random.default_rng(seed).uniform(800, 9000, (3, 2)), strict=True))

    def factors(body, width, depth):
        return width * depth**2 / needs[body][0], 2 * depth * width**2 / needs[body][1]

    def evaluate(point):
        sizes = {body: point[2 * n : 2 * n + 2] for n, body in enumerate(needs)}
        margins = {
            f"{body}{way}": factor - 1
            for body in needs
            for way, factor in enumerate(factors(body, *sizes[body]))
        }
        masses = {body: math.prod(sizes[body]) for body in needs}
        subjects = {name: [name[0]] for name in margins}
        return Trial(point, sum(masses.values()), margins, masses, subjects)

    variables = [
        Variable(stock[0], stock[-1], stock, frozenset(body))
        for body in needs
        for stock in (widths, depths)
    ]
    search, best = descended(Search(variables, (16, 30) * 3, 21), evaluate)
    least = sum(
        min(w * d for w in widths for d in depths if min(factors(body, w, d)) >= 1.005)
        for body in needs
    )
    assert best.mass == pytest.approx(least, rel=0.006) and min(best.margins.values()) >= 0
    assert len(search.trials) <= 6  # the three beams are probed at once


def test_the_lightest_bar_is_confirmed_and_written(bar, cluster, tmp_path, monkeypatch):
    study = bar.with_values({SIDE: 10, "optimize": {SIDE: [4, 12]}})
    out = tmp_path / "out"
    monkeypatch.setattr("limbwright.studies.batch.cluster.Cluster", lambda *_: cluster)
    (bar.folder / "bar.toml").write_text(tomli_w.dumps(study.data))
    arguments = ["optimize", str(bar.folder / "bar.toml"), "--out", str(out), "--no-pictures"]
    outcome = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
    assert outcome.exit_code == 0 and "Confirmed on a converged mesh" in outcome.stdout

    found = json.loads((out / "summary.json").read_text())["optimization"]
    area = 10_000 / 250
    assert 1 < found["mass_kg"] / (area * 40 * 8e-6) < 1.03
    assert found["saving_percent"] == pytest.approx(100 - area, abs=1.2)
    slopes = found["sensitivities"][SIDE]
    assert slopes == pytest.approx({"mass_percent": 2, "strength_percent": 2}, abs=0.01)
    winner = Study.load(out / found["study_file"])
    side = winner.file.model.parameters["side"]
    assert side == pytest.approx(math.sqrt(area), rel=0.015) and winner.model_path.is_file()
    assert trimesh.load(next(out.rglob("*.stl"))).volume == pytest.approx(40 * side**2)
    assert next(out.rglob("*.step")) and (out / "optimization.csv").is_file()


def test_a_ductile_bar_is_sized_to_stay_elastic_at_its_ultimate_load(bar, cluster, tmp_path):
    values = {SIDE: 10, "case.pull.kind": "ultimate", "optimize.confirm": False}
    study = bar.with_values(values | {"optimize.sensitivities": False})
    found = optimize(study, {SIDE: [4, 12]}, cluster=cluster, store=tmp_path)
    assert found.values[SIDE] == pytest.approx(math.sqrt(10_000 / 250), rel=0.015)
    assert len(found.history) <= 5 and found.result.verdict == "pass"


def test_a_picture_that_fails_does_not_cost_the_workshop_files(bar, cluster, tmp_path, monkeypatch):
    def refuse(*_):
        raise ComputeError("No pictures were drawn.")

    monkeypatch.setattr("limbwright.studies.batch.optimum.plot_history", refuse)
    study = bar.with_values({SIDE: 10, "optimize": {"confirm": False, "sensitivities": False}})
    found = optimize(study, {SIDE: [4, 12]}, cluster=cluster, store=tmp_path / "store")
    summary = found.save(tmp_path / "out")
    assert any("Some files are missing" in text for text in summary["warnings"])
    assert (tmp_path / "out" / "workshop" / "bom.csv").is_file()


def test_bounds_that_hold_no_passing_design_are_never_a_pass(bar, cluster, tmp_path):
    study = bar.with_values({SIDE: 5, "optimize.sensitivities": False})
    found = optimize(study, {SIDE: [4, 6]}, cluster=cluster, store=tmp_path)
    assert (found.values[SIDE], found.result.verdict, found.is_confirmed) == (6, "fail", False)
    assert any("No design within the bounds" in warning for warning in found.result.warnings)


def test_a_winner_that_fails_on_a_finer_mesh_is_made_stronger(cluster, tmp_path):
    """A coarse mesh understates the stress at a hole, which Heywood's formula gives."""
    (tmp_path / "strip.py").write_text(
        "import cadquery as cq\n"
        "def build(thickness=4.0):\n"
        "    return cq.Workplane().rect(60, 20).circle(3).extrude(thickness)\n"
    )
    material = {"youngs_modulus": 200e3, "poisson_ratio": 0, "density": 8000}
    load = {"on": {"plane": "x", "at": "max"}, "force": [3000, 0, 0]}
    data = {
        "model": {"script": "strip.py", "parameters": {"thickness": 4.0}},
        "mesh": {"size": 10, "curvature": 8},
        "support": {"on": {"plane": "x", "at": "min"}},
        "case": {"name": "pull", "load": load},
        "optimize": {"tolerance": 10, "sensitivities": False},
    }
    data["model"]["material"] = material | {"yield_strength": 250, "ultimate_strength": 400}
    bounds = {"model.parameters.thickness": [1, 5]}
    found = optimize(Study(data, folder=tmp_path), bounds, cluster=cluster, store=tmp_path)
    fine = [row["status"] for row in found.history if row["mesh"] == "converged"]
    assert fine[0] == "fail" and fine[-1] == "pass" and found.is_confirmed
    needed = (2 + (1 - 6 / 20) ** 3) * 3000 / (20 - 6) / 250
    assert found.values["model.parameters.thickness"] == pytest.approx(needed, rel=0.05)


@pytest.mark.parametrize(
    ("bounds", "message"),
    [({}, "nothing to optimize"), ({SIDE: [9, 4]}, "smaller first"), ({SIDE: [1, 2, 3]}, "two b")],
)
def test_bad_bounds(bar, tmp_path, bounds, message):
    with pytest.raises(InputError, match=message):
        optimize(bar, bounds, store=tmp_path)
