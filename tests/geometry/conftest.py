import textwrap

import pytest

from limbwright.geometry.sources import run_script


@pytest.fixture
def script(tmp_path):
    """Runs a CadQuery script from its text. Line 1 is the import."""

    def run(text, parameters=None, person=None):
        path = tmp_path / "my part.py"
        path.write_text("import cadquery as cq\n" + textwrap.dedent(text).lstrip("\n"))
        return run_script(path, parameters, person)

    return run


@pytest.fixture
def stack(script):
    """A plate 40 × 20 × 5 with a Ø6 hole, and a 10 mm cube that stands on it beside the hole."""
    return script("""
        plate = cq.Workplane().rect(40, 20).circle(3).extrude(5).faces("<Z").tag("foot")
        cube = cq.Workplane().rect(10, 10).extrude(10).faces(">Z").tag("cap")
        result = cq.Assembly().add(plate, name="plate")
        result.add(cube, name="cube", loc=cq.Location((12, 0, 5)))
    """)
