"""What a run gave."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbwright.core.errors import Finding, Reservation, as_findings
from limbwright.results.model.checks import CheckResult, Verdict, governing_check, verdict_of

if TYPE_CHECKING:
    from limbwright.core.materials import Material
    from limbwright.core.sn_curve import SNCurve
    from limbwright.fea.model.solution import Modes
    from limbwright.fea.model.structure import Structure
    from limbwright.geometry.design import HandValue
    from limbwright.geometry.model import Model
    from limbwright.meshing.mesh import Mesh
    from limbwright.results.model.case import CaseResult


@dataclass(frozen=True)
class PartResult:
    role: str
    material: Material | None
    volume: float
    mass: float | None  # in kg; None without a density
    curve: SNCurve | None = None  # where fatigue was checked


@dataclass(frozen=True)
class Comparison:
    """A closed-form value beside the same quantity from the analysis."""

    hand: HandValue
    analysis: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Vibration:
    mesh: Mesh
    modes: Modes
    structure: Structure | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """`mesh` is the finest of the whole model. Each case has that on which it was last solved."""

    name: str
    model: Model
    mesh: Mesh
    cases: Mapping[str, CaseResult]
    checks: tuple[CheckResult, ...]  # of every case, and the design's own
    parts: Mapping[str, PartResult] = field(default_factory=dict)
    title: str = ""
    vibration: Vibration | None = None  # on the first set of supports
    comparisons: tuple[Comparison, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    input_files: tuple[Path, ...] = ()  # which saving leaves alone
    timings: Mapping[str, float] = field(default_factory=dict)  # in seconds
    inputs: Mapping[str, Any] = field(default_factory=dict)  # resolved, fit for JSON
    cost: Mapping[str, Any] | None = None  # the cost sheet, fit for JSON
    refinement: Mapping[str, Any] | None = None  # the meshes that it took, fit for JSON

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings, each with its `code`, `severity`, `subject` and `text`."""
        return as_findings(self.warnings)

    @property
    def reservations(self) -> tuple[str, ...]:
        """Those of the warnings that limit what the verdict means."""
        return tuple(warning for warning in self.warnings if isinstance(warning, Reservation))

    @property
    def governing(self) -> CheckResult | None:
        """The worst failure; or else the nearest undecided check, or the least margin."""
        return governing_check(self.checks)

    @property
    def mass(self) -> float | None:
        """Of every part that has a density, meshed or not."""
        masses = [part.mass for part in self.parts.values() if part.mass is not None]
        return sum(masses) if masses else None

    @property
    def frequencies(self) -> tuple[float, ...]:
        """In Hz."""
        return self.vibration.modes.values if self.vibration else ()
