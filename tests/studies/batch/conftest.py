import time

import psutil
import pytest

from limbwright.studies.batch.cluster import Cluster
from limbwright.studies.study import Study

BAR = """
import os, signal, time
import cadquery as cq
from sizes import LENGTH

def build(side=10.0, trouble="", marker=""):
    if trouble == "crash":
        os.kill(os.getppid(), signal.SIGKILL)
    if trouble == "wait" and not os.path.exists(marker):
        with open(marker, "w") as stream:
            stream.write(f"{os.getpid()}\\n")
        time.sleep(200)
    return cq.Workplane().rect(side, side).extrude(LENGTH)
"""


@pytest.fixture(scope="session")
def cluster():
    """One worker, since each costs seconds to start."""
    with Cluster(workers=1) as shared:
        yield shared


@pytest.fixture
def bar(tmp_path):
    """10 kN on a square bar of 250 MPa, from a script that needs two files beside it."""
    folder = tmp_path / "inputs"
    folder.mkdir()
    (folder / "bar.py").write_text(BAR)
    (folder / "sizes.py").write_text('LENGTH = float(open("length.txt").read())')
    (folder / "length.txt").write_text("40")
    material = {"youngs_modulus": 200e3, "poisson_ratio": 0, "density": 8000}
    load = {"on": {"plane": "z", "at": "max"}, "force": [0, 0, 10_000]}
    data = {
        "model": {
            "script": "bar.py",
            "material": material | {"yield_strength": 250, "ultimate_strength": 400},
        },
        "mesh": {"size": 20},
        "support": [{"on": {"plane": "z", "at": "min"}}],
        "case": [{"name": "pull", "load": [load]}],
    }
    return Study(data, "bar", folder)


@pytest.fixture
def until():
    def wait(condition, seconds=240):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return found

    return wait


@pytest.fixture
def are_gone():
    def is_gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return lambda processes: all(map(is_gone, processes))
