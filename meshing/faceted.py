"""One attempt at the mesh of a body that is given as triangles. This runs in the child process.

Its surface is meshed anew, on the smooth shape that the facets stand for, and gmsh fills that.
"""

from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers, format_vector
from limbwright.geometry.facets.remeshing import Balls, Remesher, SizeRule
from limbwright.geometry.facets.shapes import Plane
from limbwright.geometry.facets.surface import SmoothSurface
from limbwright.geometry.facets.triangles import (
    edge_keys,
    groups_of,
    length,
    members_of,
    side_ends,
    side_vectors,
    sides_across,
)
from limbwright.geometry.model import Body, Face, Model
from limbwright.meshing.attempt import VOLUME_ALGORITHMS, make_valid
from limbwright.meshing.budget import require_room
from limbwright.meshing.generate import AttemptFailedError, Recipe
from limbwright.meshing.grading import EASY_ON_CONCAVE, EASY_ON_CONVEX, SMALLEST
from limbwright.meshing.grafting import Graft, Interface
from limbwright.meshing.mesh import TET_EDGES, Mesh
from limbwright.meshing.readout import JoinedMesh, Patch, elements_on, node_positions
from limbwright.meshing.separation import separate_bodies
from limbwright.meshing.session import gmsh, gmsh_session
from limbwright.meshing.settings import MeshSettings, SizeField
from limbwright.meshing.size_callback import SizeCallback
from limbwright.meshing.sizes import body_sizes
from limbwright.meshing.topology import Region

_OFF_THE_SURFACE = 0.25  # of the mean side of a vertex's triangles


def attempt_faceted(model: Model, settings: MeshSettings, recipe: Recipe, graft: Graft) -> Mesh:
    """Of one body alone. Where it touches others, it takes the triangles of their interface."""
    name, interface = graft.body, graft.interface
    body = next(each for each in model.bodies if each.name == name)
    faces = [face for face in model.faces if face.body == name]
    size = body_sizes(model, settings)[name]
    skin = _remeshed(body, faces, _size_rule(size, faces, settings, recipe), settings, interface)
    require_room(model, settings, len(skin.triangles))
    with gmsh_session():
        try:
            points, tets = _filled(skin, size * settings.scale, settings, recipe)
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific
                raise
            raise AttemptFailedError(f"{error}.") from None
    joined = _second_order(skin, points, tets, faces[0].number, interface)
    quality = make_valid(joined)
    mesh = separate_bodies(joined, [Region(name, [], dict(enumerate(faces)), set())])
    method = {"method": f"remeshed facets and {recipe.volume}", "reservations": []}
    return replace(mesh, quality={**method, "sizes_mm": {name: size * settings.scale}, **quality})


def _size_rule(size: float, faces: list[Face], settings: MeshSettings, recipe: Recipe) -> SizeRule:
    """The same as for a face of a CAD solid."""
    largest = np.array([min(size, settings.face_sizes.get(face.number, size)) for face in faces])
    smallest = recipe.floor * (settings.min_size or SMALLEST * size)

    def rule(curvature: Floats, is_hollow: Flags, face: Integers) -> Floats:
        curved = 2 * np.pi / np.maximum(settings.curvature * curvature, 1e-12)
        easy = np.where(is_hollow, EASY_ON_CONCAVE, EASY_ON_CONVEX) * size
        easy = np.minimum(easy, settings.min_size or easy)
        wanted = np.maximum(np.maximum(curved, np.minimum(easy, 2.5 * curved)), smallest)
        return np.asarray(settings.scale * np.minimum(largest[face], wanted))

    return rule


def _remeshed(
    body: Body,
    faces: list[Face],
    rule: SizeRule,
    settings: MeshSettings,
    interface: Interface | None,
) -> Remesher:
    assert body.facets
    balls = []
    if (field := settings.size_field) is not None:
        balls.append(Balls(*map(np.asarray, (field.points, field.sizes, field.reach))))
    if interface:
        corners = interface.points[interface.triangles[:, :3]]
        sizes = length(side_vectors(corners)).mean(axis=1)
        balls.append(Balls(corners.mean(axis=1), sizes, sizes / 2))
    skin = Remesher(SmoothSurface(body.facets), rule, settings.growth * settings.scale, balls)
    skin.run()
    corners = skin.points[skin.triangles]
    on_faces = skin.surface.onto_faces(corners.reshape(-1, 3), np.repeat(skin.face, 3))[0]
    sides = np.repeat(length(side_vectors(corners)).max(axis=1), 3)
    if (off := length(on_faces - corners.reshape(-1, 3)) / sides).max() > _OFF_THE_SURFACE:
        place = format_vector(on_faces[off.argmax()])
        raise AttemptFailedError(f"the triangles at {place} do not follow the surface.")
    if interface:
        linear, face = interface.triangles[:, :3], interface.face - faces[0].number
        if not skin.adopt(interface.points, linear, face):
            raise AttemptFailedError(f'the joined faces of "{body.name}" do not fit its others.')
    return skin


def _filled(
    skin: Remesher, size: float, settings: MeshSettings, recipe: Recipe
) -> tuple[Floats, Integers]:
    """Linear tetrahedra, whose first points are those of the surface."""
    points, triangles = skin.points, skin.triangles
    shell = groups_of(np.arange(triangles.size) // 3, sides_across(triangles) // 3, len(triangles))
    loops = []
    for own in sorted(members_of(shell), key=lambda own: -np.ptp(points[triangles[own], 0])):
        tag, nodes = gmsh.model.addDiscreteEntity(2), np.unique(triangles[own])
        gmsh.model.mesh.addNodes(2, tag, nodes + 1, points[nodes].ravel())
        gmsh.model.mesh.addElementsByType(tag, 2, [], triangles[own].ravel() + 1)
        loops.append(gmsh.model.geo.addSurfaceLoop([tag]))
    volume = gmsh.model.geo.addVolume(loops)
    gmsh.model.geo.synchronize()
    callback = SizeCallback(np.full((4, 1, 3), size), settings.growth * settings.scale)
    sizes = 1.1 * length(side_vectors(points[triangles])).mean(axis=1)
    callback.refine(SizeField(points[triangles].mean(axis=1), sizes, sizes / 4))
    if settings.size_field is not None:
        callback.refine(settings.size_field)
    gmsh.option.setNumber("Mesh.Algorithm3D", VOLUME_ALGORITHMS[recipe.volume])
    gmsh.model.mesh.generate(3)
    tets, filled = elements_on(3, volume) - 1, node_positions()[1:]
    if not len(tets) or not np.array_equal(filled[: len(points)], points):
        raise AttemptFailedError("the surface could not be filled.")
    return filled, tets


def _second_order(
    skin: Remesher, points: Floats, tets: Integers, first_face: int, interface: Interface | None
) -> JoinedMesh:
    first, second = np.array(TET_EDGES).T
    edges, tet_edges = np.unique(edge_keys(tets[:, first], tets[:, second]), return_inverse=True)
    middles = (points[edges >> 32] + points[edges & 0xFFFFFFFF]) / 2
    keys = edge_keys(*side_ends(skin.triangles).T)
    sides = np.minimum(np.searchsorted(edges, keys), len(edges) - 1)
    if (edges[sides] != keys).any():
        raise AttemptFailedError("the elements do not fill the surface.")
    middles[sides] = skin.onto_surface(middles[sides], np.repeat(skin.face, 3), skin.side_curves())
    triangles = np.hstack([skin.triangles, len(points) + sides.reshape(-1, 3)])
    tets, points = np.hstack([tets, len(points) + tet_edges]), np.vstack([points, middles])

    # At a crease within one face, a step into the triangle finds the normal of the right side.
    nodes = 0.98 * points[triangles] + 0.02 * points[triangles].mean(axis=1, keepdims=True)
    normals = skin.surface.onto_faces(nodes.reshape(-1, 3), np.repeat(skin.face, 6))[1]
    normals = normals.reshape(-1, 6, 3)
    is_flat = np.array([isinstance(shape, Plane) for shape in skin.surface.facets.shapes])
    if interface:
        adopted = slice(-len(interface.triangles), None)
        points[triangles[adopted]] = interface.points[interface.triangles]
        normals[adopted], is_flat[interface.face - first_face] = interface.normals, False
    patches = {
        face: Patch(triangles[own], normals[own], bool(is_flat[face]))
        for face, own in enumerate(members_of(skin.face))
    }
    return JoinedMesh(points, tets, np.zeros(len(tets), dtype=np.int32), patches)
