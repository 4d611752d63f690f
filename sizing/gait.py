"""Walking: the swing of the shank, cadence, and the energy at the ankle."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.units import GRAVITY, Angle, Force, Length, Moment, in_unit
from limbwright.sizing.calculation import (
    Duration,
    Energy,
    Positive,
    Rate,
    Result,
    Size,
    calculation,
    notes_where,
)

Speed = Annotated[float, in_unit("km/h"), Field(gt=0)]
Revolutions = Annotated[float, in_unit("rpm"), Field(gt=0)]
JointStiffness = Annotated[float, in_unit("N*m/rad"), Field(gt=0)]


@dataclass(frozen=True)
class Pendulum(Result):
    period: Duration
    small_angle_period: Duration
    swing_time: Duration  # from one extreme to the other


@calculation
def pendulum(*, length: Size, amplitude: Annotated[Angle, Field(ge=0, lt=180)] = 45.0) -> Pendulum:
    """The period of a shank that swings freely, as a simple pendulum.

    length: From the knee to the centre of percussion
    amplitude: From the vertical
    """
    small = 2 * math.pi * math.sqrt(length / GRAVITY)
    arithmetic, geometric = 1.0, math.cos(math.radians(amplitude) / 2)
    while arithmetic - geometric > 1e-14:
        arithmetic, geometric = (arithmetic + geometric) / 2, math.sqrt(arithmetic * geometric)
    return Pendulum(
        small / arithmetic,
        small,
        small / arithmetic / 2,
        formula="T = 2π √(L/g) / agm(1, cos(θ/2)), which is exact at any amplitude",
        notes=notes_where((amplitude > 90, "A knee does not swing this far in walking.")),
    )


@dataclass(frozen=True)
class Cadence(Result):
    steps_per_minute: float
    cam_speed: Revolutions  # one turn a stride
    stride_time: Duration
    swing_time: Duration
    swing_angle: Angle  # of the cam's turn
    step_length: Length


@calculation
def cadence(
    *,
    speed: Speed,
    reference_speed: Speed = 4.3,
    reference_steps_per_minute: Positive = 100.0,
    swing_share: Annotated[float, Field(gt=0, lt=1)] = 0.4,
) -> Cadence:
    """Cadence and cam speed from walking speed, at a constant step length.

    swing_share: Of the stride
    """
    steps = reference_steps_per_minute * speed / reference_speed
    return Cadence(
        steps,
        steps / 2,
        120 / steps,
        swing_share * 120 / steps,
        360 * swing_share,
        speed * 1e6 / 60 / steps,
        formula="steps = reference steps × speed / reference speed; a stride is two steps",
        notes=notes_where(
            (
                not 0.6 <= speed / reference_speed <= 1.65,
                "This far from the reference speed, people change their step length too.",
            ),
            (speed > 7.5, "Above about 7.5 km/h people run."),
        ),
    )


@dataclass(frozen=True)
class AnkleEnergy(Result):
    ankle_moment: Moment
    ankle_energy: Energy
    extension: Length
    spring_rate: Rate
    spring_force: Force  # without its preload
    spring_energy: Energy
    returned_percent: float


@calculation
def ankle_energy(
    *,
    stiffness: JointStiffness,
    angle: Annotated[Angle, Field(gt=0, le=90)],
    lever: Size,
    spring_rate: Rate | None = None,
    share: Annotated[float, Field(gt=0, le=1)] = 1 / 12,
) -> AnkleEnergy:
    """The energy that an ankle takes in dorsiflexion, and the share that a spring returns.

    stiffness: Of the ankle
    lever: From the ankle's axis to the spring's line
    share: Of the ankle's energy, from which the rate follows if it is left out
    """
    turn, per_radian = math.radians(angle), 1e3 * stiffness
    rate = spring_rate or share * per_radian / lever**2
    extension = lever * turn
    ankle, spring = per_radian * turn**2 / 2000, rate * extension**2 / 2000
    return AnkleEnergy(
        per_radian * turn,
        ankle,
        extension,
        rate,
        rate * extension,
        spring,
        100 * spring / ankle,
        formula="M = K θ; E = K θ²/2; y = L θ; F = k y; spring energy k y²/2",
        notes=notes_where(
            (angle > 25, "Beyond 25° neither the ankle's stiffness nor the lever is constant."),
            (spring > ankle, "The spring is stiffer than the ankle that it is meant to help."),
        ),
    )
