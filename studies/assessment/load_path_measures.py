"""What a walk up the load line showed: collapse, plastic strain and the permanent set."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.fea.elements.surface import surface_points
from limbwright.fea.model.load_path import CurvePoint, LoadPath
from limbwright.fea.model.loads import Force
from limbwright.fea.model.solution import Solution
from limbwright.fea.model.stress import von_mises
from limbwright.fea.post.error_estimate import ElementErrors, element_errors
from limbwright.results.model.case import LoadCurve
from limbwright.studies.assessment.measurement import Doubt, ErrorMap, Measurement
from limbwright.studies.assessment.survey import Survey
from limbwright.studies.solving.solved_case import SolvedCase

_LEAST_ERROR = 0.01  # of a limit load, which the steps and the elements both overstate a little
# Elements that are longer than a hinge cannot form it, and the error then outgrows its estimate.
_LOCKING = 4.0
# A hinge in a few large elements may look smooth all the same. Large is a share of their body.
_FEW_ELEMENTS, _LARGE_ELEMENT = 8.0, 1e-3
_SET_OVER_LOAD = 10.0  # beyond yield the set grows about this much faster than the load
_TAKES_PART = 0.3  # of the highest plastic strain


def load_curve(case: SolvedCase) -> LoadCurve | None:
    if not (path := case.plastic_path or case.elastic_path):
        return None
    own = abs(case.planned.factor)

    def rescaled(points: tuple[CurvePoint, ...]) -> tuple[CurvePoint, ...]:
        return tuple(replace(point, factor=abs(point.factor) / own) for point in points)

    points, limit = rescaled(path.curve), path.limit_factor and abs(path.limit_factor) / own
    if not case.plastic_path and path.status == "reached":  # the path may serve heavier cases too
        points = tuple(p for p in points if p.factor < 1.0001 * case.planned.safety_factor)
    return LoadCurve(
        points,
        rescaled(path.unloading_curve),
        None if path.first_yield_factor is None else abs(path.first_yield_factor) / own,
        limit,
        path.max_permanent_set,
    )


class LoadPathMeasures:
    def __init__(self, case: SolvedCase, survey: Survey) -> None:
        self._case, self._survey = case, survey

    def in_place_of(self, elastic: Mapping[str, Measurement]) -> dict[str, Measurement]:
        """A body that flows is judged by the load that it carries, and no longer by its stress."""
        path, shared, found = self._case.plastic_path, self._survey.shared, dict(elastic)
        strain = path.last.plastic_strain if path else None
        if not (path and strain is not None and self._case.planned.may_yield and strain.any()):
            return found
        for body, nodes in shared.nodes.items():
            before = elastic[body]
            if not strain[nodes].max() > 0:
                continue
            if self._case.planned.kind == "limit":
                del found[body]
            elif strain[nodes].max() > _TAKES_PART * strain.max() or before.kind == "yield":
                found[body] = replace(self._carried(path), kind=before.kind, body=body)
        return found

    def collapse(self) -> Iterator[Measurement]:
        case = self._case
        path = case.plastic_path or case.elastic_path
        if not path:
            return
        is_told = case.planned.may_yield and path.collapse == "rupture"  # by its body's check
        strengths = (self._survey.shared.strengths[body] for body in case.structure.mesh.bodies)
        is_too_high = not case.theory.plasticity and any(each.is_ductile for each in strengths)
        if case.planned.kind == "limit" and is_too_high:
            carried = self._carried(path)
            text = "plasticity is switched off, and it may yield and collapse far sooner"
            yield replace(carried, doubts=(*carried.doubts, Doubt("plasticity", text, low=0.0)))
        elif case.planned.kind == "limit" or not (path.status == "reached" or is_told):
            yield self._carried(path)
        elif case.loading.rolls and case.planned.kind == "ultimate" and not is_told:
            yield self._carried(path)  # in place of a buckling factor

    def permanent_set(self) -> Iterator[Measurement]:
        planned, path = self._case.planned, self._case.plastic_path
        name, limit = planned.name, planned.max_permanent_set
        if limit is None or not (path or planned.unload):
            return
        if not path or path.permanent_set is None:
            note = path.reason.removesuffix(".") if path else "plasticity is switched off"
            yield Measurement("permanent set", None, limit, name, None, note, "at_most", "mm")
            return
        value = max([path.max_permanent_set or 0.0, *self._shortening(path.permanent_set)])
        errors = self._errors(self._case.working[0].solution)
        error = min(_SET_OVER_LOAD * errors.stiffness_error, 0.9)
        yield Measurement(
            *("permanent set", value, limit, name, None, "", "at_most", "mm"),
            error=error,
            error_map=ErrorMap.of_stiffness(errors, self._case.structure.mesh, error),
        )

    def _carried(self, path: LoadPath) -> Measurement:
        planned, doubts = self._case.planned, list[Doubt]()
        value = abs(path.curve[-1].factor / planned.factor) if path.curve else 0.0
        if path.collapse == "rupture":
            note = "its plastic strain reaches the limit at this factor"
        elif path.collapse:
            note = f"it collapses by {path.collapse} at this factor"
        elif path.status == "reached":
            note = "it carries this factor, and no higher one was tried"
        else:
            note = "the solve did not converge beyond this factor"
            doubts.append(Doubt("not-converged", note, high=math.inf))
        if path.first_yield_factor is not None:
            note += f"; first yield is at {abs(path.first_yield_factor / planned.factor):.3g}"
        doubts += self._unknown_hardening(path)
        error, errors = self._band_of_limit(path.last)
        return Measurement(
            *("collapse", value, planned.safety_factor, planned.name, None, note),
            error=error,
            error_map=ErrorMap.of_stiffness(errors, self._case.structure.mesh, error),
            doubts=tuple(doubts),
        )

    def _unknown_hardening(self, path: LoadPath) -> Iterator[Doubt]:
        """Without an elongation a material was taken not to harden, though it may."""
        shared, strain = self._survey.shared, path.last.plastic_strain
        if strain is None or not strain.any():
            return
        material = shared.strengths[
            shared.mesh.bodies[shared.mesh.node_body[strain.argmax()]]
        ].material
        gain = material.ultimate_strength / material.elastic_limit
        if gain > 1 and not (material.elongation or material.stress_strain):
            text = f"how {material.name} hardens is not known. Give it an elongation"
            yield Doubt("no-hardening-data", text, high=gain)

    def _errors(self, of: Solution) -> ElementErrors:
        return element_errors(
            self._case.structure, of.displacement, of.material_stress, of.point_stress
        )

    def _band_of_limit(self, last: Solution) -> tuple[float, ElementErrors]:
        """With the errors by which to refine. Coarse elements overstate a limit load."""
        errors, least, mesh = self._errors(last), 0.0, self._case.structure.mesh
        strain, stress = last.plastic_strain, last.point_stress
        if strain is not None and stress is not None and strain.any():
            corners = mesh.points[mesh.tets[:, :4]]
            volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
            flow = volumes * strain[mesh.tets].mean(axis=1)
            flow /= flow.sum()
            # Weighted by flow as well, so that the elastic rest does not hide a coarse hinge.
            energy = flow * errors.stress**2 / (flow @ (von_mises(stress) ** 2).mean(axis=1))
            errors = max(errors, replace(errors, energy=energy), key=lambda e: e.stiffness_error)
            shares = volumes / np.bincount(mesh.tet_body, volumes)[mesh.tet_body]
            if flow @ shares > _LARGE_ELEMENT:
                least = _FEW_ELEMENTS * float(flow @ flow)  # over the number that flow
        estimate = errors.stiffness_error
        return min(max(_LEAST_ERROR + estimate + _LOCKING * estimate**2, least), 0.9), errors

    def _shortening(self, remaining: Floats) -> Iterator[float]:
        """Between the ball joints of a rig, by the rigid motion of the loaded faces."""
        mesh = self._case.structure.mesh
        for load in self._case.loading.loads:
            if isinstance(load, Force) and load.through and load.towards:
                points = surface_points(mesh, mesh.triangles_on(load.faces))
                along = np.array(load.force) / np.linalg.norm(load.force)
                unit_force = points.spread(along, np.cross(load.through - points.centroid, along))
                yield abs(float(np.vdot(points.to_nodes(unit_force, len(mesh.points)), remaining)))
