import re
from pathlib import Path

import pytest

WIRE = 'import cadquery as cq\ncq.exporters.export(cq.Workplane().rect(1, 1), r"{}")\n'
MISTAKES = {
    "model.materail=x": 'unknown key. Did you mean "material"',
    "mesh.size=4 kg": 'mesh.size = "4 kg".*not a unit that converts to mm',
    "format=2 future.key=1": "format = 2.*Upgrade",
    "person.stature=1.55": "stature = 1.55 mm: implausible",
    "model.material.youngs_modulus=210": "youngs_modulus = 210 MPa: implausible",
    "model.material=al-7057": 'Did you mean "al-7075-t6"',
    "model.design=pylon": "exactly one of design, file and script",
    'model={design="pylon",parameters={wall=20}}': "parameters.wall = 20: it leaves no bore",
    'model={design="pylom"}': 'Did you mean "pylon"',
    'model={script="bar.py"}': "model.material is missing",
    'model={file="absent.step"}': "no such file",
    'model={file="broken.step"}': "broken.step",
    "model.ignore=bar": "No body",
    "support.1.on.at=7": r"support\[1\].on: no flat face",
    "support.1.fix=w": r"support\[1\].fix",
    "support.1.fix=z": 'free to move: "bar"',
    "support=[]": "nothing holds bar",
    "support.1.on.at=max": r"case\[1\].load\[1\] lies wholly on a support",
    "case=[]": "nothing to solve",
    "case.0.name=x": "Give a number from 1 to 1",
    "case.pull.load.1.force=[0,0]": r"case\[1\].load\[1\].force = \[0, 0\]: give three",
    "case.pull.load.1.force=[0,0,0]": "only zeros",
    "case.pull.load.1.force=[0,0,nan]": "finite",
    "case.pull.load.1.force=weight": "no vector of this name",
    "case.pull.load=[{gravity=[0,0,-9.81]}]": "implausibly small",
    "case.pull.min_ratio=0.1": "Add cycles",
    "case.pull.leave_out=baz": 'no such body. Did you mean "bar"',
    'probe={name="p",at=[5.5,0,20]}': "outside the material, about 0.5 mm",
    'joint={bodies=["bar","bar"],kind="contact"}': "two different bodies",
    "iso10328={}": "Add iso10328.fixed, iso10328.loaded, iso10328.knee_centre",
    "iso10328.up=+x": "right angles",
    "analysis.safety_factor=0.5": "analysis.safety_factor = 0.5",
    "mesh.size": "KEY=VALUE",
}


def assert_refused(outcome, pattern):
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert len(outcome.stderr.splitlines()) == 1
    assert re.match(f"Error: .*{pattern}", outcome.stderr)
    assert not Path("out").exists()


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_in_a_study_exits_with_2_and_one_message(limbwright, mistake):
    Path("broken.step").write_text("ISO-10303-21;\nHEADER;\nFILE_DESC")
    settings = [f"--set={one}" for one in re.split(r" (?=\S+=)", mistake)]
    assert_refused(limbwright("run", "bar.toml", "--no-pictures", *settings), MISTAKES[mistake])


def test_a_step_file_without_a_solid_is_refused(limbwright):
    Path("wire.py").write_text(WIRE.format(Path("wire.step").absolute()))
    limbwright("inspect", "wire.py", "--no-pictures")  # writes the file, in the CAD process
    assert_refused(limbwright("inspect", "wire.step", "--no-pictures"), "no solid")


@pytest.mark.parametrize(
    ("arguments", "pattern"),
    [
        (("run", "pylom"), 'Did you mean "pylon"'),
        (("run", "absent.toml"), "no such file"),
        (("run", "bar.py"), "a model, not a study"),
        (("run", "bar.toml", "bar.toml"), "would share a folder"),
        (("run", "bar.toml", "--out", "bar.py"), "Choose a folder"),
        (("export", "bar.toml", "--format", "stp"), 'Did you mean "step"'),
        (("new", "pylon", "bar.toml"), "exists"),
    ],
)
def test_a_mistake_in_a_command_exits_with_2_and_one_message(limbwright, arguments, pattern):
    assert_refused(limbwright(*arguments), pattern)
