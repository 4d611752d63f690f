"""A faceted body in an assembly, in the place of the CAD solid that it replaces.

The assembly is meshed as it was. The new body takes over the triangles of the joined faces.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.core.errors import ComputeError, InputError
from limbwright.geometry.model import Model
from limbwright.meshing.mesh import Mesh
from limbwright.meshing.settings import MeshSettings
from limbwright.meshing.sizes import structural_bodies

_SAME_AREA = 0.02
_MOST_SHIFT = 0.05  # mm, by which untangling may part a node from its twin


class _Joint(NamedTuple):
    bodies: tuple[str, str]
    kind: str
    faces: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Interface:
    """The triangles of the faces at which a body touches others."""

    points: Floats
    triangles: Integers  # (triangles, 6)
    normals: Floats
    face: Integers


@dataclass(frozen=True)
class Graft:
    """A faceted body that is to be meshed."""

    body: str
    interface: Interface | None = None


def mesh_with_facets(
    model: Model,
    settings: MeshSettings,
    mesh_solids: Callable[[Model, MeshSettings], Mesh],
    mesh_facets: Callable[[Model, MeshSettings, Graft], Mesh],
) -> Mesh:
    bodies = structural_bodies(model)
    faceted = [body.name for body in bodies if body.facets]
    if len(bodies) == 1:
        return mesh_facets(model, settings, Graft(faceted[0]))
    if not model.original or any(body.facets for body in structural_bodies(model.original)):
        raise InputError(
            f"model: it has {len(bodies)} solids of triangles, which cannot be joined to each "
            "other. Unite them, leave all but one out with model.ignore, or export them as STEP."
        )
    roles = {body.name: body.role for body in model.bodies}
    solids = tuple(replace(body, role=roles[body.name]) for body in model.original.bodies)
    original, old = replace(model.original, bodies=solids), model.origins
    sizes = {old[face]: size for face, size in settings.face_sizes.items() if face in old}
    joints = settings.joints and tuple(
        _Joint(joint.bodies, joint.kind, tuple(old[face] for face in joint.faces if face in old))
        for joint in settings.joints
    )
    mesh = mesh_solids(original, replace(settings, face_sizes=sizes, joints=joints))
    new = np.zeros(len(original.faces) + 1, dtype=np.int32)
    new[list(old.values())] = list(old)
    for face in np.unique(mesh.triangle_face[mesh.triangle_twin >= 0]).tolist():
        was = original.faces[face - 1]
        if not new[face] or abs(model.faces[new[face] - 1].area / was.area - 1) > _SAME_AREA:
            raise InputError(
                f'model.replace: "{was.body}" touches another body with its face {face}, which '
                "its new shape does not have whole. Keep that face as it was."
            )
    quality = dict(mesh.quality)
    if fits := quality.get("fits"):
        quality["fits"] = [fit | {"faces": sorted(new[fit["faces"]].tolist())} for fit in fits]
    mesh = replace(mesh, triangle_face=new[mesh.triangle_face], quality=quality)
    for name in faceted:
        is_own = mesh.triangle_body == mesh.bodies.index(name)
        shared = mesh.triangles_on(mesh.triangle_face[is_own & (mesh.triangle_twin >= 0)])
        arrays = mesh.triangles[shared], mesh.triangle_normals[shared], mesh.triangle_face[shared]
        graft = Graft(name, Interface(mesh.points, *arrays) if len(shared) else None)
        mesh = _swapped(mesh, mesh_facets(model, settings, graft), shared)
    return mesh


def _swapped(whole: Mesh, part: Mesh, shared: Integers) -> Mesh:
    """With `part` for the body of its name. It has the triangles `shared`, face by face."""
    rest, index = whole.without(part.bodies), whole.bodies.index(part.bodies[0])
    shared = shared[np.argsort(whole.triangle_face[shared], kind="stable")]
    own = part.triangles_on(whole.triangle_face[shared])
    shifts = part.points[part.triangles[own]] - whole.points[whole.triangles[shared]]
    if np.abs(shifts).max(initial=0) > _MOST_SHIFT:
        raise ComputeError(
            f'The joined faces of "{part.bodies[0]}" could not be meshed alike on both sides. '
            "Try a smaller mesh.size."
        )
    twins = whole.triangle_twin[shared]
    own, twins = len(rest.triangles) + own[twins >= 0], twins[twins >= 0]
    twins = (np.cumsum(whole.triangle_body != index) - 1)[twins]
    rest = replace(rest, tet_body=rest.tet_body + (rest.tet_body >= index))
    nodes = np.int32(len(rest.points))
    part = replace(
        part,
        **{key: getattr(part, key) + nodes for key in ("tets", "triangles", "lines")},
        tet_body=part.tet_body + np.int32(index),
        line_edge=part.line_edge + rest.line_edge.max(initial=0),
    )
    keys = (each.name for each in fields(Mesh) if each.name not in ("bodies", "quality"))
    arrays = {key: np.concatenate([getattr(rest, key), getattr(part, key)]) for key in keys}
    arrays["triangle_twin"][own], arrays["triangle_twin"][twins] = twins, own
    order = np.argsort(arrays["tet_body"], kind="stable")
    arrays["tets"], arrays["tet_body"] = arrays["tets"][order], arrays["tet_body"][order]
    quality = dict(whole.quality)
    for key in ("min_scaled_jacobian", "min_shape"):
        quality[key] = min(quality[key], part.quality[key])
    for key in ("slivers", "warnings", "failed_attempts"):
        quality[key] = quality[key] + part.quality[key]
    quality["shape_digest"] = part.quality["shape_digest"]
    quality["sizes_mm"] = quality["sizes_mm"] | part.quality["sizes_mm"]
    return Mesh(whole.bodies, quality=quality, **arrays)
