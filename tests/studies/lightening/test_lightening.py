"""`lighten`, on a tiny arm that is bonded to a wall; and its steps, one by one."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from typer.testing import CliRunner

from limbwright.cli.main import build_app
from limbwright.core.errors import InputError
from limbwright.geometry import import_file
from limbwright.studies import Study
from limbwright.studies.inputs.lighten_table import LightenTable
from limbwright.studies.lightening import search
from limbwright.studies.lightening.attempts import Attempt, next_aim
from limbwright.studies.lightening.compliance import Compliance
from limbwright.studies.lightening.design_space import DesignSpace
from limbwright.studies.lightening.processes import process_of
from limbwright.studies.lightening.shaping import Shaper
from limbwright.studies.lightening.topology import Layout, Stage

SCRIPT = """
import cadquery as cq
def build(alone=0):
    arm = cq.Workplane().box(48, 16, 24).translate((24, 0, 0))
    wall = cq.Workplane().box(6, 16, 24).translate((-3, 0, 0))
    return arm if alone else {"wall": wall, "arm": arm}
"""
STUDY = """
model = { script = "arm.py", material = "al-6061-t6" }
mesh = { size = 8, curvature = 5 }
analysis = { buckling_modes = 0, refine = false }
support = { on = { plane = "x", at = "min" } }
joint = { bodies = ["wall", "arm"], kind = "bonded" }
case = { name = "tip", load = { on = { faces = [8] }, force = [0, 0, -300] } }
lighten = { body = "arm", size = 6 }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lighten")
    (folder / "arm.py").write_text(SCRIPT)
    (folder / "arm.toml").write_text(STUDY)
    return folder


@pytest.fixture(scope="module")
def alone(folder):
    values = {"model.parameters.alone": 1, "joint": None, "case.load.on.faces": [2]}
    study = Study.load(folder / "arm.toml", values)
    return study, study.build_model()


def space_of(alone, **keys):
    return DesignSpace(*alone, LightenTable.parse({"size": 6, **keys}))


def test_a_stopped_search_resumes_and_ends_in_a_part_that_was_judged(folder, monkeypatch):
    out, steps = folder / "out", []
    monkeypatch.setattr(search, "STAGES", (Stage(2, 0.5, 1, 6), Stage(8, 0.6, 1, 4)))
    improved = Layout.improved

    def stopped_once(self, of, start, share, stage, tick):
        steps.append(stage.sharpness)
        if len(steps) == 2:
            raise KeyboardInterrupt
        return improved(self, of, start, share, stage, tick)

    monkeypatch.setattr(Layout, "improved", stopped_once)
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    words = ["lighten", str(folder / "arm.toml"), "--out", str(out), "--remove", "35%", "--json"]
    words += ["--symmetry", "y", "--no-pictures"]
    assert CliRunner().invoke(build_app(), words).exit_code == 130
    assert sorted(path.name for path in out.iterdir()) == [".store", "notes.txt"]
    outcome = CliRunner().invoke(build_app(), words)
    assert outcome.exit_code == 0, outcome.output
    assert steps == [2, 8, 8]

    summary = json.loads(outcome.stdout)
    found, stl = summary["lightening"], trimesh.load_mesh(out / "parts" / "arm.stl")
    assert summary["verdict"] == "pass"
    assert found["kept_faces"] == {"loaded": [8], "joined": [7]}
    assert stl.is_watertight and stl.body_count == 1
    assert 100 * (1 - stl.volume / (48 * 16 * 24)) == pytest.approx(
        found["saving_percent"], abs=0.5
    )
    assert found["saving_percent"] == pytest.approx(35, abs=3)
    assert abs(stl.center_mass[1]) < 0.1
    for x in (0, 48):
        is_on = (np.abs(stl.triangles[..., 0] - x) < 1e-5).all(axis=1)
        assert stl.area_faces[is_on].sum() == pytest.approx(16 * 24)
    removed = sum(row["removed_g"] for row in found["removed_from"])
    assert removed == pytest.approx(1000 * (found["start_mass_kg"] - found["mass_kg"]))
    # Through the new mesh the wall still takes the whole load, and its moment.
    assert summary["cases"]["tip"]["reaction"]["moment_nmm"][1] == pytest.approx(
        -300 * 48, rel=1e-3
    )
    winner = Study.load(out / found["study_file"]).build_model()
    assert winner.bodies[1].volume == pytest.approx(summary["parts"]["arm"]["volume_mm3"])
    assert "Removed from" in (out / "report.html").read_text(encoding="utf-8")


def test_a_part_that_fails_as_it_is_is_left_alone(alone, tmp_path):
    found = search.lighten(alone[0].with_values({"case.max_displacement": 1e-4}))
    summary = found.save(tmp_path, pictures=False)
    assert (summary["verdict"], found.removed) == ("fail", 0)
    assert "Nothing was taken from arm: the study fails as it is" in summary["warnings"][0]
    assert not list(tmp_path.glob("*-lightened*"))


def test_the_slope_of_the_compliance_is_that_of_finite_differences(alone):
    space, random = space_of(alone, symmetry="z"), np.random.default_rng(0)
    layout, of, stage = Layout(space), Compliance(space, {}, "fast"), Stage(4, 0.6, 1, 1)
    at, way = random.uniform(0.4, 0.9, space.process.count), random.random(space.process.count)
    above, below = (layout.compliance(of, at + step * way, stage)[0] for step in (1e-3, -1e-3))
    slope = layout.compliance(of, at, stage)[1] @ way
    assert slope == pytest.approx((above - below) / 2e-3, rel=1e-3)


@pytest.mark.parametrize(
    "way", [{"extrude": "z"}, {"mill": "z"}, {"mill": ["z", "-z"]}, {"print": "z"}]
)
def test_a_process_gives_only_what_it_can_make_and_knows_its_slopes(way):
    is_body, random = np.pad(np.ones((7, 7, 8), dtype=bool), 1), np.random.default_rng(1)
    process = process_of(LightenTable.parse(way), is_body, np.zeros_like(is_body))
    at, step = random.uniform(0.1, 0.9, process.count), 1e-6 * random.normal(size=process.count)
    (field, back), weights = process.density(at, 4), random.normal(size=is_body.shape)
    change = process.density(at + step, 4)[0] - process.density(at - step, 4)[0]
    assert back(weights) @ step == pytest.approx(np.vdot(weights, change) / 2, rel=1e-4)
    rises = np.diff(field[1:-1, 1:-1, 1:-1], axis=2)
    if "extrude" in way:
        assert not rises.any()
    elif "mill" in way:  # once it has begun to fall towards the tool, it never rises
        is_falling = np.maximum.accumulate(rises < 0, axis=2) | (way["mill"] == "z")
        assert (rises[is_falling] <= 0).all()
    else:
        wanted = np.zeros(is_body.shape)
        wanted[4, 4, :], wanted[1:-1, 4, 5:] = 1, 1  # a T, whose bar may spread at 45° only
        printed = process.density(wanted[is_body], 4)[0] > 0.5
        assert printed[:, 4, 5:8].sum(axis=0).tolist() == [3, 5, 7]


def test_loose_pieces_are_joined_and_thin_walls_thickened(alone, folder):
    """The layout is a web of half the wall, which stops short of the loaded end."""
    space = space_of(alone, min_wall=4)
    x, y, _ = np.moveaxis(space.grid.points, -1, 0)
    field = 0.5 + np.minimum(1.4 - np.abs(y), 30 - x) / space.radius
    path, _ = Shaper(space).write(field, 1.0, folder / "web")
    (body,) = import_file(path).bodies
    points = body.facets.points
    web = points[(np.abs(points[:, 0] - 17) < 5)]
    assert np.abs(web[np.abs(web[:, 2]) < 11, 1]).min() > 1.9
    assert (body.bounds[0][0], body.bounds[1][0]) == pytest.approx((0, 48))


def test_an_extruded_shape_is_a_solid_with_its_profile(alone, folder):
    space = space_of(alone, extrude="y", size=4)
    x, _, z = np.moveaxis(space.grid.points, -1, 0)
    path, _ = Shaper(space).write(
        0.5 + (np.hypot(x - 24, z) - 7) / space.radius, 1.0, folder / "bar"
    )
    (body,) = import_file(path).bodies
    assert path.suffix == ".step"
    assert (48 * 24 - body.volume / 16) == pytest.approx(math.pi * 7**2, rel=0.08)
    assert (folder / "bar-profile.step").read_text().count("ADVANCED_FACE") == 1


def test_material_is_given_back_until_a_shape_passes():
    start = Attempt(1.0, "pass", usage={"a": 0.2}, is_sound=True)
    tried = []
    while aim := next_aim(start, tried, 0.1, None, 4):
        used = (0.62 / aim) ** 2
        tried.append(Attempt(aim, "pass" if used < 1 else "fail", usage={"a": used}))
    assert tried[0].verdict == "fail"
    assert 0.62 < min(each.aim for each in tried if each.verdict == "pass") < 0.7


def test_only_a_pass_wins_or_what_lacks_the_same_data():
    start = Attempt(1.0, "incomplete", lacking=["fatigue"], is_sound=True)
    assert replace(start, aim=0.5).is_as_good_as(start)
    assert not replace(start, is_sound=False).is_as_good_as(start)
    assert not replace(start, lacking=["fatigue", "buckling"]).is_as_good_as(start)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mill": "z", "print": "z"}, "both given"),
        ({"mill": ["z", "x"]}, "two opposite"),
        ({"mill": "z", "symmetry": "z"}, "no such mirror"),
        ({"remove": 100}, "remove"),
        ({"body": "leg"}, "no such body"),
    ],
)
def test_bad_options_are_refused(alone, keys, message):
    with pytest.raises(InputError, match=message):
        space_of(alone, **keys)
