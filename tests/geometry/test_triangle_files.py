"""STL, OBJ and 3MF files as models. The expected values are those of the shapes as drawn."""

import collections
import math
import zipfile

import numpy as np
import pytest
import trimesh

from limbwright.core.errors import InputError
from limbwright.fea.post.reentrant_edges import DihedralAngles
from limbwright.geometry import export_model, import_file, run_script, select_faces
from limbwright.geometry.replacing import replace_body
from limbwright.meshing import MeshSettings, mesh_model
from limbwright.studies import Study

SHAFT = """
import cadquery as cq
result = cq.Workplane().circle(10).extrude(20).faces(">Z").workplane().circle(6).extrude(30)
result = result.edges(cq.selectors.BoxSelector((-7, -7, 19), (7, 7, 21), True)).fillet(3)
result = result.cut(cq.Workplane("XZ").center(0, 10).circle(3).extrude(20, both=True))
"""


def saved(mesh, folder, name="part.stl"):
    mesh.export(folder / name)
    return folder / name


def prism(outline, height):
    """As an OBJ with one polygon for each face."""
    count = len(outline)
    lines = [f"v {x} {y} {z}" for z in (0, height) for x, y in outline]
    lines += ["f " + " ".join(map(str, range(count, 0, -1)))]
    lines += ["f " + " ".join(map(str, range(count + 1, 2 * count + 1)))]
    ends = zip(range(1, count + 1), [*range(2, count + 1), 1], strict=True)
    return "\n".join(lines + [f"f {a} {b} {b + count} {a + count}" for a, b in ends])


def kinds(model):
    return collections.Counter(face.kind for face in model.faces)


def inner_corners(mesh):
    angles = DihedralAngles.of(mesh)
    ends = mesh.points[angles.nodes[angles.angle > 190, :2]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() / 2


def test_an_stl_gives_the_faces_and_the_results_of_its_step_file(tmp_path):
    (tmp_path / "shaft.py").write_text(SHAFT)
    export_model(run_script(tmp_path / "shaft.py"), tmp_path, "shaft")
    load = {"on": {"select": ">Z"}, "force": [300, 0, 0]}
    data = {
        "mesh": {"size": 5, "curvature": 10},
        "support": {"on": {"plane": "z", "at": "min"}},
        "case": {"name": "bend", "load": load},
        "analysis": {"refine": False, "buckling_modes": 0},
    }
    step, stl = (
        Study({"model": {"material": "al-6061-t6", **model}, **data}, folder=tmp_path).run()
        for model in ({"file": "shaft.step"}, {"file": "shaft.stl", "unit": "mm"})
    )
    assert kinds(stl.model) == {"plane": 3, "cylinder": 3, "freeform": 1}
    (hole,) = select_faces(stl.model, {"near": [3, 1, 10], "shape": "hole", "direction": "y"})
    assert stl.model.faces[hole - 1].area == pytest.approx(2 * math.pi * 3 * 19.55, rel=0.005)
    assert stl.mass == pytest.approx(step.mass, rel=1e-3)
    assert inner_corners(stl.mesh) == 0
    ours, theirs = (run.summary()["cases"]["bend"] for run in (stl, step))
    assert ours["max_displacement_mm"] == pytest.approx(theirs["max_displacement_mm"], rel=0.005)
    assert ours["min_safety_factor"] == pytest.approx(theirs["min_safety_factor"], rel=0.05)
    assert stl.reservations == step.reservations
    assert [path.name for path in export_model(stl.model, tmp_path, "again")] == ["again.stl"]


def test_shallow_corners_stay_corners(tmp_path):
    """The three faces of each side of this waist lie on a cylinder, and turn by only 14°."""
    side = [(0, -10), (20, -10), (40, -5), (60, -5), (80, -10), (100, -10)]
    (tmp_path / "waist.obj").write_text(prism(side + [(x, -y) for x, y in side[::-1]], 6))
    model = import_file(tmp_path / "waist.obj", "mm")
    assert kinds(model) == {"plane": 14}
    assert model.bodies[0].volume == pytest.approx(9600)
    assert inner_corners(mesh_model(model, MeshSettings(size=10))) == pytest.approx(4 * 6)


@pytest.mark.parametrize(("sides", "faces", "is_coarse"), [(8, 10, 0), (12, 3, 1), (40, 3, 0)])
def test_a_prism_is_a_cylinder_from_ten_sides_on(tmp_path, sides, faces, is_coarse):
    turn = trimesh.transformations.rotation_matrix(1, (1, 2, 3), (40, 0, 0))
    model = import_file(
        saved(trimesh.creation.cylinder(5, 40, sides, transform=turn), tmp_path), "mm"
    )
    assert len(model.faces) == faces
    assert [finding.code for finding in model.notes.warnings] == ["coarse-facets"] * is_coarse
    section = 25 * (math.pi if faces == 3 else sides / 2 * math.sin(2 * math.pi / sides))
    assert model.bodies[0].volume == pytest.approx(40 * section, rel=5e-3)


def test_a_ring_is_one_smooth_face_and_a_cavity_is_kept(tmp_path):
    ring = import_file(saved(trimesh.creation.torus(20, 5, 32, 20), tmp_path), "mm")
    assert kinds(ring) == {"freeform": 1}
    assert ring.bodies[0].volume == pytest.approx(2 * math.pi**2 * 20 * 25, rel=3e-3)
    cavity = trimesh.creation.box((4, 4, 4))
    cavity.invert()
    hollow = import_file(saved(trimesh.creation.box((10, 10, 10)) + cavity, tmp_path), "mm")
    mesh = mesh_model(hollow, MeshSettings(size=4))
    sides = mesh.points[mesh.tets[:, 1:4]] - mesh.points[mesh.tets[:, :1]]
    assert np.linalg.det(sides).sum() / 6 == pytest.approx(1000 - 64)


def test_a_unit_is_given_or_its_lack_is_a_reservation(tmp_path):
    path = saved(trimesh.creation.box((4, 2, 1)), tmp_path, "BOX.STL")
    assert import_file(path, "in").bodies[0].volume == pytest.approx(8 * 25.4**3)
    (finding,) = import_file(path).notes.warnings
    assert (finding.severity, finding.code) == ("reservation", "assumed-unit")
    assert "4 × 2 × 1 mm" in finding


@pytest.mark.parametrize(("ending", "encoding"), [("\r", "ascii"), ("\r\n", "utf-16")])
def test_a_text_stl_may_have_any_line_end(tmp_path, ending, encoding):
    text = trimesh.creation.box((4, 2, 3)).export(file_type="stl_ascii").replace("\n", ending)
    (tmp_path / "box.stl").write_bytes(text.encode(encoding))
    assert import_file(tmp_path / "box.stl", "mm").bodies[0].volume == pytest.approx(24)


def test_a_3mf_file_has_its_unit_and_its_placements(tmp_path):
    box = trimesh.creation.box(bounds=[(0, 0, 0), (3, 2, 1)])
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in box.vertices)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in box.faces)
    with zipfile.ZipFile(path := tmp_path / "a.3mf", "w") as file:
        file.writestr("_rels/.rels", '<R><L Type="x/3dmodel" Target="/3D/m.model"/></R>')
        file.writestr(
            "3D/m.model",
            '<model unit="centimeter" xmlns="core"><resources><object id="1" name="Foot plate">'
            f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
            '</object><object id="2"><components><component objectid="1" '
            'transform="-1 0 0 0 1 0 0 0 1 0 0 0"/></components></object></resources><build>'
            '<item objectid="2" transform="1 0 0 0 1 0 0 0 1 5 0 0"/></build></model>',
        )
    (body,) = import_file(path).bodies
    assert (body.name, body.bounds) == ("Foot plate", ((20, 0, 0), (50, 20, 10)))
    with pytest.raises(InputError, match="states its own"):
        import_file(path, "mm")
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="cannot be read as 3MF"):
        import_file(path)


def test_triangles_that_bound_no_solid_are_refused(tmp_path):
    box, small = trimesh.creation.box((10, 10, 10)), trimesh.creation.box((2, 2, 2))
    points, faces = box.vertices, box.faces
    pushed = trimesh.creation.icosphere(2, 5)
    pushed.vertices[0] *= -1.3
    for mesh, fault in [
        (trimesh.Trimesh(points, faces[1:]), "not closed: 3 edges"),
        (trimesh.Trimesh(points, faces[:, ::-1]), "it is inside out"),
        (trimesh.Trimesh(points, [faces[0, ::-1], *faces[1:]]), "some of its triangles are inside"),
        (pushed, "passes through itself"),
        (box + box.copy().apply_translation((4, 0, 0)), "passes through itself"),
        (box + box.copy().apply_translation((10, 10, 0)), "more than two triangles meet"),
        (box + small, "one solid lies within another"),
    ]:
        with pytest.raises(InputError, match=f"model.file = .*{fault}"):
            import_file(saved(mesh, tmp_path), "mm")
    two = import_file(saved(box + small.apply_translation((20, 0, 0)), tmp_path), "mm")
    assert [round(body.volume) for body in two.bodies] == [1000, 8]
    with pytest.raises(InputError, match=r"model\.ignore"):
        mesh_model(two)


@pytest.mark.parametrize("suffix", ["stl", "step"])
def test_a_replaced_body_keeps_its_names_and_follows_its_pose(tmp_path, suffix):
    (tmp_path / "bar.py").write_text(
        "import cadquery as cq\n"
        "def build(turn=0, hole=0):\n"
        "    bar = cq.Workplane().box(40, 10, 6).translate((20, 0, 0))\n"
        "    bar = bar.cut(cq.Workplane().box(8, 4, 9).translate((10, 0, 0))) if hole else bar\n"
        "    bar = bar.rotate((0, 0, 0), (0, 0, 1), turn)\n"
        "    bar.faces('>Y' if turn else '>X').tag('tip')\n"
        "    return bar\n"
    )
    straight, turned, holed = (
        run_script(tmp_path / "bar.py", given) for given in ({}, {"turn": 90}, {"hole": 1})
    )
    (path,) = export_model(holed, tmp_path, "holed", [suffix])
    model = replace_body(turned, "bar", path, straight)
    (tip,) = model.named_faces["tip"]
    assert model.faces[tip - 1].centre == pytest.approx((0, 40, 0), abs=1e-5)
    assert model.bodies[0].volume == pytest.approx(2400 - 8 * 4 * 6)
