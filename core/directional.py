"""Printed, orthotropic and laminated solids in their own axes, behind one interface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.laminate import cracked, homogenise, is_balanced
from limbwright.core.orthotropic import Criterion, Orthotropic, failure_mode, usage

Limit = Literal["yield", "ultimate"]

# In the order of `Orthotropic.strengths`.
_AXIS_MODES = (
    *(f"{sense} along axis {axis}" for sense in ("tension", "compression") for axis in "123"),
    *(f"shear in plane {plane}" for plane in ("12", "23", "13")),
)
_PRINT_MODES = (
    *["tension in the layers"] * 2,
    "tension across the layers",
    *["compression in the layers"] * 2,
    "compression across the layers",
    "shear in the layers",
    *["shear between the layers"] * 2,
)
_PLY_MODES = (
    "fibre tension in the {} plies",
    "matrix cracking in the {} plies",
    "delamination by tension",
    "fibre compression in the {} plies",
    "matrix compression in the {} plies",
    "crushing through the thickness",
    "in-plane shear in the {} plies",
    *["delamination by shear"] * 2,
)


@dataclass(frozen=True, eq=False)
class DirectionalSolid:
    """Stresses are (n, 6) in the material's axes. A usage is one over the factor to failure."""

    stiffness: Floats
    strengths: Floats
    criterion: Criterion
    brittle: bool = True
    yield_share: float = 1.0  # of every strength

    def usage(self, stress: Floats, limit: Limit) -> Floats:
        used = usage(stress, self.strengths, self.criterion, self.brittle)
        return used / self.yield_share if limit == "yield" else used

    def mode(self, stress: Floats, limit: Limit) -> str:
        """How it fails under one stress (6,)."""
        return _AXIS_MODES[failure_mode(stress[None], self.strengths)[0]]

    def strength_along_first_axis(self, limit: Limit) -> float:
        """The lesser of those in tension and in compression."""
        return float(1 / self.usage(np.outer([1.0, -1.0], np.eye(6)[0]), limit).max())


class PrintedSolid(DirectionalSolid):
    """The same in every direction at right angles to axis 3, the build direction."""

    def usage(self, stress: Floats, limit: Limit) -> Floats:
        return super().usage(_in_principal_axes_of_layer(stress), limit)

    def mode(self, stress: Floats, limit: Limit) -> str:
        turned = _in_principal_axes_of_layer(stress[None])
        return _PRINT_MODES[failure_mode(turned, self.strengths)[0]]


def _in_principal_axes_of_layer(stress: Floats) -> Floats:
    xx, yy, zz, xy, yz, xz = stress.T
    mean, radius, zero = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy), np.zeros(len(stress))
    return np.column_stack([mean + radius, mean - radius, zz, zero, zero, np.hypot(yz, xz)])


@dataclass(frozen=True, eq=False, kw_only=True)
class LaminatedSolid(DirectionalSolid):
    """Its "yield" is the first failure of any ply. It ruptures when the cracked laminate fails."""

    names: tuple[str, ...]
    to_intact: Floats  # (plies, 6, 6)
    to_cracked: Floats

    def usage(self, stress: Floats, limit: Limit) -> Floats:
        first = self._by_ply(stress, self.to_intact).max(axis=0)
        if limit == "yield":
            return first
        return np.minimum(first, self._by_ply(stress, self.to_cracked).max(axis=0))

    def mode(self, stress: Floats, limit: Limit) -> str:
        states = [self.to_intact] if limit == "yield" else [self.to_intact, self.to_cracked]
        state = min(states, key=lambda each: self._by_ply(stress[None], each).max())
        ply = int(self._by_ply(stress[None], state).argmax())
        mode = failure_mode((state[ply] @ stress)[None], self.strengths)[0]
        return _PLY_MODES[mode].format(self.names[ply])

    def _by_ply(self, stress: Floats, to_plies: Floats) -> Floats:
        found = []
        for to_ply in to_plies:
            own = (to_ply @ stress.T).T  # each component in a row of memory
            # Tsai-Wu alone would let a pressure from the sides strengthen the fibres.
            fibres = -own[:, 0] / self.strengths[3]
            found.append(np.maximum(usage(own, self.strengths, self.criterion, True), fibres))
        return np.array(found)


def orthotropic_solid(constants: Orthotropic, criterion: Criterion) -> DirectionalSolid:
    return DirectionalSolid(np.linalg.inv(constants.compliance()), constants.strengths(), criterion)


def laminated_solid(
    ply: Orthotropic, layup: Sequence[float], criterion: Criterion
) -> LaminatedSolid:
    intact, broken = (homogenise(c, layup) for c in (ply.compliance(), cracked(ply.compliance())))
    paired = is_balanced(layup)
    return LaminatedSolid(
        intact.stiffness,
        ply.strengths(),
        criterion,
        names=tuple(f"±{abs(a):g}°" if paired and a % 90 else f"{a:g}°" for a in intact.to_ply),
        to_intact=np.array(list(intact.to_ply.values())),
        to_cracked=np.array(list(broken.to_ply.values())),
    )


def printed_solid(
    moduli: tuple[float, float],
    poisson_ratio: float,
    tensile: tuple[float, float],
    compressive: float | None,
    layer_shear: float | None,
    criterion: Criterion,
) -> DirectionalSolid:
    """Each pair is in the layers, then across them."""
    (along, across), ratio = moduli, poisson_ratio
    compliance = np.diag([1 / along, 1 / along, 1 / across, 0, 0, 0])
    compliance[:3, :3] -= (1 - np.eye(3)) * ratio / max(moduli)
    compliance[3, 3] = 2 * (compliance[0, 0] - compliance[0, 1])
    compliance[4, 4] = compliance[5, 5] = 2 * (1 + ratio) / across
    tension = np.array([tensile[0], *tensile])
    compression = np.minimum(tension, compressive or math.inf)
    shear = np.sqrt(tension * compression / 3)
    shear[1:] = layer_shear or shear[2]
    strengths = np.concatenate([tension, compression, shear])
    return PrintedSolid(np.linalg.inv(compliance), strengths, criterion)
