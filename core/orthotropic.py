"""An orthotropic solid in its own axes: its stiffness, and when it fails.

Stresses are ordered 11, 22, 33, 12, 23, 13.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from limbwright.core.arrays import Floats, Integers
from limbwright.core.schema import Schema
from limbwright.core.units import Stiffness, Stress

Positive = Annotated[Stress, Field(gt=0)]
Criterion = Literal["tsai-wu", "max-stress"]

_TOUGHEST, _TWO_PLIES = 10.0, 0.25  # N/mm, and mm
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


class Orthotropic(Schema):
    """Elastic constants and strengths in MPa. What is left out makes axis 3 the same as axis 2."""

    e1: Positive = Field(description="Modulus along axis 1, the fibre")
    e2: Positive
    e3: Positive | None = None
    g12: Positive
    g13: Positive | None = None
    g23: Positive | None = None
    nu12: float = Field(description="Contraction along 2 under a pull along 1")
    nu13: float | None = None
    nu23: float = 0.4
    xt: Positive = Field(description="Tensile strength along axis 1")
    xc: Positive = Field(description="Compressive strength along axis 1, as a positive number")
    yt: Positive
    yc: Positive
    zt: Positive | None = None
    zc: Positive | None = None
    s12: Positive = Field(description="Shear strength")
    s13: Positive | None = None
    s23: Positive | None = Field(None, description="By default the least of s12, yt and zt")
    g1c: Stiffness | None = Field(None, gt=0, description="Toughness between plies, in opening")
    g2c: Stiffness | None = Field(None, gt=0, description="Toughness between plies, in sliding")

    @model_validator(mode="after")
    def _question(self) -> Self:
        if self.nu23 <= -1 or np.linalg.eigvalsh(self.compliance())[0] <= 0:
            raise ValueError(
                f"nu12 = {self.nu12:g}: with nu13, nu23 and these moduli, the material would give "
                "out energy when strained. Each nu_ij is the contraction along j under a pull "
                "along i, and is under the root of e_i / e_j"
            )
        moduli = 1 / np.diag(self.compliance())
        names = ("xt", "yt", "zt", "xc", "yc", "zc", "s12", "s23", "s13")
        for name, value, modulus in zip(
            names, self.strengths(), [*moduli[:3], *moduli], strict=True
        ):
            if not 2e-5 * modulus <= value <= modulus / 4:
                raise ValueError(
                    f"{name} = {value:g} MPa: implausible beside a modulus of {modulus:g} MPa in "
                    'that direction. A bare number is in MPa, and "126 GPa" is accepted'
                )
        for name in ("g1c", "g2c"):
            if (getattr(self, name) or 0) > _TOUGHEST:
                raise ValueError(
                    f"{name} = {getattr(self, name):g}: implausibly tough. A bare number is in "
                    'N/mm, which is kJ/m², and "220 J/m^2" is accepted'
                )
        return self

    def toughness(self) -> tuple[float, float]:
        """In modes I and II. Without data, that of a strength averaged over two plies."""
        matrix, strengths = self.compliance(), self.strengths()
        ahead, through = matrix[0, 0], matrix[2, 2]
        sliding = np.sqrt(ahead / 2 * (np.sqrt(ahead * through) + matrix[0, 2] + matrix[5, 5] / 2))
        opening, reach = sliding * np.sqrt(through / ahead), np.pi * _TWO_PLIES / 2
        return (
            self.g1c or float(opening * reach * strengths[2] ** 2),
            self.g2c or float(sliding * reach * strengths[8] ** 2),
        )

    def compliance(self) -> Floats:
        e3 = self.e3 or self.e2
        g23 = self.g23 or min(self.e2, e3) / (2 * (1 + self.nu23))
        matrix = np.diag(1 / np.array([self.e1, self.e2, e3, self.g12, g23, self.g13 or self.g12]))
        matrix[0, 1] = matrix[1, 0] = -self.nu12 / self.e1
        matrix[0, 2] = matrix[2, 0] = -(self.nu12 if self.nu13 is None else self.nu13) / self.e1
        matrix[1, 2] = matrix[2, 1] = -self.nu23 / self.e2
        return matrix

    def strengths(self) -> Floats:
        """Three in tension, three in compression and three in shear, in the order of stresses."""
        zt, zc = self.zt or self.yt, self.zc or self.yc
        shear = self.s12, self.s23 or min(self.s12, self.yt, zt), self.s13 or self.s12
        return np.array([self.xt, self.yt, zt, self.xc, self.yc, zc, *shear])


def shares(stress: Floats, strengths: Floats) -> Floats:
    """(n, 9): each stress over each of the nine strengths that it could exhaust."""
    return np.hstack([stress[:, :3], -stress[:, :3], np.abs(stress[:, 3:])]) / strengths


def failure_mode(stress: Floats, strengths: Floats) -> Integers:
    """Which of the nine strengths is most nearly used up."""
    return shares(stress, strengths).argmax(axis=1)


def usage(stress: Floats, strengths: Floats, criterion: Criterion, brittle: bool) -> Floats:
    """One over the factor on each stress (n, 6) at which the material fails."""
    if criterion == "max-stress":
        return shares(stress, strengths).max(axis=1)
    tension, compression, shear = strengths.reshape(3, 3)
    linear = stress[:, :3] @ (1 / tension - 1 / compression)
    # With interaction terms of −½ √(Fii Fjj), equal strengths give von Mises.
    a, b, c, d, e, f = stress.T / np.r_[np.sqrt(tension * compression), shear][:, None]
    quadratic = ((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2 + d * d + e * e + f * f
    used = (linear + np.sqrt(linear**2 + 4 * quadratic)) / 2
    return _with_pull(used, stress, tension) if brittle else used


def _with_pull(used: Floats, stress: Floats, tension: Floats) -> Floats:
    """That surface may be open to a pull in all directions, under which a brittle solid breaks."""
    scale = np.sqrt(tension)
    scaled = stress / (scale[[0, 1, 2, 0, 1, 0]] * scale[[0, 1, 2, 1, 2, 2]])
    # The pull is less than `used` where their difference is positive definite.
    (a, b, c), (d, e, f) = used - scaled[:, :3].T, -scaled[:, 3:].T
    minor = a * b - d * d
    is_less = (a > 0) & (minor > 0) & (c * minor + 2 * d * e * f - a * e * e - b * f * f > 0)
    could_govern = ~is_less & np.isfinite(used)
    if not could_govern.any():
        return used
    pull = np.linalg.eigvalsh(scaled[could_govern][:, _TENSOR])[:, -1]
    used[could_govern] = np.maximum(used[could_govern], pull)
    return used
