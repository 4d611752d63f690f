"""The body that is to be lightened: its mesh, its grid, and what must stay."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal, sparse
from scipy.spatial import KDTree

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.fea.elements.shape_functions import POINTS, strain_matrices
from limbwright.geometry.facets.triangles import samples_on
from limbwright.geometry.model import Body, Model
from limbwright.geometry.replacing import motion_of
from limbwright.meshing.budget import TETS_PER_CUBE
from limbwright.meshing.generate import mesh_model
from limbwright.meshing.mesh import Mesh
from limbwright.studies.inputs.lighten_table import LightenTable
from limbwright.studies.lightening.grid import Grid
from limbwright.studies.lightening.kept_faces import kept_faces
from limbwright.studies.lightening.processes import process_of
from limbwright.studies.planning.definition import StudyDefinition
from limbwright.studies.planning.lookup import find_bodies, structural_names
from limbwright.studies.planning.plan import Plan
from limbwright.studies.planning.specimens import Specimen, posed_specimen, posed_studies

# A ten-node element as eight linear ones, and a six-node triangle as four.
EIGHTHS = (
    (0, 4, 6, 7), (4, 1, 5, 8), (6, 5, 2, 9), (7, 8, 9, 3),
    (4, 6, 7, 8), (4, 5, 6, 8), (6, 7, 8, 9), (6, 8, 5, 9),
)  # fmt: skip
QUARTERS = ((0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5))
_GAUSS_POINTS = np.column_stack([1 - POINTS.sum(axis=0), POINTS.T])
_ELEMENTS = 9000  # by default, and more where the surface is curved
_RADIUS_IN_ELEMENTS, _RADIUS_IN_WALLS, _RADIUS_IN_CELLS = 1.3, 1.7, 3.4
_MOST_CELLS = 4_000_000


class Pose(NamedTuple):
    """The model as some of its cases have it. A knee is tested both straight and bent."""

    plan: Plan
    mesh: Mesh
    to_elements: sparse.csr_array  # from the grid to the body's elements


def body_to_lighten(model: Model, table: LightenTable) -> Body:
    names = structural_names(model)
    chosen = find_bodies(model, [table.body], "lighten.body") if table.body else names
    if len(chosen) != 1 or chosen[0] not in names:
        given = f' = "{table.body}"' if table.body else ""
        raise InputError(f"lighten.body{given}: name one of {', '.join(names)}.")
    return next(body for body in model.bodies if body.name == chosen[0])


class DesignSpace:
    """`radius` is that of the density filter, and `wall` the least thickness, both in mm."""

    def __init__(self, study: StudyDefinition, model: Model, table: LightenTable) -> None:
        self.model, self.table, self.body = model, table, body_to_lighten(model, table)
        body, self.plan, self.input_files = self.body, study.plan(model), study.input_files
        if self.plan.materials[body.name].follows_surface:
            raise InputError(
                f"lighten.body: {body.name} is a laminate, whose plies would have to follow the "
                "new surface. Lighten it with `optimize`."
            )
        size = table.size or (TETS_PER_CUBE * body.volume / _ELEMENTS) ** (1 / 3)
        self.radius = max(_RADIUS_IN_ELEMENTS * size, _RADIUS_IN_WALLS * (table.min_wall or 0))
        self.wall = table.min_wall or float(f"{self.radius / _RADIUS_IN_WALLS:.2g}")
        self.size, cell = size, self.radius / _RADIUS_IN_CELLS
        if math.prod(np.ptp(body.bounds, axis=0) / cell + 9) > _MOST_CELLS:
            raise InputError(
                f"lighten.size = {size:.3g}: the box about {body.name} would have over "
                f"{_MOST_CELLS:,} cells. Give a larger size or min_wall."
            )
        self.mesh = mesh = self._coarse_mesh(Specimen(model, self.plan, study.mesh_settings(model)))
        index = mesh.bodies.index(body.name)
        self.tets = mesh.tets[mesh.tet_body == index]
        self.skin = np.flatnonzero(mesh.triangle_body == index)
        self.volumes = strain_matrices(mesh.points[self.tets])[1].sum(axis=1)
        self.kept = kept_faces(model, self.plan, mesh, body.name, table.keep)

        plane = None
        if table.symmetry:
            axis = "xyz".index(table.symmetry)
            low, high = (corner[axis] for corner in body.bounds)
            plane = axis, (low + high) / 2 if table.symmetry_at is None else table.symmetry_at
            if not low < plane[1] < high:
                raise InputError(
                    f"lighten.symmetry_at = {plane[1]:g}: the plane misses {body.name}. Give a "
                    f"value from {low:g} to {high:g}."
                )
        self.grid = Grid(mesh.points[mesh.node_body == index], cell, table.direction, plane)
        self.poses = [self._pose(self.plan, mesh, np.eye(4)[:3])]
        for posed in map(posed_specimen, posed_studies(study, model)):
            if body.name in structural_names(posed.model):
                motion = motion_of(body.name, model, posed.model)
                self.poses.append(pose := self._pose(posed.plan, self._coarse_mesh(posed), motion))
                self.kept = (
                    kept_faces(posed.model, pose.plan, pose.mesh, body.name, None) | self.kept
                )
        shares = self.volumes / self.volumes.sum()
        self.weights = (shares @ self.poses[0].to_elements).reshape(self.grid.shape)
        is_felt = sum(pose.to_elements.sum(axis=0) for pose in self.poses) > 0
        is_felt = np.reshape(is_felt, self.grid.shape)
        is_felt = is_felt | self.grid.mirrored(is_felt)
        self.is_body = is_felt | ndimage.binary_closing(is_felt)
        depth = self._depth_kept()
        self.process = process_of(table, self.is_body, depth > 0)
        self.depth_kept = self.process.closed(np.where(self.is_body, depth, depth.min()))
        self.depth_kept = np.maximum(self.depth_kept, depth)

    def _coarse_mesh(self, specimen: Specimen) -> Mesh:
        given = specimen.sizes
        sizes = {**given.body_sizes, self.body.name: self.size / given.scale}
        coarse = replace(given, body_sizes=sizes, face_sizes={}, curvature=10, min_size=None)
        return mesh_model(specimen.model, coarse)

    def _pose(self, plan: Plan, mesh: Mesh, motion: Floats) -> Pose:
        tets = mesh.tets[mesh.tet_body == mesh.bodies.index(self.body.name)]
        # Four places in each eighth, so that even the largest element feels every cell in it.
        places = (_GAUSS_POINTS @ mesh.points[tets[:, EIGHTHS]]).reshape(len(tets), -1, 3)
        places = (places - motion[:, 3]) @ motion[:, :3]
        return Pose(plan, mesh, self.grid.means_over(places))

    def _depth_kept(self) -> Floats:
        """By cell: how far it lies within the wall that is kept under a face, in mm."""
        mesh, depth = self.mesh, max(self.wall, self.grid.cell) + self.grid.cell / 4
        quarters = mesh.triangles[mesh.triangles_on(self.kept)][:, QUARTERS].reshape(-1, 3)
        places = samples_on(mesh.points[quarters], self.grid.cell / 2)[0]
        probes = [probe.at for probe in self.plan.probes]
        return self.within(np.vstack([places, np.reshape(probes, (-1, 3))]), depth)

    def within(self, places: Floats, radius: float) -> Floats:
        """By cell: how far it lies within `radius` of the nearest place, or of its mirror image."""
        reach = radius + self.radius
        gaps = KDTree(places).query(self.grid.points, distance_upper_bound=reach)[0]
        depth = radius - np.minimum(gaps, reach)
        return np.asarray(np.maximum(depth, self.grid.mirrored(depth)))

    def swelling(self, places: Floats, radius: float) -> Floats:
        """By cell: 1 at the places, falling smoothly to 0 at `radius` from them."""
        share = np.clip(self.within(places, radius) / radius, 0, 1)
        return share**2 * (3 - 2 * share)

    @property
    def share_kept(self) -> float:
        return float(self.weights[self.depth_kept > 0].sum())

    def blurred(self, field: Floats) -> Floats:
        """The weighted mean over the body's cells within the radius."""
        return self._convolved(field * self.is_body) * self._to_means

    def blurred_back(self, slopes: Floats) -> Floats:
        return self._convolved(slopes * self._to_means) * self.is_body

    @cached_property
    def _to_means(self) -> Floats:
        return self.is_body / np.maximum(self._convolved(self.is_body * 1.0), 1e-9)

    def _convolved(self, field: Floats) -> Floats:
        steps = np.indices((2 * int(_RADIUS_IN_CELLS) + 1,) * 3) - int(_RADIUS_IN_CELLS)
        cone = np.maximum(_RADIUS_IN_CELLS - np.linalg.norm(steps, axis=0), 0)
        return np.asarray(signal.fftconvolve(field, cone, mode="same"))
