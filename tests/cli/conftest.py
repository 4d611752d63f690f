import pytest
import tomli_w
from typer.testing import CliRunner

from limbwright.cli.main import build_app

BAR = """
import cadquery as cq

def build(length=40.0):
    return cq.Workplane().rect(10, 10).extrude(length)
"""


@pytest.fixture
def limbwright(tmp_path, monkeypatch):
    """Runs a command in a folder that holds bar.toml: 10 kN on a bar of 100 mm² and 250 MPa."""
    monkeypatch.chdir(tmp_path)
    material = {
        "youngs_modulus": "200 GPa",
        "poisson_ratio": 0,
        "density": 7850,
        "yield_strength": 250,
        "ultimate_strength": 400,
    }
    load = {"on": {"plane": "z", "at": "max"}, "force": [0, 0, 10_000]}
    study = {
        "title": "[bold]Bar[/] <1>",
        "model": {"script": "bar.py", "material": material},
        "mesh": {"size": 10},
        "support": [{"on": {"plane": "z", "at": "min"}}],
        "case": [{"name": "pull", "load": [load]}],
    }
    (tmp_path / "bar.py").write_text(BAR)
    (tmp_path / "bar.toml").write_text(tomli_w.dumps(study))
    app = build_app()
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)
