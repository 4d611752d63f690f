import importlib
import math
import subprocess
import sys

import numpy as np
import pytest
import trimesh

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.building import table_and_defaults
from limbwright.geometry.catalogue import design_module, list_designs
from limbwright.geometry.sources import build_design, describe_parameters
from limbwright.geometry.tessellation import tessellate

PARTS = ["socket", "knee-link", "pylon", "cam", "carcass"]


def named(model, name):
    return [model.faces[number - 1] for number in model.named_faces[name]]


def test_the_catalogue_lists_designs_and_no_helpers_without_cadquery():
    assert set(PARTS) <= set(list_designs())
    assert "socket-surface" not in list_designs()
    code = (
        "import sys, limbwright.geometry as g; g.list_designs(); g.build_design; g.export_model;"
        "g.select_faces; g.overlaps; sys.exit('OCP' in sys.modules or 'trimesh' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-P", "-c", code], check=False).returncode == 0
    with pytest.raises(InputError, match='Did you mean "pylon"'):
        build_design("pilon")


def test_parameters_are_described_with_their_units():
    assert describe_parameters("pylon")[1] == ("wall", 2.0, "mm", "Wall thickness")
    assert {row.key: row.unit for row in describe_parameters("cam")}["lift"] == "mm"
    for name in PARTS:
        assert {bool(row.description) for row in describe_parameters(name)} == {True}


def test_the_pylon_is_a_plain_tube_below_the_knee():
    model = build_design("pylon", {"outer_diameter": 34, "wall": "0.25 cm", "length": 200})
    assert model.bodies[0].volume == pytest.approx(math.pi * (17**2 - 14.5**2) * 200)
    assert named(model, "bottom")[0].centre == pytest.approx((0, 0, 0), abs=1e-9)
    assert model.notes.rigs["principal"].centre == (0, 0, 310)


def test_a_straight_link_has_the_volume_of_a_slot():
    model = build_design("knee-link", {"length": 60, "waist": 20, "thickness": 4, "bore": 8})
    assert model.bodies[0].volume == pytest.approx(4 * (60 * 20 + math.pi * (100 - 2 * 16)))
    assert named(model, "upper-bore")[0].centre == pytest.approx((0, 0, 60), abs=1e-6)


def test_the_socket_has_the_girth_wall_and_bolts_asked_for():
    sizes = {"top_girth": 500, "distal_girth": 500, "wall": 4}
    model = build_design("socket", sizes, Person(side="right"))
    surface = tessellate(model, 0.05)["socket"]
    # A convex outline's parallel is longer by 2π times the offset.
    for name, girth in (("inner", 500), ("outer", 500 + 2 * math.pi * 4)):
        wall = surface.triangles[np.isin(surface.faces, model.named_faces[name])]
        cut = trimesh.intersections.mesh_plane(
            trimesh.Trimesh(surface.points, wall), (0, 0, 1), (0, 0, 140)
        )
        assert np.linalg.norm(cut[:, 1] - cut[:, 0], axis=1).sum() == pytest.approx(girth, rel=2e-3)
    assert surface.points[surface.points[:, 2].argmax(), 1] < -80  # highest on the outer side
    for number, centre in enumerate([(18, 18), (-18, 18), (-18, -18), (18, -18)], 1):
        (seat,) = named(model, f"seat-{number}")
        assert seat.centre[:2] == pytest.approx(centre)
        assert seat.area == pytest.approx(math.pi * (7**2 - 3.3**2))


def test_the_cam_sweeps_its_lift_and_checks_its_pressure_angle():
    model = build_design("cam")
    surface = tessellate(model, 0.01)["cam"]
    track = surface.points[surface.triangles[np.isin(surface.faces, model.named_faces["track"])]]
    radii = np.hypot(track[..., 0], track[..., 2])
    assert (radii.min(), radii.max()) == pytest.approx((12.5, 38), abs=0.05)
    normals = np.cross(track[:, 1] - track[:, 0], track[:, 2] - track[:, 0])
    assert (normals * track[:, 0]).sum(axis=1).min() > 0  # no loop turns the track inward
    (contact,) = named(model, "contact")
    assert np.dot(model.notes.vectors["follower-force"], contact.normal) == pytest.approx(-40, 0.01)
    assert {check.passed for check in model.notes.checks} == {True}
    assert not build_design("cam", {"law": "cycloidal"}).notes.checks[0].passed


def test_the_carcass_is_its_two_halves():
    both, lower, upper = (build_design("carcass", {"half": h}) for h in ("both", "lower", "upper"))
    assert lower.bodies[0].volume + upper.bodies[0].volume == pytest.approx(both.bodies[0].volume)
    assert named(lower, "split")[0].area == pytest.approx(named(upper, "split")[0].area)
    assert lower.bodies[0].bounds[1][2] == pytest.approx(upper.bodies[0].bounds[0][2])
    assert len(named(both, "bolt-holes")) == 8


@pytest.mark.parametrize("name", PARTS)
def test_sizes_follow_the_wearer(name):
    small = build_design(name, {}, Person(stature=1450, mass=45, side="right"))
    large = build_design(name, {}, Person(stature=1950, mass=125))
    assert large.bodies[0].volume > 1.2 * small.bodies[0].volume


@pytest.mark.parametrize(
    ("name", "parameters", "culprit"),
    [
        ("pylon", {"wall": 15}, "wall"),
        ("pylon", {"length": "3 kg"}, "length"),
        ("knee-link", {"bore": 20}, "bore"),
        ("socket", {"depth": 60}, "depth"),
        ("socket", {"bolt_spacing": 50}, "plate_diameter"),
        ("cam", {"hub_fillet": 8}, "hub_fillet"),
        ("cam", {"law": "cycloidal", "rise": 20}, "roller_diameter"),
        ("cam", {"table": [[0, 0], [180, 10], [360, 1]]}, "table"),
        ("carcass", {"motor_length": 110}, "inner_diameter"),
    ],
)
def test_an_impossible_size_is_refused_by_name(name, parameters, culprit):
    with pytest.raises(InputError, match=rf"^model\.parameters\.{culprit} = "):
        build_design(name, parameters)


@pytest.mark.parametrize("name", PARTS)
def test_any_parameters_build_or_are_refused_by_name(name):
    random = np.random.default_rng(7)
    sizes = {key: value for key, value, *_ in describe_parameters(name) if type(value) is float}
    built = 0
    for _ in range(6):
        keys = random.choice(list(sizes), 3, replace=False)
        try:
            model = build_design(
                name, {str(k): sizes[k] * 2 ** random.uniform(-1, 1) for k in keys}
            )
        except InputError as error:
            assert str(error).partition(" = ")[0].removeprefix("model.parameters.") in sizes
        else:
            built += model.bodies[0].volume > 0
    assert built


@pytest.mark.parametrize("name", [name for name in list_designs() if name[:5] != "trans"])
def test_every_design_says_which_of_its_sizes_are_free(name):
    """A leg gathers those of its parts as it is built."""
    design = importlib.import_module(design_module(name))
    table, _ = table_and_defaults(design, {}, Person())
    assert design.FREE
    for size in design.FREE:
        assert size.key.partition(".")[0] in table.model_fields
        assert len(size.stock) > 1 and list(size.stock) == sorted(set(size.stock))
