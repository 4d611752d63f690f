"""Giving each body its own nodes, its outward triangles and its edges."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from limbwright.core.arrays import Flags, Floats, Integers
from limbwright.meshing.generate import AttemptFailedError
from limbwright.meshing.mesh import TRIANGLE_SIDES, TWIN_ORDER, Mesh
from limbwright.meshing.readout import JoinedMesh
from limbwright.meshing.topology import Region

_OUTWARD_FACES = ((0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2))


def separate_bodies(joined: JoinedMesh, regions: list[Region]) -> Mesh:
    points, tets, triangles, normals, faces, identities = [], [], [], [], [], []
    counts = [len(patch.triangles) for patch in joined.patches.values()]
    first_triangle = dict(zip(joined.patches, np.cumsum([0, *counts]), strict=False))
    nodes = 0
    for index, region in enumerate(regions):
        own_tets = joined.tets[joined.tet_body == index]
        used = np.zeros(len(joined.points), dtype=bool)
        used[own_tets] = True
        new_node = (np.cumsum(used) - 1 + nodes).astype(np.int32)
        nodes += int(used.sum())
        points.append(joined.points[used])
        tets.append(new_node[own_tets])

        patches = [joined.patches[tag] for tag in region.surfaces]
        skin = np.vstack([patch.triangles for patch in patches])
        skin_normals = np.vstack([patch.normals for patch in patches])
        inward = _faces_inward(skin, own_tets, region.name)
        skin[inward] = skin[inward][:, TWIN_ORDER]
        skin_normals[inward] = skin_normals[inward][:, TWIN_ORDER]
        patch_of = np.repeat(np.arange(len(patches)), [len(patch.triangles) for patch in patches])
        triangles.append(new_node[skin])
        normals.append(_outward_normals(skin_normals, joined.points[skin[:, :3]], patch_of))
        faces.append(np.array([face.number for face in region.surfaces.values()])[patch_of])
        identities += [
            first_triangle[tag] + np.arange(len(joined.patches[tag].triangles))
            for tag in region.surfaces
        ]
    all_triangles, triangle_face = np.vstack(triangles), np.concatenate(faces).astype(np.int32)
    lines, line_edge = cad_edges(all_triangles, triangle_face)
    return Mesh(
        bodies=tuple(region.name for region in regions),
        points=np.vstack(points),
        tets=np.vstack(tets),
        tet_body=joined.tet_body.astype(np.int32),
        triangles=all_triangles,
        triangle_face=triangle_face,
        triangle_normals=np.vstack(normals),
        triangle_twin=_partners(np.concatenate(identities)),
        lines=lines,
        line_edge=line_edge,
    )


def _partners(keys: Integers) -> Integers:
    """For each key the place of the other one that equals it, or -1."""
    order = np.argsort(keys, kind="stable")
    paired = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    partner = np.full(len(keys), -1, dtype=np.int32)
    partner[order[paired]], partner[order[paired + 1]] = order[paired + 1], order[paired]
    return partner


def _faces_inward(skin: Integers, tets: Integers, body: str) -> Flags:
    """Also proves that the triangles are exactly the free faces of the tetrahedra."""
    nodes = int(max(tets.max(), skin.max())) + 1
    on_skin = np.zeros(nodes, dtype=bool)
    on_skin[skin[:, :3]] = True
    near = tets[on_skin[tets[:, :4]].sum(axis=1) >= 3]
    faces = near[:, _OUTWARD_FACES].reshape(-1, 3)
    faces = faces[on_skin[faces].all(axis=1)]

    corners = (np.cumsum(on_skin) - 1)[np.vstack([skin[:, :3], faces])]
    low, middle, high = np.sort(corners, axis=1).T
    count = int(on_skin.sum())
    partner = _partners((low * count + middle) * count + high)
    owner = partner[: len(skin)]
    if np.any(owner < len(skin)) or np.any(partner < 0) or np.any(partner[owner] >= len(skin)):
        raise AttemptFailedError(f'the elements of "{body}" do not fill its surface.')
    rising = (corners < np.roll(corners, -1, axis=1)).sum(axis=1)  # 2 one way round, 1 the other
    return rising[: len(skin)] != rising[owner]


def _outward_normals(normals: Floats, corners: Floats, patch_of: Integers) -> Floats:
    flat = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals = np.nan_to_num(normals)
    agreement = np.bincount(patch_of, np.einsum("tnk,tk->t", normals, flat))
    normals *= np.where(agreement < 0, -1, 1)[patch_of, None, None]
    # At the tip of a cone or the pole of a surface, the CAD normal is undefined.
    triangle, node = np.nonzero(np.einsum("tnk,tnk->tn", normals, normals) < 0.5)
    normals[triangle, node] = normals[triangle].sum(axis=1) + 1e-9 * flat[triangle]
    return normals / np.linalg.norm(normals, axis=2, keepdims=True)


def cad_edges(triangles: Integers, triangle_face: Integers) -> tuple[Integers, Integers]:
    """The sides between two faces, numbered by unbroken run. Seams and imprints are no edges."""
    sides = triangles[:, TRIANGLE_SIDES].reshape(-1, 3)
    face = np.repeat(triangle_face, 3).astype(np.int64)
    other = face[_partners(sides[:, 2])]
    between = np.flatnonzero(face < other)
    between = between[np.lexsort((other[between], face[between]))]
    lines = sides[between]
    if not len(lines):
        return lines, np.zeros(0, dtype=np.int32)
    pair = np.unique(face[between] * (face.max() + 1) + other[between], return_inverse=True)[1]
    ends = np.unique(pair[:, None] * (int(lines.max()) + 1) + lines[:, :2], return_inverse=True)[1]
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(ends.max() + 1,) * 2)
    return lines, 1 + connected_components(graph, directed=False)[1][ends[:, 0]]
