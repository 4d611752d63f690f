import pytest
from tubes import tube_study

from limbwright.studies.study import Study

STACK = """
import cadquery as cq
from limbwright.geometry.design import Assembly, Notes, Part
from limbwright.geometry.finding import faces_on_plane

def block(low, high, material, role="structural", x=0):
    solid = cq.Solid.makeBox(10, 10, high - low, (x, 0, low))
    ends = {"bottom": faces_on_plane(solid, "z", low), "top": faces_on_plane(solid, "z", high)}
    return Part(solid, ends, material, role)

result = Assembly(
    {
        "base": block(0, 20, "duplex-1-4462"),
        "cap": block(20, 40, "al-6061-t6"),
        "label": block(0, 10, "al-6061-t6", "unloaded", x=30),
    },
    notes=Notes(vectors={"weight": (0, 0, -2000), "middle": (5, 5, 30)}),
)
"""


@pytest.fixture(scope="session")
def run_tube():
    """Runs the tube with the given tables, on one model and mesh."""
    study = Study(tube_study())
    model = study.build_model()
    mesh = study.build_mesh(model)
    return lambda **tables: Study(tube_study(**tables)).run(model=model, mesh=mesh)


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """Two blocks of 10 × 10 × 20 mm, one on the other, and a third that is not meshed."""
    folder = tmp_path_factory.mktemp("stack")
    (folder / "stack.py").write_text(STACK)
    data = {"model": {"script": "stack.py"}, "mesh": {"size": 5}, "support": {"on": "base.bottom"}}
    return Study(data, "stack", folder)


@pytest.fixture(scope="session")
def run_stack(stack):
    model = stack.build_model()
    mesh = stack.build_mesh(model)
    return lambda **values: stack.with_values(values).run(model=model, mesh=mesh)
