"""Directional materials laid in a mesh: their axes, and their stiffness in the model's frame."""

import weakref
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Flags, Floats, Integers, format_vector
from limbwright.core.directions import axes_about, show_direction, stiffness_from, stress_rotation
from limbwright.core.errors import InputError
from limbwright.core.materials import Material
from limbwright.core.units import TONNES_PER_MM3
from limbwright.fea.elements.material_axes import LaminateSurface
from limbwright.fea.elements.shape_functions import SHAPES
from limbwright.fea.model.structure import Anisotropic, Elasticity, Hardening, Isotropic
from limbwright.meshing.mesh import Mesh

# A direction within 10° of the normal gives the plies no sure heading.
_LEAST_IN_PLANE = np.sin(np.radians(10))


class BodyAxes:
    """The axes of one directional body: (3, 3), or one such for each place if they vary."""

    def __init__(self, material: Material, mesh: Mesh, body: str) -> None:
        self._material, self._body = material, body
        number = mesh.bodies.index(body)
        self.nodes: Integers = np.flatnonzero(mesh.node_body == number)
        self.elements: Integers = np.flatnonzero(mesh.tet_body == number)
        has_plies = material.follows_surface or material.layup
        self._surface = LaminateSurface(mesh, number) if has_plies else None
        self.in_elements = self._axes(SHAPES.mean(axis=0) @ mesh.points[mesh.tets[self.elements]])
        self._places = mesh.points[self.nodes]
        self._tets = np.searchsorted(self.nodes, mesh.tets[self.elements])

    @cached_property
    def plies(self) -> tuple[Floats, Floats, Flags] | None:
        """If it has any, at each node: the wall, the share of it that its elements span, and
        whether it lies on a cut edge."""
        if (surface := self._surface) is None:
            return None
        normals, walls = surface.normals_and_walls(self._places)
        tets = self._tets
        heights = self._places[tets[:, :4]] @ normals[tets].transpose(0, 2, 1)
        spans = np.bincount(tets.ravel(), np.ptp(heights, axis=1).ravel()) / np.bincount(
            tets.ravel()
        )
        return walls, np.minimum(spans / walls, 1.0), np.isin(self.nodes, surface.cut_nodes)

    @cached_property
    def at_nodes(self) -> Floats:
        return self._axes(self._places)

    def _axes(self, places: Floats) -> Floats:
        material = self._material
        if material.build_direction:
            return axes_about(np.array(material.build_direction))
        surface = self._surface if material.follows_surface else None
        third = surface.normals_at(places) if surface else np.array(material.third_axis)
        key, given = material.heading
        flat = given - (third @ given)[..., None] * third
        size = np.linalg.norm(flat, axis=-1, keepdims=True)
        is_lost = size < _LEAST_IN_PLANE
        if is_lost.any() and not material.is_quasi_isotropic:
            raise InputError(
                f'The material of {self._body} has {key} = "{show_direction(given)}", which points '
                f"through its wall at {format_vector(places[is_lost.argmax()])}. Give along or "
                "across a direction that lies in the wall everywhere, such as the axis of a bend."
            )
        flat = np.where(is_lost, axes_about(third)[..., 0, :], flat / np.maximum(size, 1e-12))
        first = flat if key == "along" else np.cross(flat, third)
        return np.stack([first, np.cross(third, first), third], axis=-2)


_KNOWN: weakref.WeakKeyDictionary[Mesh, dict[tuple[str, Material], BodyAxes]]
_KNOWN = weakref.WeakKeyDictionary()


def body_axes(material: Material, mesh: Mesh, body: str) -> BodyAxes:
    known = _KNOWN.setdefault(mesh, {})
    if (body, material) not in known:
        known[body, material] = BodyAxes(material, mesh, body)
    return known[body, material]


class MaterialAxes:
    """Of a whole mesh. An isotropic body has the model's own axes."""

    def __init__(self, mesh: Mesh, materials: Mapping[str, Material]) -> None:
        directional = (name for name in mesh.bodies if materials[name].is_directional)
        self.bodies = {name: body_axes(materials[name], mesh, name) for name in directional}
        self._turns = [stress_rotation(body.at_nodes) for body in self.bodies.values()]

    def at(self, nodes: Integers) -> Floats:
        axes = np.tile(np.eye(3), (len(nodes), 1, 1))
        for body in self.bodies.values():
            own = np.flatnonzero(np.isin(nodes, body.nodes))
            places = np.searchsorted(body.nodes, nodes[own])
            axes[own] = body.at_nodes if body.at_nodes.ndim == 2 else body.at_nodes[places]
        return axes

    def turned(self, stress: Floats) -> Floats:
        """A nodal stress in those axes."""
        stress = stress.copy() if self.bodies else stress
        for body, turn in zip(self.bodies.values(), self._turns, strict=True):
            stress[body.nodes] = np.einsum("...ij,...j->...i", turn, stress[body.nodes])
        return stress


def elasticity_of(material: Material, mesh: Mesh, body: str) -> Elasticity:
    density = material.density * TONNES_PER_MM3
    if material.is_directional:
        axes = body_axes(material, mesh, body).in_elements
        return Anisotropic(stiffness_from(axes, material.solid().stiffness), density)
    return Isotropic(
        material.youngs_modulus, material.poisson_ratio, density, Hardening.of(material)
    )
