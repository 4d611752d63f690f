"""What an analysis returns. Fields are at the nodes of the structure's mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Floats, Vector
from limbwright.fea.stress import principal_stresses, von_mises


@dataclass(frozen=True)
class Resultant:
    force: Vector
    moment: Vector  # about the origin


@dataclass(frozen=True)
class JointResult:
    bodies: tuple[str, str]
    kind: str
    load: Resultant  # what the second body does to the first
    area: float
    closed_area: float
    max_pressure: float | None  # None where bonded


@dataclass(frozen=True)
class BoltResult:
    tension: float
    shear: float


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    displacement: Floats  # (nodes, 3)
    stress: Floats  # (nodes, 6): xx, yy, zz, xy, yz, xz
    applied: Resultant
    reaction: Resultant  # from the solved field
    iterations: int = 0
    joints: Mapping[str, JointResult] = field(default_factory=dict)
    bolts: Mapping[str, BoltResult] = field(default_factory=dict)
    contact_pressure: Floats | None = None  # (nodes,)
    warnings: tuple[str, ...] = ()

    @cached_property
    def von_mises(self) -> Floats:
        return von_mises(self.stress)

    @cached_property
    def principal_stresses(self) -> Floats:
        """(nodes, 3), largest first."""
        return principal_stresses(self.stress)

    @property
    def max_displacement(self) -> float:
        return float(np.linalg.norm(self.displacement, axis=1).max())


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    values: tuple[float, ...]  # rising: buckling factors, or frequencies in Hz
    shapes: Floats  # (modes, nodes, 3), each with a largest displacement of 1
