"""The drive of a knee extension assist: from the shank's weight to cable, cam and battery."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from limbwright.core.errors import InputError
from limbwright.core.units import GRAVITY, TONNES_PER_KG, Angle, Force, Moment, in_unit
from limbwright.sizing.calculation import (
    Factor,
    Kilograms,
    Load,
    Result,
    Size,
    calculation,
    notes_where,
    ratio,
)
from limbwright.sizing.gait import Revolutions

Friction = Annotated[float, Field(ge=0, le=1)]
Current = Annotated[float, in_unit("A"), Field(gt=0)]
Voltage = Annotated[float, in_unit("V"), Field(gt=0)]
Hours = Annotated[float, in_unit("h"), Field(gt=0)]
Charge = Annotated[float, in_unit("A*h"), Field(gt=0)]


@dataclass(frozen=True)
class Cable(Result):
    knee_moment: Moment
    force: Force


@calculation
def cable_force(
    *,
    mass: Kilograms,
    distance: Size,
    lever: Size,
    angle: Annotated[Angle, Field(gt=0, le=180)] = 45.0,
    share: Annotated[float, Field(gt=0, le=1)] = 1.0,
) -> Cable:
    """The pull on a cable that holds a share of the shank's weight about the knee.

    mass: Of shank and foot
    distance: From the knee to their centre of mass
    lever: From the knee to the cable
    angle: Of the shank from the vertical
    share: Of the moment, that the cable supplies
    """
    moment = mass * TONNES_PER_KG * GRAVITY * math.sin(math.radians(angle)) * distance
    return Cable(
        moment,
        share * moment / lever,
        formula="F = x m g sin θ d / H",
        notes=("This balances weight only: inertia and the knee's friction add to it.",),
    )


@dataclass(frozen=True)
class FollowerForce(Result):
    normal_force: Force
    side_force: Force
    torque: Moment
    power: Annotated[float, in_unit("W")] | None


@calculation
def follower_force(
    *,
    force: Load,
    pressure_angle: Annotated[Angle, Field(ge=0, lt=90)],
    radius: Size,
    friction: Friction = 0.1,
    speed: Revolutions | None = None,
) -> FollowerForce:
    """The force between a cam and its follower, and the torque that turns the cam.

    force: Along the follower's travel
    radius: From the cam's axis to the contact
    speed: Of the cam, for the power
    """
    sine, cosine = math.sin(math.radians(pressure_angle)), math.cos(math.radians(pressure_angle))
    if cosine <= friction * sine:
        raise InputError(
            f"pressure_angle = {pressure_angle:g}: with a friction of {friction:g} the follower "
            "jams. Keep it under 30°."
        )
    normal = force / (cosine - friction * sine)
    side = normal * (sine + friction * cosine)
    return FollowerForce(
        normal,
        side,
        side * radius,
        side * radius / 1e3 * speed * math.pi / 30 if speed else None,
        formula="N = F / (cos β − μ sin β); T = N r (sin β + μ cos β)",
        notes=notes_where((pressure_angle > 30, "Above 30° a sliding follower tends to bind.")),
    )


@dataclass(frozen=True)
class Battery(Result):
    required_capacity: Charge
    energy: Annotated[float, in_unit("W*h")]


@calculation
def battery(
    *,
    current: Current,
    walking_time: Hours,
    voltage: Voltage = 12.0,
    capacity: Charge | None = None,
    design_factor: Factor = 1.0,
) -> Battery:
    """The battery for a motor's mean current over a walk.

    capacity: Of a battery to check
    """
    charge = current * walking_time
    return Battery(
        design_factor * charge,
        design_factor * charge * voltage,
        formula="Q = n I t; E = Q V",
        safety_factor=ratio(capacity, charge),
        design_factor=design_factor,
    )
