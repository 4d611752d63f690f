"""The bearing pressure in a bush, and the pull on what keeps a sliding joint together."""

from collections.abc import Iterator

import numpy as np

from limbwright.core.arrays import Integers
from limbwright.core.errors import InputError
from limbwright.core.joint_kinds import Bush, Retainer
from limbwright.fea.post.joint_shapes import Cylinder, Section
from limbwright.meshing.mesh import Mesh
from limbwright.studies.assessment.joints.site import JointSite, closed_form, ratio
from limbwright.studies.assessment.measurement import Measurement

_FLAT = 0.01


def bush_measures(site: JointSite, bush: Bush) -> Iterator[Measurement]:
    """Makers rate the mean pressure on the projected area. A tilt adds to that of one half."""
    sides = site.patch.first, site.patch.second
    if not (found := _journal(site.mesh, *sides) or _journal(site.mesh, *sides[::-1])):
        raise InputError(
            f'Joint "{site.name}": kind = "bush" needs a round bore on a round shaft. Choose the '
            "bore with on."
        )
    bore, shaft = found
    length = min(bore.length, shaft.length)
    force, moment = (
        np.linalg.norm(np.cross(each, bore.axis), axis=1) for each in site.loads(bore.centre)
    )
    pressure = float((force + 4 * moment / length).max()) / (shaft.diameter * length)
    allowed = bush.bearing_strength * (bush.fatigue_ratio if site.case.planned.cycles else 1.0)
    note = f"{pressure:.3g} MPa on Ø{shaft.diameter:.3g} × {length:.3g}, against {allowed:.3g}"
    yield closed_form(site.case, "bearing pressure", site.name, ratio(allowed, pressure), note)


def _journal(mesh: Mesh, hub: Integers, shaft: Integers) -> tuple[Cylinder, Cylinder] | None:
    """The bore, and the face that runs in it: not a step beside that, nor a hollow within."""
    if not (bore := Cylinder.among(mesh, hub)) or bore.is_shaft:
        return None
    ends = (mesh.points[mesh.triangles[bore.triangles]] - bore.centre) @ bore.axis
    places = mesh.points[mesh.triangles[shaft, :3]].mean(axis=1) - bore.centre
    along = places @ bore.axis
    across = places - np.outer(along, bore.axis)
    radii = np.linalg.norm(across, axis=1)
    is_outward = (across * mesh.triangle_normals[shaft, :3].mean(axis=1)).sum(axis=1) > radii / 2
    is_inside = (ends.min() < along) & (along < ends.max()) & (radii < 0.55 * bore.diameter)
    faces = mesh.triangle_face[shaft]
    inner = Cylinder.among(mesh, shaft[np.isin(faces, faces[is_outward & is_inside])])
    return (bore, inner) if inner else None


def retainer_measures(site: JointSite, retainer: Retainer) -> Iterator[Measurement]:
    """It takes the net pull, and the moment on the lever of the faces' rim."""
    mesh, first = site.mesh, site.patch.first
    centre, normal = Section.of_triangles(mesh, first).centre, mesh.triangle_normals[first[0], 0]
    if np.ptp(mesh.triangle_normals[first] @ normal) > _FLAT:
        raise InputError(
            f'Joint "{site.name}": thrust needs flat faces that all look one way. Choose them with '
            "on, and state a joint for each side."
        )
    reach = np.linalg.norm(mesh.points[mesh.triangles[first]] - centre, axis=2).max()
    force, moment = site.loads(centre)
    pull = float((force @ normal + np.linalg.norm(np.cross(moment, normal), axis=1) / reach).max())
    note = f"it is pulled apart with {pull:.3g} N"
    yield closed_form(site.case, "retainer", site.name, ratio(retainer.thrust, pull), note)
