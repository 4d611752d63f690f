"""The test loads of ISO 10328, and their lines in a model's own frame."""

import functools
import math
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.core.errors import InputError
from limbwright.core.schema import Schema
from limbwright.core.units import Angle, Force, Length, Mass, Moment

KNEE_HEIGHT = 500.0  # above the standard's bottom plane
TOP_HEIGHT = 650.0


class Condition(Schema):
    """One load line and its forces."""

    knee: tuple[Length, Length] = Field(description="Forward and outward offset at the knee")
    bottom: tuple[Length, Length] = Field(description="The same, 500 mm lower")
    proof: Force = Field(gt=0)
    ultimate_ductile: Force = Field(gt=0)
    ultimate_brittle: Force = Field(gt=0)
    cyclic_max: Force = Field(gt=0)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.cyclic_max <= self.proof <= self.ultimate_ductile <= self.ultimate_brittle:
            raise ValueError(
                "the forces must rise from cyclic_max through proof and ultimate_ductile to "
                "ultimate_brittle. Check their units; a bare number is in N"
            )
        return self


class Level(Schema):
    """The principal tests of one load level."""

    condition_1: Condition = Field(description="Early stance")
    condition_2: Condition = Field(description="Late stance")
    cyclic_min: Force = Field(50.0, ge=0)
    cycles: float = Field(3e6, ge=1)
    max_mass: Mass | None = Field(None, description="The heaviest wearer that it covers")
    confirmed: bool = True

    @model_validator(mode="after")
    def _check_cycle(self) -> Self:
        if self.cyclic_min >= min(self.condition_1.cyclic_max, self.condition_2.cyclic_max):
            raise ValueError(f"cyclic_min = {self.cyclic_min:g}: keep it under cyclic_max")
        return self


class Torsion(Schema):
    moment: Moment
    max_twist: Angle
    confirmed: bool


class Foot(Schema):
    heel_angle: Angle
    forefoot_angle: Angle
    toe_out: Angle
    cycles: float
    confirmed: bool


class MaxFlexion(Schema):
    force: Force
    arm: Length
    confirmed: bool


class KneeLock(Schema):
    offset: Length
    proof: Force
    ultimate: Force
    confirmed: bool


class Standard(Schema):
    format: int
    max_permanent_set: Length
    levels: dict[str, Level]
    torsion: Torsion
    foot: Foot
    max_flexion: MaxFlexion
    knee_lock: KneeLock


@functools.cache
def standard() -> Standard:
    data = resources.files("limbwright.core").joinpath("data/iso10328.toml")
    return Standard.parse(tomllib.loads(data.read_text(encoding="utf-8")))


def level_for(mass: float) -> str:
    """The lowest level that covers a wearer of `mass` kg.

    >>> level_for(96.1)
    'P5'
    """
    for name, level in standard().levels.items():
        if level.max_mass is not None and mass <= level.max_mass:
            return name
    raise InputError(
        f"person.mass = {mass:g} kg: the built-in levels of ISO 10328 end at {level.max_mass:g} "
        "kg. Give the loads of your level in [iso10328.table]."
    )


@dataclass(frozen=True)
class Frame:
    """The standard's axes in a model's coordinates. Directions are of the force from below."""

    forward: Vector = (1.0, 0.0, 0.0)
    up: Vector = (0.0, 0.0, 1.0)
    is_left: bool = True

    def vector(self, forward: float, outward: float, up: float) -> Floats:
        left = np.cross(self.up, self.forward)
        sideways = outward if self.is_left else -outward
        return forward * np.array(self.forward) + sideways * left + up * np.array(self.up)

    def leaning(self, up: Vector) -> "Frame":
        """With that unit vector for its long axis."""
        ahead = np.cross(np.cross(up, self.forward), up)
        return Frame(as_vector(ahead / np.linalg.norm(ahead)), up, self.is_left)

    def principal_line(self, condition: Condition, knee_centre: Vector) -> tuple[Vector, Vector]:
        """A point of the load line and its unit direction."""
        at_knee = self.vector(*condition.knee, 0.0)
        along = at_knee - self.vector(*condition.bottom, -KNEE_HEIGHT)
        return as_vector(at_knee + knee_centre), as_vector(along / np.linalg.norm(along))

    def ball_joints(self, at_knee: Vector, along: Vector) -> tuple[Vector, Vector]:
        """Where a principal line meets the bottom plane and the top one."""
        per_rise = np.array(along) / np.dot(along, self.up)
        bottom, top = (
            at_knee - KNEE_HEIGHT * per_rise,
            at_knee + (TOP_HEIGHT - KNEE_HEIGHT) * per_rise,
        )
        return as_vector(bottom), as_vector(top)

    def foot_direction(self, lean: float, toe_out: float) -> Vector:
        """Leaning `lean` degrees forward, in a plane from which the foot turns `toe_out`."""
        lean, toe_out = math.radians(lean), math.radians(toe_out)
        level = math.sin(lean)
        return as_vector(
            self.vector(level * math.cos(toe_out), -level * math.sin(toe_out), math.cos(lean))
        )

    def stance_direction(self, q_angle: float) -> Vector:
        """Along the thigh, which leans outward from the knee by the Q angle."""
        angle = math.radians(q_angle)
        return as_vector(self.vector(0.0, math.sin(angle), math.cos(angle)))
