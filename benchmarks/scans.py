"""How closely sockets follow their scans: python benchmarks/scans.py SCAN...

VTK measures the CAD solid's own triangles against the file's, with none of the fitting code.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv
import trimesh
from scipy.spatial.transform import Rotation

from limbwright.geometry import Model, build_design, export_model
from limbwright.geometry.scans.reading import read_scan
from limbwright.geometry.tessellation import tessellate

LIP = 8.5  # mm of wall above the trim line, at the default lip


def faces_of(model: Model, *names: str) -> list[pv.PolyData]:
    points, triangles, numbers = tessellate(model, 0.02)["socket"]
    chosen = (triangles[np.isin(numbers, model.named_faces[name])] for name in names)
    return [pv.PolyData.from_regular_faces(points, each).clean() for each in chosen]


def nearest(surface: pv.PolyData, points: np.ndarray) -> np.ndarray:
    return np.asarray(surface.find_closest_cell(points, return_closest_point=True)[1])


def volume_below(surface: pv.PolyData, height: float) -> float:
    cup = surface.clip("z", origin=(0, 0, height)).triangulate()
    return float(abs(np.linalg.det((cup.points - (0, 0, height))[cup.regular_faces]).sum()) / 6)


def measure(path: Path, scratch: Path) -> str:
    scan, model = read_scan(path, "SCAN"), build_design("socket", {"scan": str(path)})
    assert model.notes.scan
    summary, mesh = model.notes.scan.summary, trimesh.Trimesh(scan.points, scan.triangles)
    inner, brim = faces_of(model, "inner", "brim")
    points = trimesh.sample.sample_surface(mesh, 20_000, seed=0)[0]
    points = trimesh.transform_points(points, summary["to_socket"])
    on_wall = nearest(inner, points)
    is_covered = np.linalg.norm(on_wall - nearest(brim, on_wall), axis=1) > LIP
    gaps = np.linalg.norm(points - on_wall, axis=1)[is_covered]

    export_model(model, scratch, "socket", ["stl"])
    is_closed = trimesh.load_mesh(scratch / "socket.stl").is_volume

    changes = []
    for scale, angles in ((1.0, (115, -40, 70)), (0.001, (0, 0, 0))):
        turned = Rotation.from_euler("xyz", angles, degrees=True).apply(mesh.vertices)
        trimesh.Trimesh(scale * turned, mesh.faces).export(scratch / "copy.stl")
        # An STL keeps no landmarks, so what they said is given.
        given = {"scan": str(scratch / "copy.stl")}
        if scan.landmarks:
            front = Rotation.from_euler("xyz", angles, degrees=True).apply(summary["forward"])
            given |= {"knee_level": summary["knee_level_mm"], "scan_forward": front.tolist()}
        changes.append(build_design("socket", given).bodies[0].volume / model.bodies[0].volume - 1)

    (reduced,) = faces_of(build_design("socket", {"scan": str(path), "reduction": 5}), "inner")
    height = brim.bounds[4] - LIP
    loss = 1 - volume_below(reduced, height) / volume_below(inner, height)
    return (
        f"| `{path.name}` | {np.sqrt(np.mean(gaps**2)):.2f} | {gaps.max():.1f} | "
        f"{changes[0]:+.3%} | {changes[1]:+.3%} | {loss:.2%} | {'yes' if is_closed else 'NO'} |"
    )


if __name__ == "__main__":
    print("| Scan | RMS, mm | Largest, mm | Rotated | In metres | 5% reduction | Closed STL |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:]:
            print(measure(Path(name), Path(folder)), flush=True)
