"""What an analysis returns. Fields are at the nodes of the structure's mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.fea.model.stress import principal_stresses, von_mises

SLIP_ACCURACY = 0.005  # of a factor on slip


@dataclass(frozen=True)
class Resultant:
    force: Vector
    moment: Vector  # about the origin

    def scaled(self, factor: float) -> "Resultant":
        force, moment = factor * np.array([self.force, self.moment])
        return Resultant(as_vector(force), as_vector(moment))


@dataclass(frozen=True)
class JointResult:
    bodies: tuple[str, str]
    kind: str
    load: Resultant  # what the second body does to the first
    area: float
    closed_area: float
    max_pressure: float | None  # None where bonded; in a sliding joint, the largest push or pull
    push: float = 0.0  # the sum of the pressure over its area
    max_slip: float | None = None  # with friction, as the next three are
    stuck_area: float | None = None
    # On its shear, up to slip: of the joint by itself; and of the parts that only friction holds.
    slip_factor: float | None = None
    holding_factor: float | None = None


@dataclass(frozen=True)
class BoltResult:
    tension: float
    shear: float
    shears: tuple[float, float] = (0.0, 0.0)  # with their signs, along two fixed directions
    moments: tuple[float, float] = (0.0, 0.0)  # that bend its middle, about those directions
    # That the shears add at its head, and take away at its nut.
    end_moments: tuple[float, float] = (0.0, 0.0)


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
    # Only a nonlinear solution has the rest. Its stress does not follow from its displacement.
    # The first two are in axes that turn with the material.
    point_stress: Floats | None = None  # (elements, 4, 6) at the quadrature points, unaveraged
    unrotated_stress: Floats | None = None  # (nodes, 6)
    plastic_strain: Floats | None = None  # (nodes,) equivalent

    @property
    def material_stress(self) -> Floats:
        """(nodes, 6) in axes that turn with the material."""
        return self.stress if self.unrotated_stress is None else self.unrotated_stress

    @cached_property
    def von_mises(self) -> Floats:
        return von_mises(self.stress)

    @cached_property
    def principal_stresses(self) -> Floats:
        """(nodes, 3), largest first."""
        return principal_stresses(self.stress)

    @cached_property
    def max_displacement(self) -> float:
        return float(np.linalg.norm(self.displacement, axis=1).max())

    @property
    def has_slipped_away(self) -> bool:
        """Whether friction lets go of a part, or nearly, so that a tether gives this solution."""
        factors = (joint.holding_factor for joint in self.joints.values())
        return any(factor is not None and factor < 1 + SLIP_ACCURACY for factor in factors)

    def scaled(self, factor: float) -> "Solution":
        """Under the loads times `factor`. This holds only for a linear model."""
        pressure = None if self.contact_pressure is None else factor * self.contact_pressure
        joints = {}
        for name, joint in self.joints.items():
            peak = None if joint.max_pressure is None else abs(factor) * joint.max_pressure
            joints[name] = replace(joint, load=joint.load.scaled(factor), max_pressure=peak)
        return replace(
            self,
            displacement=factor * self.displacement,
            stress=factor * self.stress,
            applied=self.applied.scaled(factor),
            reaction=self.reaction.scaled(factor),
            joints=joints,
            contact_pressure=pressure,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    values: tuple[float, ...]  # rising: buckling factors, or frequencies in Hz
    shapes: Floats  # (modes, nodes, 3), each with a largest displacement of 1

    @classmethod
    def normalised(cls, values: Floats, shapes: Floats) -> "Modes":
        sizes = np.linalg.norm(shapes, axis=2).max(axis=1)
        return cls(tuple(values.tolist()), shapes / sizes[:, None, None])
