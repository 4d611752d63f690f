import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=20)
settings.load_profile("seeded")

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"


@pytest.fixture(scope="session", autouse=True)
def kept_apart(tmp_path_factory, worker_id):
    """The workers share what they build and mesh, but find nothing of an earlier session."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "LIMBWRIGHT_CACHE", str((base if worker_id == "master" else base.parent) / "kept")
        )
        yield


@pytest.fixture(scope="session")
def samples():
    """Real files from other programs, which are kept outside the repository."""
    if not SAMPLES.is_dir():
        pytest.skip("the sample files are not beside this checkout")
    return SAMPLES


@pytest.fixture(scope="session")
def calculix():
    return shutil.which("ccx") or pytest.skip("CalculiX is not installed")
