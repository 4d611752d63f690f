"""The faces of a body that keep their material, and why."""

from collections.abc import Iterable, Iterator

import numpy as np

from limbwright.fea.constraints.joints import joint_patches
from limbwright.geometry.facets.triangles import nearest_within
from limbwright.geometry.model import Model
from limbwright.geometry.selection import FaceSelector, select_faces
from limbwright.meshing.mesh import Mesh
from limbwright.studies.planning.plan import Plan
from limbwright.studies.solving.structures import structure_of


def kept_faces(
    model: Model, plan: Plan, mesh: Mesh, body: str, keep: FaceSelector | None
) -> dict[int, str]:
    """By number: "held", "loaded", "joined", "named" or "kept", whichever comes first."""
    reasons: dict[int, str] = {}
    for reason, faces in _reasons(model, plan, mesh, body, keep):
        for face in faces:
            if model.faces[face - 1].body == body:
                reasons.setdefault(int(face), reason)
    return reasons


def _reasons(
    model: Model, plan: Plan, mesh: Mesh, body: str, keep: FaceSelector | None
) -> Iterator[tuple[str, Iterable[int]]]:
    structures = [structure_of(plan, mounting, mesh) for mounting in plan.mountings]
    for structure in structures:
        for support in structure.supports:
            middles = mesh.lines[np.isin(mesh.line_edge, support.edges), 2]
            yield (
                "held",
                (*support.faces, *mesh.triangle_face[np.isin(mesh.triangles, middles).any(1)]),
            )
    for loading in plan.loadings:
        yield "loaded", (face for load in loading.loads for face in getattr(load, "faces", ()))
        yield "loaded", loading.service.faces if loading.service else ()
    yield "joined", np.unique(mesh.triangle_face[mesh.triangle_twin >= 0]).tolist()
    for structure in structures:  # a contact may act across a gap
        for patch in joint_patches(structure):
            yield "joined", set(structure.mesh.triangle_face[np.append(patch.first, patch.second)])
    yield "joined", (face for joint in plan.joints for face in joint.faces)
    yield "joined", (face for each in plan.bolts for face in (*each.bolt.head, *each.bolt.nut))
    # A design names the faces that other parts meet, and gives its threads and fits a callout.
    yield "named", (face for faces in model.named_faces.values() for face in faces)
    corners = mesh.points[mesh.triangles[:, :3]]
    for point, _ in next(each for each in model.bodies if each.name == body).callouts:
        own = np.flatnonzero(mesh.triangle_body == mesh.bodies.index(body))
        gaps = nearest_within(np.array(point), corners[own])[1]
        yield "named", [mesh.triangle_face[own[gaps.argmin()]]]
    yield "kept", select_faces(model, keep, "lighten.keep") if keep else ()
