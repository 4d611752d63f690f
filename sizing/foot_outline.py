"""The side view of a spring foot. A point is a complex number: forward + 1j * up, in mm.

The leaf leaves its mount heading backward, turns through a C, and runs out on the sole, to
which it is glued. The sole reaches from heel to toe, and its free rear half is the heel spring.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline

from limbwright.core.arrays import Floats

Points = NDArray[np.complexfloating]

# Ahead of the pyramid's axis, as shares of the foot's length.
HEEL, _HEEL_PAD, _ARCH, _BALL, TOE = -0.3, -0.24, 0.15, 0.5, 0.7
_BOND = (0.17, 0.51)
# Above the floor, likewise.
_HEEL_SPRING, _ARCH_RISE, _TOE_SPRING = 0.006, 0.02, 0.013
_SWEEP = 1.5  # the radius of the arc from the C onto the sole, likewise

# Ahead of that axis, in mm: the mount's rear, and the front of its collar.
MOUTH, COLLAR = -24.0, -7.0
MOUNT_LENGTH, TOE_THICKNESS = 63.0, 5.8
_LEAF_TIP, _NOSE_SLOPE = 1.6, 1.1  # its thickness there, and its taper over the mean taper
# The leaf's thickness over that in the C.
_AT_THE_TONGUE, _IN_THE_COLLAR, _AT_THE_BOND = 0.42, 1.2, 0.9
_PAST_THE_COLLAR = 0.3  # the share of the leaf's length in which it thins to the C's thickness
# The sole's over that where the bond ends.
_AT_THE_HEEL, _AT_THE_TOE = 0.84, 0.88


@dataclass(frozen=True)
class FootOutline:
    length: float
    height: float  # of the leaf, on which the mount lies
    thickness: float  # of the leaf, in the C
    sole_thickness: float  # where the bond starts
    mount_length: float = MOUNT_LENGTH  # over which the leaf is held
    toe_thickness: float = TOE_THICKNESS  # of the sole, where the bond ends

    @property
    def tongue_end(self) -> float:
        return MOUTH + self.mount_length

    @property
    def collar_thickness(self) -> float:
        return _IN_THE_COLLAR * self.thickness

    @property
    def bond(self) -> tuple[complex, complex]:
        """The ends of the flat on which the leaf lies on the sole, the rear one first."""
        x = self.length * np.array(_BOND)
        rear, front = x + 1j * (self._underside(x) + np.r_[self.sole_thickness, self.toe_thickness])
        return complex(rear), complex(front)

    @property
    def radius(self) -> float:
        """Inside the C: the one that meets both the mount and the long arc onto the sole."""
        far, sweep = self._sweep
        offset = complex(MOUTH, self.height) - far
        return (sweep**2 - abs(offset) ** 2) / (2 * (sweep - offset.imag)) - self.thickness

    def tongue(self, count: int) -> tuple[Points, Points]:
        """The leaf's outer and inner face, from its upper end back to the mount's collar."""
        ends = [COLLAR + 3, self.tongue_end]
        x = np.linspace(ends[1], ends[0], count)
        thinning = 1.6 * (_AT_THE_TONGUE - _IN_THE_COLLAR) / (ends[1] - ends[0])
        shares = CubicHermiteSpline(ends, [_IN_THE_COLLAR, _AT_THE_TONGUE], [0, thinning])(x)
        return x + 1j * self.height, x + 1j * (self.height - self.thickness * shares)

    def leaf(self, count: int) -> tuple[Points, Points]:
        """The same two faces, at even steps from the mount to the start of the bond."""
        (far, sweep), outer = self._sweep, self.radius + self.thickness
        centre = complex(MOUTH, self.height - outer)
        first, joint, last = 1j, centre - far, -1j * self._bond_heading
        bend = outer * (cmath.phase(joint / first) % math.tau)
        whole = bend + sweep * cmath.phase(last / joint)
        along = np.linspace(0, whole, count)
        turn = np.minimum(along, bend) / outer + np.maximum(along - bend, 0) / sweep
        outward = first * np.exp(1j * turn)
        face = np.where(along < bend, centre + outer * outward, far + sweep * outward)
        shares = [_IN_THE_COLLAR, 1, 1, 0.86, _AT_THE_BOND]
        taper = CubicHermiteSpline([0, _PAST_THE_COLLAR, 0.55, 0.86, 1], shares, np.zeros(5))
        return face, face - outward * self.thickness * taper(along / whole)

    def nose(self, count: int) -> tuple[Points, Points]:
        """And along the bond, where the leaf tapers out."""
        share, root = np.linspace(0, 1, count), _AT_THE_BOND * self.thickness
        taper = CubicHermiteSpline([0, 1], [root, _LEAF_TIP], [0, _NOSE_SLOPE * (_LEAF_TIP - root)])
        face = self.bond[0] + share * (self.bond[1] - self.bond[0])
        return face, face + 1j * self._bond_heading * taper(share)

    def sole(self, x: Floats) -> tuple[Points, Points]:
        """Its underside and its top."""
        (rear, front), under = self.bond, self._underside
        slope = self._bond_heading.imag / self._bond_heading.real
        heel, toe = HEEL * self.length, TOE * self.length
        middle = (heel + rear.real) / 2
        # As the root of its lever, the heel spring's thickness would be stressed evenly.
        at_heel, at_toe = (share * self.toe_thickness for share in (_AT_THE_HEEL, _AT_THE_TOE))
        depths = {heel: at_heel, middle: max(0.62 * self.sole_thickness, at_heel), toe: at_toe}
        top = {at: under(at) + depth for at, depth in depths.items()}
        thinning = (self.sole_thickness - at_heel) / (rear.real - heel)
        behind = CubicHermiteSpline(
            [heel, middle, rear.real],
            [top[heel], top[middle], rear.imag],
            under([heel, middle, rear.real], 1) + thinning,
        )
        ahead = CubicHermiteSpline(
            [rear.real, front.real, toe],
            [rear.imag, front.imag, top[toe]],
            [slope, slope, under(toe, 1)],
        )
        return x + 1j * under(x), x + 1j * np.where(x < rear.real, behind(x), ahead(x))

    @property
    def _bond_heading(self) -> complex:
        rear, front = self.bond
        return (front - rear) / abs(front - rear)

    @property
    def _sweep(self) -> tuple[complex, float]:
        """The centre and the outer radius of the long arc."""
        radius = _SWEEP * self.length
        return self.bond[0] + 1j * self._bond_heading * radius, radius

    @cached_property
    def _underside(self) -> CubicHermiteSpline:
        heel, toe = 2 * _HEEL_SPRING / (HEEL - _HEEL_PAD), 2 * _TOE_SPRING / (TOE - _BALL)
        return CubicHermiteSpline(
            self.length * np.array([HEEL, _HEEL_PAD, _ARCH, _BALL, TOE]),
            self.length * np.array([_HEEL_SPRING, 0, _ARCH_RISE, 0, _TOE_SPRING]),
            [heel, 0, 0, 0, toe],
        )
