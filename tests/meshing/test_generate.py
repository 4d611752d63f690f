from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from mesh_measures import enclosed_volumes, face_areas, side_lengths, signed_jacobians
from solid_models import box, faces_at, model_of

from limbwright.geometry.sources import import_file
from limbwright.meshing import MeshSettings, SizeField, mesh_model
from limbwright.meshing.generate import MESHER
from limbwright.meshing.mesh import TET_EDGES
from limbwright.meshing.sizes import default_size


def drilled(holes):
    centres = [(10 + 12 * i, 10) for i in range(holes)]
    return box(60, 20, 6).cut(cq.Workplane().pushPoints(centres).circle(2.5).extrude(6))


@pytest.fixture(scope="module")
def tube():
    return model_of(cq.Workplane().circle(15).circle(13).extrude(60))


def assert_fills(model, mesh, tolerance):
    volumes = [body.volume for body in model.bodies]
    assert enclosed_volumes(mesh) == pytest.approx(volumes, rel=tolerance)
    assert mesh.quality["min_scaled_jacobian"] > 0
    assert np.array_equal(np.unique(mesh.tets), np.arange(len(mesh.points)))


def test_a_tube_is_curved_and_has_exact_outward_normals(tube):
    mesh = mesh_model(tube)
    assert_fills(tube, mesh, 2e-4)
    for face in tube.faces:
        triangles = mesh.triangles_on([face.number])
        places = mesh.points[mesh.triangles[triangles]] * (1, 1, 0)
        expected = np.broadcast_to(face.normal, places.shape)
        if face.kind == "cylinder":
            radius = np.hypot(*face.point[:2])
            expected = places / radius * (1 if radius > 14 else -1)
        assert np.abs(mesh.triangle_normals[triangles] - expected).max() < 1e-9


def test_lines_follow_the_four_rims_and_not_the_seams(tube):
    mesh = mesh_model(tube)
    rims = set()
    for edge in np.unique(mesh.line_edge):
        x, y, z = mesh.points[mesh.lines[mesh.line_edge == edge]].T
        assert np.ptp(z) + np.ptp(np.hypot(x, y)) < 1e-9
        rims.add((round(np.hypot(x, y).mean()), round(z.mean())))
    assert rims == {(13, 0), (15, 0), (13, 60), (15, 60)}
    assert len(np.unique(mesh.line_edge)) == 4


def test_mid_side_nodes_are_in_the_order_of_vtk():
    mesh = mesh_model(model_of(box(10, 8, 6)))
    for node, ends in enumerate(TET_EDGES, start=4):
        middles = mesh.points[mesh.tets[:, ends]].mean(axis=1)
        assert np.allclose(mesh.points[mesh.tets[:, node]], middles)


@pytest.mark.parametrize("holes", [1, 4])
def test_faces_keep_their_numbers_whatever_their_order(holes):
    model = model_of(drilled(holes))
    last = len(model.faces) + 1
    faces = tuple(replace(face, number=last - face.number) for face in reversed(model.faces))
    mesh = mesh_model(replace(model, faces=faces), MeshSettings(size=6))
    for face in faces:
        assert face_areas(mesh)[face.number] == pytest.approx(face.area, rel=1e-3)
        nodes = mesh.points[mesh.nodes_on([face.number])]
        assert np.allclose([nodes.min(axis=0), nodes.max(axis=0)], face.bounds, atol=0.06)


def test_the_same_input_gives_the_same_mesh_in_a_used_and_a_new_process(tube):
    model = model_of(drilled(2))
    mesh_model(tube)
    first = mesh_model(model)
    MESHER.stop()
    second = mesh_model(model)
    assert np.array_equal(first.points, second.points)
    assert np.array_equal(first.tets, second.tets)


def test_a_coarse_tube_is_untangled(tube):
    mesh = mesh_model(tube, MeshSettings(size=16, curvature=0))
    assert mesh.quality["repaired_elements"] > 0
    assert signed_jacobians(mesh).min() > 0


def test_curvature_refines_a_hole_and_not_the_rest():
    model = model_of(box(100, 40, 10).cut(cq.Workplane().center(15, 20).circle(3).extrude(10)))
    mesh = mesh_model(model, MeshSettings(size=8, curvature=20))
    hole = [face.number for face in model.faces if face.kind == "cylinder"]
    assert side_lengths(mesh, mesh.triangles_on(hole)).mean() == pytest.approx(0.94, rel=0.15)
    far = mesh.points[mesh.triangles[:, 0], 0] > 45
    assert side_lengths(mesh, far).mean() > 6
    bounded = mesh_model(model, MeshSettings(size=8, curvature=20, min_size=2))
    assert side_lengths(bounded, bounded.triangles_on(hole)).mean() > 1.7


def test_a_face_size_grades_into_the_body():
    model = model_of(box(60, 12, 12))
    (end,) = faces_at(model, "x", 0)
    mesh = mesh_model(model, MeshSettings(size=6, face_sizes={end: 1}))
    x = mesh.points[mesh.triangles[:, :3], 0].mean(axis=1)
    assert side_lengths(mesh, x == 0).mean() == pytest.approx(1, rel=0.15)
    assert side_lengths(mesh, (x > 3) & (x < 5)).mean() == pytest.approx(1 + 0.5 * 4, rel=0.3)
    assert side_lengths(mesh, x > 30).mean() > 4


def test_a_size_field_refines_inside_the_solid():
    field = SizeField(np.array([[15.0, 15, 15]]), np.array([1.0]), np.array([4.0]))
    mesh = mesh_model(model_of(box(30, 30, 30)), MeshSettings(size=10, size_field=field))
    corners = mesh.points[mesh.tets[:, :4]]
    inside = np.linalg.norm(corners.mean(axis=1) - 15, axis=1) < 4
    assert 0.8 < np.linalg.norm(corners[inside, 0] - corners[inside, 1], axis=1).mean() < 1.6


def test_scale_refines_everything_alike():
    model = model_of(drilled(1))
    coarse, fine = (mesh_model(model, MeshSettings(size=4, scale=scale)) for scale in (1, 0.5))
    ratios = np.bincount(fine.triangle_face)[1:] / np.bincount(coarse.triangle_face)[1:]
    assert np.all((ratios > 2) & (ratios < 5))


def test_the_default_size_follows_walls_and_blocks(tube):
    assert 2 < default_size(tube.bodies[0]) <= 6
    small, large = (default_size(model_of(box(a, a, a)).bodies[0]) for a in (1, 1000))
    assert large == pytest.approx(1000 * small)
    assert 1 / 10 < small < 1 / 4


def threaded():
    helix = cq.Wire.makeHelix(1.5, 7.5, 4.0, center=(0, 0, -1.5))
    profile = cq.Workplane("XZ").polyline([(4.1, -1.65), (5.1, -2.2), (5.1, -0.8), (4.1, -1.35)])
    groove = profile.close().sweep(cq.Workplane(obj=helix), isFrenet=True)
    return cq.Workplane().circle(5).extrude(10).cut(groove)


AWKWARD = {
    "thread": threaded,
    "cone tip": lambda: cq.Workplane(obj=cq.Solid.makeCone(10, 0, 20)),
    "cavity": lambda: cq.Workplane().sphere(10).cut(cq.Workplane().sphere(4)),
    "tiny fillets": lambda: box(6, 30, 20).edges("|X").fillet(0.05),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_shapes_mesh_unaided(name):
    model = model_of(AWKWARD[name]())
    mesh = mesh_model(model)
    assert_fills(model, mesh, 2e-3)
    assert signed_jacobians(mesh).min() > 0
    assert np.allclose(np.linalg.norm(mesh.triangle_normals, axis=2), 1)


def test_a_sliver_of_the_part_itself_is_reported():
    mesh = mesh_model(model_of(box(60, 40, 20).union(box(30, 40, 20.002))))
    assert mesh.quality["slivers"] > 0
    assert "nearly flat" in mesh.quality["warnings"][0]


@pytest.mark.parametrize(
    "name",
    [
        "sw_inch_featuretype",
        "onshape_metre_part",
        "fusion_exo_forearm",
        "fusion_exo_motor_holder",
        "sw_inch_box_assembly",
    ],
)
def test_real_files_mesh_unaided(samples, name):
    model = import_file(samples / f"{name}.step")
    assert_fills(model, mesh_model(model), 2e-3)
