"""Cases that need more physics than a linear solution has: large displacements, and yield."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from limbwright.core.materials import Material
from limbwright.fea.analysis import Analysis
from limbwright.fea.model.load_path import Imperfection, LoadPath, RollOver
from limbwright.fea.model.loads import Load, Platform
from limbwright.fea.model.solution import Solution
from limbwright.fea.model.stress import von_mises
from limbwright.meshing.mesh import Mesh
from limbwright.studies.planning.plan import PlannedCase
from limbwright.studies.solving.instants import Instant
from limbwright.studies.solving.stability import Stability

NEGLIGIBLE_CHANGE = 0.02  # of a stress
OVERLOAD = 1.5  # times the required load; a search for collapse ends there
JUST_BEYOND = 1.1  # the same where only stability is in doubt; it covers the error of the mesh
# The bow of a strut, and the dent of a wall, over half a wave of its mode.
_BOW, _DENT = 1 / 1000, 1 / 50
REMOTE_BUCKLING = 20.0  # times the required load
_SHARE_OF_ELONGATION = 0.5  # the most plastic strain that any limit allows


@dataclass(frozen=True)
class Needs:
    """Why a case needs each theory. An empty reason means that it does not."""

    large_displacement: str = ""
    plasticity: str = ""

    def __or__(self, other: "Needs") -> "Needs":
        return Needs(
            self.large_displacement or other.large_displacement, self.plasticity or other.plasticity
        )


def lever_shortening(mesh: Mesh, solution: Solution) -> float:
    """The share by which a stress may change at third order, as that of a bent cantilever does."""
    return 1.2 * (solution.max_displacement / mesh.diagonal) ** 2


def second_order_change(mesh: Mesh, instant: Instant, materials: Mapping[str, Material]) -> float:
    """The share by which large displacements would change the higher stresses."""
    if instant.second_order is None:
        return 0.0
    stress = von_mises(instant.stress)
    usage = stress / np.array([materials[b].elastic_limit for b in mesh.bodies])[mesh.node_body]
    peaks = np.zeros(len(mesh.bodies))
    np.maximum.at(peaks, mesh.node_body, usage)
    is_high = usage > np.maximum(peaks[mesh.node_body] / 2, usage.max() / 5)
    changed = von_mises(instant.stress[is_high] + instant.second_order.stress[is_high])
    change = np.abs(changed - stress[is_high]) * usage[is_high] / stress[is_high]
    share = change / peaks[mesh.node_body[is_high]]
    return float(share.max(initial=0)) + lever_shortening(mesh, instant.solution)


def imperfection_for(
    case: PlannedCase, stability: Stability | None, solution: Solution, stated: float | None
) -> Imperfection | None:
    if not stability or stability.breaks_symmetry or stated == 0:
        return None
    if not 0 < stability.factor < REMOTE_BUCKLING * case.safety_factor:
        return None
    usual = stability.half_wave * (_DENT if stability.is_local else _BOW)
    return Imperfection.adverse(stability.modes.shapes[0], stated or usual, solution)


def strain_limit(case: PlannedCase, materials: Iterable[Material], percent: float) -> float:
    """The plastic strain that counts as failure. A limit case may harden to its elongation."""
    ductile = [material for material in materials if material.flow_curve]
    if case.kind == "limit" and any(len(material.flow_curve) > 1 for material in ductile):
        return math.inf
    return (
        min([percent, *(_SHARE_OF_ELONGATION * m.elongation for m in ductile if m.elongation)])
        / 100
    )


def follow_loads(
    analysis: Analysis,
    loads: tuple[Load, ...],
    factors: Iterable[float],
    linear: Mapping[float, Solution],
    *,
    is_large: bool = True,
    is_plastic: bool = False,
    imperfection: Imperfection | None = None,
    overload: float = 1.0,
    unload: bool = False,
    strain_limit: float = math.inf,
) -> LoadPath:
    from limbwright.fea.nonlinear.analysis import NonlinearAnalysis

    nonlinear = NonlinearAnalysis(analysis, is_large, is_plastic, imperfection)
    stops = sorted(factors, key=abs)
    is_alone = len(stops) == 1
    path = nonlinear.solve(
        loads,
        stops,
        overload=overload,
        unload=unload and is_alone,
        strain_limit=strain_limit,
        warm_start=linear,
    )
    if unload and not is_alone:  # from the working load, which is the lowest
        back = nonlinear.solve(loads, stops[:1], unload=True, warm_start=linear)
        path = replace(path, permanent_set=back.permanent_set, unloading_curve=back.unloading_curve)
    for stage, seconds in nonlinear.timings.items():
        analysis.timings[stage] += seconds
    return path


def roll_over(analysis: Analysis, platforms: tuple[Platform, ...]) -> RollOver:
    from limbwright.fea.nonlinear.analysis import NonlinearAnalysis

    nonlinear = NonlinearAnalysis(analysis, plasticity=False)
    shape = nonlinear.roll(platforms)
    for stage, seconds in nonlinear.timings.items():
        analysis.timings[stage] += seconds
    return shape
