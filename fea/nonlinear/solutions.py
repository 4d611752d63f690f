"""From an equilibrium to an ordinary solution. Forces and moments act on the deformed shape."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import Reservation
from limbwright.fea.constraints.joint_forces import BondedJoints, bolt_results, contact_results
from limbwright.fea.elements.elasticity import typical_modulus
from limbwright.fea.elements.nodal_forces import resultant
from limbwright.fea.elements.recovery import nodal_stresses
from limbwright.fea.elements.surface import unit
from limbwright.fea.model.load_path import CurvePoint
from limbwright.fea.model.solution import Solution
from limbwright.fea.model.stress import von_mises
from limbwright.fea.nonlinear.newton import Newton, State

_FALSE_STRESS = 0.02  # of the highest stress


def curve_point(newton: Newton, state: State) -> CurvePoint:
    platforms = newton.loading.platforms(state.factor)
    return CurvePoint(
        factor=newton.loading.sign * state.factor + 0.0,
        displacement=float(np.linalg.norm(state.displacement, axis=1).max()),
        force=float(np.linalg.norm((state.applied + _driving(newton, state)).sum(axis=0))),
        plastic_strain=float(state.response.history[..., 6].max()),
        energy=stored_energy(state, newton.springs.stiffness),
        tread=next((each.tread(state.displacement, level) for each, level in platforms), None),
    )


def stored_energy(state: State, spring_stiffness: Floats) -> float:
    in_springs = state.tensions**2 / np.where(spring_stiffness > 0, spring_stiffness, np.inf)
    return state.response.energy + float(in_springs.sum()) / 2


def _driving(newton: Newton, state: State) -> Floats:
    return (state.residual - state.unbalanced) * newton.loading.is_driven


def solution_of(newton: Newton, state: State) -> Solution:
    model, response = newton.model, state.response
    numbering, mesh, connections = model.numbering, model.structure.mesh, model.connections
    places = model.points + model.is_large * state.displacement
    deformed = replace(mesh, points=places[numbering.node_of])
    driving = _driving(newton, state)
    reactions = state.residual - state.unbalanced - driving
    reactions += numbering.collect(connections.bed_forces(state.tensions))

    moved = state.displacement + newton.springs.imperfection
    directions = [
        np.stack([each.normals(each.vectors(moved)) for each in (gaps, *model.slips.get(i, ()))])
        for i, gaps in enumerate(model.contacts)
    ]
    own = slice(len(connections.springs.gap))  # without the end fittings
    joints, pressure = contact_results(
        deformed, connections, state.tensions[own], state.openings[own], state.applied, directions
    )
    if any(patch.joint.kind == "bonded" for patch in connections.patches):
        bonds = BondedJoints(deformed, connections)
        joints |= bonds.results(response.cauchy, _forces_on_bodies(newton, state))

    stress = nodal_stresses(mesh, response.cauchy)
    plastic = np.zeros(len(mesh.points))
    if response.history.any():
        flow = np.broadcast_to(response.history[..., 6:], response.stress.shape)
        plastic = np.maximum(nodal_stresses(mesh, flow)[:, 0], 0)
    doubts = [*_long_slides(newton, state), *_turned_supports(newton, state, stress)]
    return Solution(
        displacement=state.displacement[numbering.node_of],
        stress=stress,
        applied=resultant(places, state.applied + driving),
        reaction=resultant(places, reactions),
        iterations=newton.solver.iterations,
        joints=joints,
        bolts=bolt_results(model.structure, connections, _with_whole_shear(newton, state)),
        contact_pressure=pressure,
        warnings=(*connections.warnings, *(Reservation(text, "large-motion") for text in doubts)),
        point_stress=response.stress,
        unrotated_stress=nodal_stresses(mesh, response.stress),
        plastic_strain=plastic,
    )


def _forces_on_bodies(newton: Newton, state: State) -> Floats:
    """Of the loads and springs, on the mesh's nodes.

    Bonded nodes are one node to the solver. Its force goes to the side that it acts on at rest.
    """
    node_of, rows = newton.model.numbering.node_of, newton.model.connections.springs.rows

    def shared(forces: Floats, footprint: Floats) -> Floats:
        weights = footprint + 1e-100
        return forces[node_of] * (weights / np.bincount(node_of, weights)[node_of])[:, None]

    levels = newton.loading.at(state.factor)
    loaded = np.sum([abs(level) * loads.footprint for loads, level in levels], axis=0)
    sprung = (abs(rows).T @ np.abs(state.tensions[: rows.shape[0]])).reshape(-1, 3).sum(axis=1)
    resisted = (state.spring_rows.T @ state.tensions).reshape(-1, 3)
    return shared(state.applied, loaded) - shared(resisted, sprung)


def _with_whole_shear(newton: Newton, state: State) -> Floats:
    """The tensions, where a bolt's shear includes what its slanting tension carries."""
    tensions = state.tensions.copy()
    for bolt, row in zip(newton.model.bolts, newton.model.connections.bolt_rows, strict=False):
        tensions[row + 1 : row + 3] += tensions[row] * state.openings[row + 1 : row + 3] / bolt.grip
    return tensions


def _long_slides(newton: Newton, state: State) -> Iterator[str]:
    """Each contact point keeps the partner that it had at rest."""
    model = newton.model
    for index, gaps in enumerate(model.contacts):
        pairs, rows = model.connections.contacts[index], model.connections.contact_rows[index]
        vectors = gaps.vectors(state.displacement + newton.springs.imperfection)
        slides = np.linalg.norm(np.cross(vectors[:, 0], unit(gaps.normals(vectors))), axis=1)
        slide = slides[state.tensions[rows] != 0].max(initial=0)
        if slide > np.sqrt(6 * np.median(pairs.area)):
            yield (
                f'The faces of joint "{pairs.patch.joint.name}" slide {slide:.2g} mm, which is '
                "more than an element. Their pressure still acts where they first touched."
            )


def _turned_supports(newton: Newton, state: State, stress: Floats) -> Iterator[str]:
    """A node slides along the tangent of a curved support, and so leaves the curve."""
    model = newton.model
    mesh, node_of = model.structure.mesh, model.numbering.node_of
    for support in model.structure.supports if model.is_large else ():
        triangles = mesh.triangles_on(support.faces)
        if not (len(triangles) and {"normal", "radial"} & set(support.fix.split("+"))):
            continue
        corners, normals = mesh.triangles[triangles, :3], mesh.triangle_normals[triangles, :3]
        sides = mesh.points[np.roll(corners, 1, axis=1)] - mesh.points[corners]
        bends = (np.roll(normals, 1, axis=1) - normals) / np.linalg.norm(sides, axis=2)[..., None]
        turn = np.abs((bends * state.displacement[node_of[corners]]).sum(axis=2)).max()
        body = mesh.bodies[mesh.triangle_body[triangles[0]]]
        false_stress = typical_modulus(model.structure.materials[body]) * turn**2 / 2
        if support.stiffness is None and false_stress > _FALSE_STRESS * von_mises(stress).max():
            yield (
                f"The part turns {np.degrees(turn):.2g}° in {support.label}, whose directions stay "
                f"fixed. That stiffens it, and adds a false stress of up to {false_stress:.2g} MPa "
                "there. Draw the pin as a body, with a contact joint."
            )
