"""From a layout of density to the files of a part: one piece, with no thin wall and no cavity."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import contourpy
import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from limbwright.core.arrays import Flags, Floats, Integers, format_vector
from limbwright.core.errors import ComputeError
from limbwright.geometry.face_groups import ROUND_SHAPES, face_groups
from limbwright.geometry.facets.carving import carve, smoothed
from limbwright.geometry.facets.crossing import crossings
from limbwright.geometry.facets.shapes import Cylinder, Plane, Shape
from limbwright.geometry.facets.skin import Facets
from limbwright.geometry.facets.three_mf import write_3mf
from limbwright.geometry.facets.triangles import area_vectors, enclosed_volumes, groups_of, length
from limbwright.geometry.kernel import in_kernel
from limbwright.meshing.mesh import TET_EDGES
from limbwright.studies.lightening.design_space import EIGHTHS, QUARTERS, DesignSpace
from limbwright.studies.lightening.grid import LevelSet

_ROUNDS, _SMOOTHINGS = 8, 4
_MOST_LOWERED = 0.1  # of density
_NEARLY = 0.97  # of the wall, for the triangles that it is measured on
_LEAST_CAVITY = 40.0  # cubes of the wall; a smaller one is filled, and a larger one drained
_LEAST_POCKET = 2.0  # likewise
_THICKER = 0.09  # of density, each round

Change = Callable[[Floats], Floats]  # of the values on the grid


class Shaper:
    """The body's nodes, on eighths of its elements, tell what is joined to what."""

    def __init__(self, space: DesignSpace) -> None:
        self._space, mesh = space, space.mesh
        nodes, tets = np.unique(space.tets[:, EIGHTHS].reshape(-1, 4), return_inverse=True)
        self._points, self._tets = mesh.points[nodes], tets.reshape(-1, 4)
        self._triangles = np.searchsorted(nodes, mesh.triangles[space.skin][:, QUARTERS]).reshape(
            -1, 3
        )
        self._face = np.repeat(mesh.triangle_face[space.skin], len(QUARTERS))
        self._edges = np.unique(np.sort(self._tets[:, TET_EDGES].reshape(-1, 2)), axis=0)
        self._volumes = np.bincount(self._tets.ravel(), space.volumes.repeat(4 * len(EIGHTHS))) / 32
        every = np.arange(len(nodes))
        self._is_kept = np.isin(every, self._triangles[np.isin(self._face, list(space.kept))])
        self._is_outer = np.isin(every, self._triangles)
        nearest = ndimage.distance_transform_edt(~space.is_body, return_indices=True)[1]
        self._nearest = tuple(nearest)

    def write(self, field: Floats, share: float, path: Path) -> tuple[Path, Floats]:
        """Write a STEP file if it can be one, or a 3MF. Returns it, and each element's share."""
        space, values = self._space, (field - 0.5)[self._nearest]
        for _ in range(_SMOOTHINGS):
            values, surface, at_nodes = self._settled(values, share)
            left = (at_nodes > 0)[self._tets].reshape(len(space.tets), -1).mean(axis=1)
            if space.table.extrude:
                solid = self._write_pockets(surface, at_nodes, path)
                if not space.body.facets:
                    return solid, left
            facets = self._carved(surface, at_nodes)
            part = smoothed(facets, space.body.name, 0.8 * space.size, space.wall / 4)
            if not len(places := crossings(part.points[part.triangles], 1e-5, every=True)):
                write_3mf(path := path.with_name(f"{path.name}.3mf"), part)
                return path, left
            # Where the new surface grazes the old one, smoothing may push it through.
            values, share = values + 2 * _THICKER * space.swelling(places, 1.5 * space.radius), 1.0
        raise ComputeError(f"its surface passes through itself near {format_vector(places[0])}.")

    def _settled(self, values: Floats, share: float) -> tuple[Floats, LevelSet, Floats]:
        """In one piece and thick enough: its values on the grid, its surface, and those at nodes.

        What is added to join or thicken it is taken from the rest, so as to keep to `share`.
        """
        lowered = 0.0
        for rounds_left in range(_ROUNDS, -1, -1):
            surface = LevelSet(self._space.grid, self._made(values))
            at_nodes, change = self._in_one_piece(surface)
            if change and not rounds_left:
                raise ComputeError("its pieces could not be joined.")
            if not change:
                if (at_nodes > 0).all():
                    raise ComputeError("nothing could be removed.")
                facets = self._carved(surface, at_nodes)
                change = self._thickening(facets, surface)
                lower = min(self._excess(facets, share), _MOST_LOWERED - lowered)
                if rounds_left > _ROUNDS / 2 and lower > 0.003:
                    values, lowered = values - lower, lowered + lower
                elif not change:
                    break
            values = change(values) if change else values
        return values, surface, at_nodes

    def _excess(self, facets: Facets, share: float) -> float:
        """The density by which the surface would have to sink for it to hold `share`."""
        space, is_cut = self._space, facets.face == len(facets.shapes) - 1
        volume = enclosed_volumes(facets.corners).sum() - (share - 0.004) * space.body.volume
        return float(volume / length(area_vectors(facets.corners[is_cut])).sum() / space.radius)

    def _made(self, values: Floats) -> Floats:
        space = self._space
        values = np.maximum(values, space.depth_kept / space.radius)
        values = np.maximum(values, space.grid.mirrored(values))
        closed = space.process.closed(np.where(space.is_body, values, -0.5))
        closed = space.process.closed(
            closed[self._nearest] if space.table.mill else np.maximum(closed, values)
        )
        return np.asarray(ndimage.gaussian_filter(closed, 0.5, mode="nearest"))

    def _in_one_piece(self, surface: LevelSet) -> tuple[Floats, Change | None]:
        """The values at the nodes, less loose bits; and a strut or a drain, if one is needed."""
        space, values = self._space, surface.at(self._points)
        values[self._is_kept] = np.maximum(values[self._is_kept], 0.05)
        is_in, (a, b) = values > 0, self._edges.T
        piece = groups_of(a[is_in[a] == is_in[b]], b[is_in[a] == is_in[b]], len(values))
        volume = np.bincount(piece, self._volumes)[piece]
        is_needed = np.isin(piece, piece[self._is_kept])
        is_main = piece == piece[(volume * (is_needed if is_needed.any() else is_in)).argmax()]
        if (is_needed & ~is_main).any():
            way = self._way(is_main, is_needed & ~is_main, piece, np.where(is_in, 0.1, 1 - values))
            return values, _along(space, way, +1)
        is_sealed = ~is_in & ~np.isin(piece, piece[self._is_outer])
        is_large = volume > np.where(is_sealed, _LEAST_CAVITY, _LEAST_POCKET) * space.wall**3
        if (is_sealed & is_large).any():
            is_near = LevelSet(space.grid, space.depth_kept).at(self._points) > -space.wall
            cost = np.where(is_near, np.inf, np.where(is_in, 1, 0.1))
            is_out = (self._is_outer | ~is_in & ~is_sealed) & ~is_near
            if len(way := self._way(is_out, is_sealed & is_large, piece, cost)):
                return values, _along(space, way, -1)
        stays = is_main | ~is_in & (is_sealed | ~is_large) & _beside(piece, is_main, self._edges)
        return np.where(stays == is_in, values, np.where(stays, 0.1, -0.1)), None

    def _way(self, starts: Flags, goals: Flags, piece: Integers, cost: Floats) -> Floats:
        """Places along the cheapest way from `starts` to each piece among the `goals`."""
        (a, b), found = self._edges.T, [np.zeros((0, 3))]
        costs = length(self._points[a] - self._points[b]) * (cost[a] + cost[b])
        graph = sparse.csr_array((costs, (a, b)), shape=(len(cost),) * 2)
        total, before, _ = dijkstra(graph, False, np.flatnonzero(starts), True, min_only=True)
        for each in np.unique(piece[goals]):
            way = [int(np.where(piece == each, total, np.inf).argmin())]
            if piece[way[0]] == each and np.isfinite(total[way[0]]):
                while before[way[-1]] >= 0:
                    way.append(int(before[way[-1]]))
                places = self._points[way].repeat(4, axis=0)
                found.append(ndimage.gaussian_filter1d(places, 3, axis=0, mode="nearest"))
        return np.vstack(found)

    def _carved(self, surface: LevelSet, at_nodes: Floats) -> Facets:
        shapes = [*self._shapes, surface]
        return carve(self._points, self._tets, self._triangles, self._face, at_nodes, shapes)

    @cached_property
    def _shapes(self) -> list[Shape | None]:
        """By the model's face number."""
        space = self._space
        shapes: list[Shape | None] = [None] * (len(space.model.faces) + 1)
        for group in face_groups(space.model, space.body):
            centre, way = np.array(group.centre), np.array(group.direction)
            for face in group.faces:
                if group.shape == "flat":
                    shapes[face.number] = Plane(np.array(face.point), way)
                elif group.shape in ROUND_SHAPES and group.diameter:
                    is_hollow = group.shape in ("hole", "concave")
                    shapes[face.number] = Cylinder(centre, way, group.diameter / 2, is_hollow)
        return shapes

    def _thickening(self, facets: Facets, surface: LevelSet) -> Change | None:
        """At each thin wall that has a new face."""
        space, is_cut = self._space, facets.face == len(facets.shapes) - 1
        points, inner = (
            facets.points.copy(),
            np.setdiff1d(facets.triangles, facets.triangles[~is_cut]),
        )
        points[inner] = surface.project(points[inner])[0]
        starts, ends = thin_walls(points, facets.triangles, is_cut, space.wall)
        if not len(starts):
            return None
        return partial(np.add, _THICKER * space.swelling((starts + ends) / 2, 1.5 * space.radius))

    def _write_pockets(self, surface: LevelSet, at_nodes: Floats, path: Path) -> Path:
        grid, finer = self._space.grid, 3
        steps = (np.arange(0, count - 0.9, 1 / finer) for count in grid.shape[:2])
        indices = np.stack(np.meshgrid(*steps, [0.0], indexing="ij"), axis=-1)[:, :, 0]
        values = surface.at(grid.places(indices))
        # Each region of the plane takes the side that most of the nodes above it have.
        above = tuple(np.round(finer * grid.indices(self._points)[:, :2]).astype(int).T)
        for sign in (-1, 1):
            region = ndimage.label(sign * values > 0)[0]
            agrees = np.bincount(region[above], sign * np.sign(at_nodes), region.max() + 1) > 0
            values = np.where((region > 0) & ~agrees[region], -values, values)
        values[[0, -1]] = values[:, [0, -1]] = 0.2
        filled = contourpy.contour_generator(z=values.T, fill_type="OuterOffset").filled(-9, 0)
        pockets = [
            [
                grid.places(np.pad(_evenly(loop / finer), ((0, 0), (0, 1))))
                for loop in np.split(points, offsets[1:-1])
            ]
            for points, offsets in zip(*filled, strict=True)
        ]
        solid, profile = (path.with_name(path.name + end) for end in (".step", "-profile.step"))
        through = grid.axes[2] * grid.cell * grid.shape[2]
        arguments = self._space.body, pockets, through, solid.resolve(), profile.resolve()
        in_kernel("pocketing:write_pocketed", *arguments, doing="cutting the pockets")
        return solid


def _along(space: DesignSpace, way: Floats, sign: int) -> Change:
    """A strut of the wall's thickness; or, with a sign of -1, a hole."""
    radius = max(space.wall, space.size * 0.7) / 2 + 0.5 * space.grid.cell
    rod = space.within(way, radius) / space.radius
    return lambda values: sign * np.maximum(sign * values, rod)


def thin_walls(
    points: Floats, triangles: Integers, is_new: Flags, wall: float
) -> tuple[Floats, Floats]:
    """Both ends of lines that cross a wall which is too thin, from its new side."""
    arguments = points, triangles, is_new, wall * _NEARLY
    starts, ends = in_kernel("workshop.thin_walls:thin_places", *arguments, doing="measuring walls")
    return starts, ends


def _beside(piece: Integers, is_main: Flags, edges: Integers) -> Flags:
    return np.isin(piece, piece[edges[is_main[edges].any(axis=1)]])


def _evenly(loop: Floats) -> Floats:
    """Points about a cell apart on a closed line, without its last."""
    along = np.append(0, np.cumsum(length(np.diff(loop, axis=0))))
    wanted = np.linspace(0, along[-1], max(8, round(along[-1])), endpoint=False)
    return np.column_stack([np.interp(wanted, along, column) for column in loop.T])
