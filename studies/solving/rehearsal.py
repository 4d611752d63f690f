"""Solving two elements while the model is built and meshed, so that its kernels are ready.

The first time after an install that compiles them, and afterwards it loads them. Run as a
program, it compiles them all.
"""

import atexit
import contextlib
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from limbwright.fea.analysis import Analysis
from limbwright.fea.elements.recovery import element_stresses, nodal_stresses
from limbwright.fea.elements.stretching import stretching
from limbwright.fea.elements.surface import unit
from limbwright.fea.model.loads import Force
from limbwright.fea.model.structure import Isotropic, Joint, Structure, Support
from limbwright.meshing.mesh import TET_EDGES, Mesh
from limbwright.studies.inputs.study_file import AnalysisTable
from limbwright.studies.planning.plan import Plan

_FACES = (
    (0, 2, 1, 6, 5, 4),
    (0, 1, 3, 4, 8, 7),
    (1, 2, 3, 5, 9, 8),
    (2, 0, 3, 6, 7, 9),
)
_LOAD = Force((3,), (0.0, 0.0, -1.0))


class Rehearsal:
    """Each piece is rehearsed once in a process, in a thread beside the one that waits for CAD."""

    def __init__(self) -> None:
        self._begun: set[Callable[[], None]] = set()
        self._last: threading.Thread | None = None
        atexit.register(self._halt)

    def begin(self, plan: Plan | None = None, settings: AnalysisTable | None = None) -> None:
        """What every study needs; or, given its plan, what that is sure to need."""
        pieces = [_elements]
        if plan and settings and settings.solver == "fast":
            rolls = any(loading.rolls for loading in plan.loadings)
            has_contact = any(joint.kind == "contact" for joint in plan.joints)
            pieces.append(_contact if has_contact or rolls else _one_body)
            if rolls or True in (settings.large_displacement, settings.plasticity):
                pieces.append(_load_path)
        if fresh := [piece for piece in pieces if piece not in self._begun]:
            self._begun.update(fresh)
            self._last = threading.Thread(target=_in_turn, args=(self._last, fresh), daemon=True)
            self._last.start()

    def wait(self) -> None:
        """Some of numba's threading layers abort if two threads enter them."""
        if self._last:
            self._last.join()

    def _halt(self) -> None:
        """The compiler must not be at work while the interpreter ends."""
        if self._last and self._last.is_alive():
            global_compiler_lock.acquire()


REHEARSAL = Rehearsal()


def _in_turn(before: threading.Thread | None, pieces: list[Callable[[], None]]) -> None:
    if before:
        before.join()
    for piece in pieces:
        with contextlib.suppress(Exception):  # the real solve meets it again, and reports it
            piece()


def _elements() -> None:
    structure = _two_elements()
    mesh = structure.mesh
    nodal_stresses(mesh, element_stresses(structure, mesh.points)[0])
    stretching(structure, mesh.points)
    Analysis(structure).elastic_forces(mesh.points)


def _one_body() -> None:
    Analysis(replace(_two_elements(), joints=())).solve([_LOAD])


def _contact() -> None:
    Analysis(_two_elements()).solve([_LOAD])


def _load_path() -> None:
    from limbwright.fea.nonlinear.analysis import NonlinearAnalysis

    NonlinearAnalysis(Analysis(_two_elements())).solve([_LOAD])


def _two_elements() -> Structure:
    """One rests on the other, and each is held by a side."""
    upper = 10.0 * np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    corners = np.array([upper, upper[[0, 2, 1, 3]] * [1, 1, -1]])
    points = np.concatenate([corners, corners[:, TET_EDGES].mean(axis=2)], axis=1).reshape(-1, 3)
    triangles = np.vstack([_FACES, np.add(_FACES, 10)])
    sides = points[triangles[:, 1:3]] - points[triangles[:, :1]]
    mesh = Mesh(
        *(("upper", "lower"), points, np.arange(20).reshape(2, 10), np.arange(2), triangles),
        triangle_face=np.arange(1, 9),
        triangle_normals=np.repeat(unit(np.cross(sides[:, 0], sides[:, 1]))[:, None], 6, axis=1),
        triangle_twin=np.array([4, -1, -1, -1, 0, -1, -1, -1]),
        lines=np.zeros((0, 3), int),
        line_edge=np.zeros(0, int),
    )
    materials = dict.fromkeys(mesh.bodies, Isotropic(1000.0, 0.3))
    return Structure(mesh, materials, (Support((2, 6)),), (Joint(("upper", "lower"), "contact"),))


if __name__ == "__main__":
    for piece in (_elements, _one_body, _contact, _load_path):
        piece()
