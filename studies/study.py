"""A study, and the two ways to run it: until its checks are decided, or its figures settle."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from limbwright.geometry.kernel import CAD
from limbwright.meshing.generate import MESHER
from limbwright.studies.planning.definition import StudyDefinition

if TYPE_CHECKING:
    from limbwright.geometry.model import Model
    from limbwright.meshing.mesh import Mesh
    from limbwright.results.result import RunResult
    from limbwright.studies.refinement.result import Convergence

# Is told what begins now, and the share of the run that is done.
Progress = Callable[[str, float], None]


class Study(StudyDefinition):
    """A model with its loads and requirements.

    `data` is the content of a study file, whose paths start from `folder`.

    >>> study = Study.load("pylon").with_values({"person.mass": "176 lb"})
    >>> round(study.file.person.mass)
    80
    """

    def run(
        self,
        *,
        model: Model | None = None,
        mesh: Mesh | None = None,
        progress: Progress = lambda doing, share: None,
        on_model: Callable[[Model], None] = lambda model: None,
    ) -> RunResult:
        """Build, mesh, solve and check, with a finer mesh or more physics wherever in doubt.

        A `model`, or a model and its `mesh`, skip their steps, and a mesh that is given is not
        refined. `on_model` is called as soon as the model and the plan are known to be sound.
        """
        _start(model, mesh, progress)
        from limbwright.studies.pipeline import run_study
        from limbwright.studies.refinement.settling import Settling

        goal = Settling.of(self.file.analysis, may_refine=mesh is None)
        return run_study(self, goal, model, mesh, progress, on_model)

    def converge(self, **options: Any) -> Convergence:
        """Run on finer and finer meshes. The options are those of `converge`."""
        return converge(self, **options)


def converge(
    study: Study,
    *,
    tolerance: float = 2.0,
    uniform: bool = False,
    quantities: Sequence[str] = (),
    max_meshes: int = 7,
    max_unknowns: int = 1_500_000,
    max_minutes: float | None = None,
    model: Model | None = None,
    progress: Progress = lambda doing, share: None,
    on_model: Callable[[Model], None] = lambda model: None,
) -> Convergence:
    """Refine until each quantity is within `tolerance` percent, or is shown to be singular.

    `quantities` are names or patterns such as "bodies.pin.*"; by default all are followed.
    """
    _start(model, None, progress)
    from limbwright.studies.pipeline import run_study
    from limbwright.studies.refinement.convergence import Converging, Options

    budget = {"max_meshes": max_meshes, "max_unknowns": max_unknowns, "max_minutes": max_minutes}
    options = Options.parse({"tolerance": tolerance, **budget})
    patterns = [quantities] if isinstance(quantities, str) else quantities
    goal = Converging(study.file.analysis, options, uniform, patterns)
    return goal.convergence(run_study(study, goal, model, None, progress, on_model))


def _start(model: Model | None, mesh: Mesh | None, progress: Progress) -> None:
    """The solver is loaded while the child processes import their kernels."""
    if model is None:
        CAD.start()
    if mesh is None:
        MESHER.start()
    progress("Building the model", 0.0)
    importlib.import_module("limbwright.studies.pipeline")
    importlib.import_module("limbwright.studies.solving.rehearsal").REHEARSAL.begin()
