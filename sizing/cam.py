"""A disc cam with a radial, sliding roller follower: its motion, pressure angle and undercut.

Angles are in degrees. Velocity and acceleration are for each radian of the cam's turn.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError

Law = Literal["cycloidal", "harmonic", "3-4-5"]
LiftTable = Sequence[tuple[float, float]]

STEPS_PER_DEGREE = 4
_ANGLES = np.arange(360 * STEPS_PER_DEGREE) / STEPS_PER_DEGREE


@dataclass(frozen=True, eq=False)
class CamMotion:
    """The follower's motion over one turn. `base_radius` is the cam's own, without the roller.

    >>> motion = CamMotion.from_law("harmonic", lift=20, rise=180, dwell=0)
    >>> round(float(motion.velocity.max()), 6)
    10.0
    """

    lift: Floats
    velocity: Floats
    acceleration: Floats

    @property
    def angle(self) -> Floats:
        return _ANGLES

    @classmethod
    def from_law(cls, law: Law, lift: float, rise: float, dwell: float) -> "CamMotion":
        """A rise, a dwell at full lift, and a return over the rest of the turn."""
        fall = 360 - rise - dwell
        if not (lift > 0 and rise > 0 and dwell >= 0 and fall > 0):
            raise InputError(
                f"lift = {lift:g}, rise = {rise:g}, dwell = {dwell:g}: give a lift and a rise "
                "above 0, and leave some of the 360° for the return."
            )
        motion = np.zeros((3, len(_ANGLES)))
        motion[0] = lift
        orders = np.arange(3)[:, None]
        for start, span in ((0, rise), (360, -fall)):  # the return is a rise, run backwards
            share = (_ANGLES - start) / span
            within = (share >= 0) & (share <= 1)
            motion[:, within] = lift * _unit_rise(law, share[within]) / math.radians(span) ** orders
        return cls(*motion)

    @classmethod
    def from_table(cls, table: LiftTable, smoothing: float = 5.0) -> "CamMotion":
        """Rows of (angle, lift), with their corners rounded by a Gaussian of `smoothing` degrees.

        Unlike a spline through the rows, this never overshoots. The full lift is kept.
        """
        if fault := table_fault(table):
            raise InputError(f"table: {fault}.")
        if not 0.5 <= smoothing <= 30:
            raise InputError(f"smoothing = {smoothing:g}: give 0.5 to 30 degrees.")
        angles, lifts = np.array(table, dtype=float).T
        spectrum = np.fft.rfft(np.interp(_ANGLES, angles, lifts))
        harmonics = np.arange(len(spectrum))
        spectrum *= np.exp(-0.5 * (harmonics * math.radians(smoothing)) ** 2)
        lift, velocity, acceleration = (
            np.fft.irfft(spectrum * (1j * harmonics) ** order) for order in range(3)
        )
        stretch = np.ptp(lifts) / np.ptp(lift)
        return cls((lift - lift.min()) * stretch, velocity * stretch, acceleration * stretch)

    def pressure_angle(self, base_radius: float, roller_radius: float) -> Floats:
        return np.degrees(np.arctan2(self.velocity, base_radius + roller_radius + self.lift))

    def pitch_curvature(self, base_radius: float, roller_radius: float) -> Floats:
        """Of the path of the roller's centre, in 1/mm; positive where it is convex."""
        radius = base_radius + roller_radius + self.lift
        turning = radius**2 + 2 * self.velocity**2 - radius * self.acceleration
        return np.asarray(turning / np.hypot(radius, self.velocity) ** 3)

    def sharpest_radius(self, base_radius: float, roller_radius: float) -> float:
        """The least convex radius of the cam's own outline. At 0 or less the cam is undercut."""
        return float(1 / self.pitch_curvature(base_radius, roller_radius).max() - roller_radius)

    def smallest_base_radius(self, roller_radius: float, pressure_angle: float = 30.0) -> float:
        """The least base radius that keeps within `pressure_angle`, with no undercut."""
        prime = abs(self.velocity) / math.tan(math.radians(pressure_angle)) - self.lift
        radius = max(float(prime.max()) - roller_radius, 0.0)
        while self.sharpest_radius(radius, roller_radius) <= 0:
            radius += max(0.01, radius / 1000)
        return radius

    def outline(self, base_radius: float, roller_radius: float) -> tuple[Floats, Floats]:
        """Where the roller touches at each angle, and the outward normal there, each (angles, 2).

        They are in the cam's own plane, in which the follower starts on the first axis and goes
        round towards the second.
        """
        turn = np.radians(_ANGLES)
        lean = turn - np.radians(self.pressure_angle(base_radius, roller_radius))
        radius = (base_radius + roller_radius + self.lift)[:, None]
        normals = np.column_stack([np.cos(lean), np.sin(lean)])
        centres = radius * np.column_stack([np.cos(turn), np.sin(turn)])
        return centres - roller_radius * normals, normals


def table_fault(table: LiftTable) -> str | None:
    """Why a lift table cannot make a cam, with the remedy; None if it can."""
    if len(table) < 3 or table[0][0] != 0 or table[-1][0] != 360:
        return "give three or more rows of angle and lift, from 0° to 360°"
    for (before, _), (after, _) in itertools.pairwise(table):
        if after - before < 1 / STEPS_PER_DEGREE:
            return f"{after:g}° follows {before:g}°. Let the angles rise by at least 0.25° a row"
    lifts = [lift for _, lift in table]
    if lifts[0] != lifts[-1]:
        return "the cam must close on itself. Give the same lift at 360° as at 0°"
    if min(lifts) != 0 or max(lifts) <= 0:
        return "measure the lift from the base circle, so that it is 0 somewhere and more elsewhere"
    return None


def _unit_rise(law: Law, x: Floats) -> Floats:
    """A rise of 1 as x goes from 0 to 1, with its first two derivatives."""
    if law == "cycloidal":
        a = 2 * np.pi * x
        return np.array([x - np.sin(a) / (2 * np.pi), 1 - np.cos(a), 2 * np.pi * np.sin(a)])
    if law == "harmonic":
        a = np.pi * x
        return np.array([1 - np.cos(a), np.pi * np.sin(a), np.pi**2 * np.cos(a)]) / 2
    if law == "3-4-5":
        rise = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6])
        return np.array([rise.deriv(order)(x) for order in range(3)])
    raise InputError(f'law = "{law}": choose from cycloidal, harmonic and 3-4-5.')
