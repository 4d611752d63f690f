"""Tests of different bodies are solved side by side, and a second run reuses what still holds."""

import threading

import numba
import pytest
from small_parts import METAL, check_of
from solid_models import box, model_of

from limbwright.core.errors import InputError
from limbwright.geometry import sources
from limbwright.meshing import reuse
from limbwright.studies import Study
from limbwright.studies.solving.crew import Crew


def two_posts(force):
    """Each is bent alone, the second so far that its first mesh cannot decide it."""

    def case(body, x, size):
        ends = [{"near": [x, 5, z]} for z in (0, 60)]
        load = [{"on": ends[1], "force": [size, 0, 0]}]
        return {"name": body, "only": body, "support": [{"on": ends[0]}], "load": load}

    cases = [case("a", 5, 20), case("b", 35, force)]
    data = {"model": {"design": "pylon", "material": METAL}, "mesh": {"size": 10}, "case": cases}
    return Study(data | {"analysis": {"large_displacement": False, "buckling_modes": 0}})


def test_only_the_body_in_doubt_is_meshed_again():
    model = model_of(a=box(10, 10, 60), b=box(10, 10, 60, (30, 0, 0)))
    modulus = 10**3 / 6
    result = two_posts(METAL["yield_strength"] * modulus / 60 / 0.975).run(model=model)
    assert result.mesh.bodies == ("a", "b")
    (apart,) = result.refinement["apart"]
    assert (apart["cases"], len(result.refinement["dofs"])) == (("b",), 1)
    assert len(apart["dofs"]) > 1
    assert apart["dofs"][-1] == result.cases["b"].mesh.points.size
    assert check_of(result, "yield", "b").value == pytest.approx(0.975, rel=0.05)
    assert check_of(result, "yield", "a").passed


def test_a_job_that_fails_stops_the_others_and_is_the_error_that_is_raised():
    def refuse():
        raise InputError("no such face")

    def work_until_stopped():
        while numba.config.NUMBA_NUM_THREADS > 1 and numba.threading_layer() != "workqueue":
            crew.check()

    threads = numba.get_num_threads(), threading.active_count()
    with pytest.raises(InputError, match="no such face"), Crew(2) as crew:
        crew.start(refuse)
        crew.finish(work_until_stopped)
    assert numba.get_num_threads() == threads[0]
    assert threading.active_count() <= threads[1]


def test_a_second_run_makes_only_what_has_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("LIMBWRIGHT_CACHE", str(tmp_path))
    made = []

    def counted(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, "_LEAST_SECONDS", 0)
        monkeypatch.setattr(module, name, lambda *a, **k: made.append(name) or function(*a, **k))

    counted(sources, "in_kernel")
    counted(reuse, "mesh_model")
    study = Study.load("pylon", {"mesh.size": 12, "model.parameters.length": 60})

    def remade(values):
        made.clear()
        changed = study.with_values(values)
        model = changed.build_model()
        assert changed.build_mesh(model).quality["shape_digest"] == model.shape_digest
        return made

    assert remade({}) == ["in_kernel", "mesh_model"]
    assert remade({"iso10328.level": "P3", "model.material": "ti-6al-4v"}) == []
    assert remade({"mesh.curvature": 11}) == ["mesh_model"]
    assert remade({"model.parameters.wall": 2.9999}) == ["in_kernel", "mesh_model"]
    assert remade({"person.side": "right"}) == ["in_kernel"]
