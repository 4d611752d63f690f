import subprocess
import sys

import meshio
import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.results.files import case_file, vtk_xml
from limbwright.results.files.case_file import read_case, write_case
from limbwright.results.files.surface_mesh import SurfaceMesh


@pytest.fixture
def stored(bar, solved_bar, tmp_path):
    solution, buckling = solved_bar
    life = np.full(len(solution.stress), np.inf)
    write_case(
        tmp_path / "a.vtu", "tip <é>", bar[0].mesh, solution, safety_factor=life, buckling=buckling
    )
    return tmp_path / "a.vtu"


def test_vtk_reads_quadratic_cells_of_the_right_volume(stored, solved_bar):
    import pyvista

    grid = pyvista.read(stored)
    assert set(grid.celltypes) == {pyvista.CellType.QUADRATIC_TETRA}
    assert grid.volume == pytest.approx(10 * 20 * 100)
    assert grid["stress_mpa"].dtype == np.float32
    assert grid["displacement_mm"] == pytest.approx(solved_bar[0].displacement, abs=1e-6)
    assert grid.field_data["limbwright_format"].tolist() == [1]


def test_a_large_case_is_deflated_and_keeps_its_digits(bar, solved_bar, stored, monkeypatch):
    import pyvista

    monkeypatch.setattr(case_file, "LARGE_MESH", 0)
    solution, path = solved_bar[0], stored.with_name("b.vtu")
    factors = np.resize([np.inf, np.nan, 0.0, 0.99996, 3e38], len(solution.stress))
    write_case(path, "tip", bar[0].mesh, solution, safety_factor=factors)
    assert path.stat().st_size < 0.6 * stored.stat().st_size
    for fields in (read_case(path), pyvista.read(path), meshio.read(path).point_data):
        assert np.ravel(fields["von_mises_mpa"]) == pytest.approx(solution.von_mises, rel=4e-5)
        assert np.ravel(fields["safety_factor"]) == pytest.approx(factors, rel=4e-5, nan_ok=True)
        largest = np.abs(solution.stress).max(axis=1, keepdims=True)
        assert (np.abs(fields["stress_mpa"] - solution.stress) <= 2e-3 * largest).all()
    assert read_case(path)["limbwright_format"].tolist() == [2]
    content = bytearray(path.read_bytes())
    content[content.index(b"\n_") + 200] ^= 4
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_case(path)["displacement_mm"]


def test_meshio_reads_the_same_fields(stored, solved_bar):
    mesh = meshio.read(stored)
    assert mesh.cells[0].type == "tetra10"
    assert mesh.point_data["von_mises_mpa"].ravel() == pytest.approx(solved_bar[0].von_mises)
    assert mesh.point_data["buckling_mode_1"].shape == mesh.points.shape


def test_a_case_describes_itself_and_its_closed_surface(stored):
    case = read_case(stored)
    assert case.name == "tip <é>"
    assert np.isinf(case["safety_factor"]).all()
    skin = SurfaceMesh.of_case(case)
    assert skin.areas.sum() == pytest.approx(2 * (10 * 20 + 10 * 100 + 20 * 100))
    lengths = np.linalg.norm(np.diff(skin.points[skin.edges], axis=1), axis=2)
    assert lengths.sum() == pytest.approx(2 * 4 * (10 + 20 + 100))  # each edge borders two faces


def test_damaged_foreign_and_newer_files_are_refused(stored, monkeypatch):
    monkeypatch.setattr(vtk_xml, "FORMAT", 0)
    with pytest.raises(InputError, match="Upgrade"):
        read_case(stored)
    stored.write_bytes(stored.read_bytes()[:-5000])
    with pytest.raises(InputError, match="cut short"):
        read_case(stored)
    stored.write_text("solid cube")
    with pytest.raises(InputError, match="not a result file"):
        read_case(stored)


def test_saving_and_reporting_load_no_plotting_library(run_folder):
    code = (
        "import sys, limbwright.results.saving; from limbwright.results import write_report;"
        "write_report(sys.argv[1]);"
        "print(*{'matplotlib', 'vtkmodules', 'pyvista', 'PIL'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, run_folder], capture_output=True, check=True)
    assert done.stdout.strip() == b""
