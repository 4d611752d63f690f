import csv
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import tomli_w
from typer.testing import CliRunner

from limbwright.cli.main import build_app
from limbwright.core.errors import InputError
from limbwright.studies import Cluster, Study, sweep

SIDE, TROUBLE = "model.parameters.side", "model.parameters.trouble"
PYLONS = {
    "model": {"design": "pylon", "parameters": {"length": 30}},
    "mesh": {"size": 15, "curvature": 8},
    "support": {"on": "bottom"},
    "case": {"name": "tip", "load": [{"on": "top", "force": [1, 0, 0]}]},
    "sweep": {
        "model.parameters.wall": [3, 4, 5, 6],
        "case.load.1.scale": [1000, 50_000],
    },
}


def on_linux(test):
    return pytest.mark.skipif(sys.platform != "linux", reason="it watches Linux processes")(test)


def limbwright(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


@on_linux
def test_a_killed_sweep_resumes_and_equals_single_runs(tmp_path, cluster, until, are_gone):
    (tmp_path / "p.toml").write_text(tomli_w.dumps(PYLONS))
    command = [sys.executable, "-m", "limbwright.cli.main", "sweep", "p.toml", "--workers", "1"]
    store = tmp_path / "out" / "p-sweep" / ".store"

    def stored():
        return len(list(store.glob("designs/[!.]*.json")))

    with subprocess.Popen(command, cwd=tmp_path) as first:
        try:
            until(lambda: stored() >= 4 or first.poll() is not None)
            family = psutil.Process(first.pid).children(recursive=True)
            sockets = [s for p in (psutil.Process(first.pid), *family) for s in p.net_connections()]
        finally:
            first.kill()
    until(lambda: are_gone(family), 20)
    # One port for the scheduler and one for the worker: none for a dashboard.
    assert [s.laddr.ip for s in sockets if s.status == "LISTEN"] == ["127.0.0.1"] * 2

    study, before = Study.load(tmp_path / "p.toml"), stored()
    found = sweep(study, cluster=cluster, store=store)
    counts = found.summary()["sweep"]
    assert (counts["from_store"], counts["computed"]) == (before, 8 - before) and before < 8
    assert len(list(store.glob("meshes/[!.]*"))) == 4 and found.meshed <= 2
    assert {row["status"] for row in found.rows} >= {"pass", "fail"}
    for row, design in zip(found.rows, found.designs, strict=True):
        alone = study.with_values(design.values).run()
        case = alone.cases["tip"]
        assert (row["status"], row["dofs"]) == (alone.verdict, alone.mesh.points.size)
        assert (row["mass_kg"], row["max_von_mises_mpa"], row["max_displacement_mm"]) == (
            pytest.approx((alone.mass, case.max_von_mises, case.max_displacement), rel=1e-6)
        )

    # With all of it stored, the command needs no cluster, and clears what the kill left.
    outcome = limbwright("sweep", tmp_path / "p.toml", "--out", store.parent, "--json")
    summary = json.loads(outcome.stdout)
    assert (outcome.exit_code, summary["sweep"]["computed"], len(summary["rows"])) == (1, 0, 8)
    assert summary["warnings"] == list(found.warnings)
    names = {path.name for path in store.parent.glob("[!.]*")}
    assert names == {"sweep.csv", "summary.json", "sweep.png", "sweep-keys.png", "report.html"}


def test_an_impossible_design_costs_one_row(bar, cluster, tmp_path):
    (tmp_path / "p.csv").write_text("name,mass\n=SUM(A1),80\n")
    options = {"people": tmp_path / "p.csv", "cluster": cluster, "store": tmp_path / "store"}
    found = sweep(bar, {SIDE: [5, 0, "1 cm"]}, **options)
    found.save(tmp_path / "out", pictures=False)
    rows = list(csv.DictReader((tmp_path / "out" / "sweep.csv").read_text().splitlines()))
    assert [(row[SIDE], row["status"]) for row in rows] == [
        ("5", "fail"),
        ("0", "error"),
        ("1 cm", "pass"),
    ]
    assert [float(row["max_von_mises_mpa"]) for row in rows[::2]] == pytest.approx([400, 100])
    assert rows[1]["message"].startswith('model.script = "bar.py": line')
    page = (tmp_path / "out" / "report.html").read_text()
    assert "1 pass, 1 fail, 1 error" in page and "Design 2: model.script" in page
    assert rows[0]["wearer"] == "'=SUM(A1)"
    assert found.lightest is found.designs[2] and found.summary()["verdict"] == "fail"

    heavier = sweep(bar.with_values({"case.pull.load.1.scale": 2}), {SIDE: ["1 cm"]}, **options)
    assert (heavier.meshed, heavier.rows[0]["max_von_mises_mpa"]) == (0, pytest.approx(200))


@on_linux
def test_a_worker_killed_in_a_task_loses_nothing(bar, cluster, tmp_path, until, are_gone):
    marker = tmp_path / "marker"
    study = bar.with_values({"model.parameters.marker": str(marker)})
    with ThreadPoolExecutor(1) as thread:
        options = {"cluster": cluster, "store": tmp_path}
        running = thread.submit(sweep, study, {TROUBLE: ["", "wait"]}, **options)
        kernel = psutil.Process(int(until(lambda: marker.exists() and marker.read_text())))
        worker = kernel.parent().parent()
        assert worker.parent() == psutil.Process()
        family = worker.children(recursive=True)
        worker.kill()
        until(lambda: are_gone(family), 20)
        assert [row["status"] for row in running.result().rows] == ["pass", "pass"]
    until(lambda: cluster._slots() == 1)


@on_linux
def test_a_design_that_crashes_or_hangs_is_an_error_row(bar, cluster, tmp_path):
    values = {"model.parameters.marker": str(tmp_path / "marker"), "batch.time_limit": 2}
    options = {"cluster": cluster, "store": tmp_path}
    (hung,) = sweep(bar.with_values(values), {TROUBLE: ["wait"]}, **options).rows
    assert hung["status"] == "error" and "did not finish in 2 s" in hung["message"]
    crashed, sound = sweep(bar, {TROUBLE: ["crash", ""]}, **options).rows
    assert (crashed["status"], sound["status"]) == ("error", "pass")
    assert "crashed" in crashed["message"]


def test_a_running_scheduler_with_workers_in_other_folders(bar, tmp_path, until):
    from distributed import Client

    def start(name, *arguments):
        (tmp_path / name).mkdir()
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *quiet]
        started.append(subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL))

    def progress(doing, share):
        if bar.folder.exists():  # it was packed, and from here on no worker could read it
            bar.folder.rename(tmp_path / "gone")

    (bar.folder / "walk.csv").write_text("t,Fz (kN)\n0,0\n1,20\n")
    top = {"plane": "z", "at": "max"}
    study = bar.with_values({"activity": {"name": "walk", "file": "walk.csv"}, "service.on": top})
    started, card = [], tmp_path / "scheduler.json"
    try:
        start("hub", "scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for name in "ab":
            alone = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
            start(name, "worker", address, *alone)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
            options = {"cluster": Cluster(scheduler=address), "store": tmp_path / "store"}
            found = sweep(study, {SIDE: [8, 10, 20, 25]}, progress=progress, **options)
            steps = client.run(lambda dask_worker: dask_worker.state.executed_count)
    finally:
        for process in started:
            process.kill()
            process.wait()
    for case, force in (("pull", 10_000), ("service", 20_000)):
        stresses = [row["max_von_mises_mpa"] for row in found.rows if row["case"] == case]
        assert stresses == pytest.approx([force / side**2 for side in (8, 10, 20, 25)])
    assert len(steps) == 2 and min(steps.values()) > 0


def test_a_mistyped_key_is_refused_before_any_worker_starts(bar, tmp_path):
    with pytest.raises(InputError, match='Did you mean "mass"'):
        sweep(bar, {"person.mas": [60, 70]}, store=tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "wall"], "KEY=A,B"),
        (["--percentiles", "low"], "give numbers"),
        (["--percentiles", "50", "--workers", "0"], "from 1 to"),
        (["--workers", "1", "--scheduler", "x"], "Keep one"),
        (["--percentiles", "50", "--scheduler", "nonsense://x"], "`dask scheduler` prints"),
        (["--people", "absent.csv"], "no such file"),
    ],
)
def test_bad_options(tmp_path, options, message):
    outcome = limbwright("sweep", "pylon", "--out", tmp_path, *options)
    assert outcome.exit_code == 2 and message in outcome.stderr
