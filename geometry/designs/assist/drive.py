"""The extension assist's drive: from walking speed to cable force, motor and battery."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from limbwright.core.schema import Schema
from limbwright.core.units import Angle, Length, Mass, Moment
from limbwright.sizing.cam import STEPS_PER_DEGREE, CamMotion
from limbwright.sizing.drive import (
    Current,
    FollowerForce,
    Friction,
    Hours,
    Voltage,
    cable_force,
    follower_force,
)
from limbwright.sizing.gait import Speed

# The share of the shank's weight that the cable lifts, taken to rise with speed in km/h.
_SHARES = {5.0: 0.16, 7.0: 0.40}


class Duty(Schema):
    walking_speed: Speed = Field(7.0, le=12, description="The fastest that it must follow")
    shank_mass: Mass = Field(0.675, gt=0, le=10, description="Of the prosthesis below the knee")
    shank_distance: Length = Field(350.0, gt=0, le=800, description="From the knee to its centre")
    knee_angle: Angle = Field(45.0, ge=10, le=90, description="From which the knee is extended")
    assist_share: float | None = Field(
        None, gt=0, le=1, description="Of the shank's weight; by default from walking_speed"
    )
    lever: Length | None = Field(
        None, ge=10, description="From the knee's axis to the cable; by default from the wearer"
    )
    friction: Friction = Field(0.1, le=0.3, description="At the follower")
    motor_torque: Moment = Field(600.0, gt=0, description="What the motor can give")
    current: Current = Field(1.0, description="The motor's mean current")
    voltage: Voltage = Field(12.0, description="Of the battery")
    walking_time: Hours = Field(1.0, description="On one charge")


@dataclass(frozen=True)
class Drive:
    share: float
    cable_force: float
    angles: tuple[int, ...]  # of the cam, while it lifts
    follower: tuple[FollowerForce, ...]  # at each of them

    @property
    def torque(self) -> float:
        return max(step.torque for step in self.follower)

    @property
    def steepest(self) -> FollowerForce:
        return max(self.follower, key=lambda step: step.normal_force)


def drive(p: Duty, lever: float, motion: CamMotion, base: float, roller: float) -> Drive:
    """The cable keeps its largest force through the whole rise, which errs on the safe side."""
    (slow, least), (fast, most) = _SHARES.items()
    by_speed = least + (most - least) * max(p.walking_speed - slow, 0) / (fast - slow)
    share = p.assist_share or min(by_speed, 1.0)
    pull = cable_force(
        mass=p.shank_mass, distance=p.shank_distance, lever=lever, angle=p.knee_angle, share=share
    ).force
    pressure = motion.pressure_angle(base, roller)[::STEPS_PER_DEGREE]
    # The cam's force passes through the roller's centre.
    radius = base + roller + motion.lift[::STEPS_PER_DEGREE]
    angles = tuple(int(angle) for angle in np.flatnonzero(pressure > 0))
    steps = (
        follower_force(
            force=pull, pressure_angle=pressure[a], radius=radius[a], friction=p.friction
        )
        for a in angles
    )
    return Drive(share, pull, angles, tuple(steps))
