"""The dimensions that the knee's parts share. Their origin is the knee centre."""

import math
from typing import Self

from pydantic import Field, model_validator

from limbwright.core.arrays import Vector
from limbwright.core.iso10328 import Frame
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Angle, Length
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.designs.load_line import design_level
from limbwright.sizing.linkage import FourBar, Pair

ALLOY = "al-7075-t6"
FRONT_BOSS = 1.0  # the height of the thrust bosses, which keep the links off the blocks
REAR_BOSS = 2.0
_DAMPER_SLOT = 20.0  # round a thin link, the bosses rise by half a millimetre towards this width
STOP_DROP = 22.0  # from the upper rear axle to the middle of the extension stop
STOP_HEIGHT = 7.0
STOP_PROUD = 1.0
TRUNNION_DROP = 32.0  # from the damper's upper pin to its trunnions
DAMPER_PIN = 5.0
# The fits of the drawings, all on one ground shaft (ISO 286).
SHAFT, PRESSED_BORE, RUNNING_BORE = "Ø{} h6", "Ø{} S7", "Ø{} F8"
BUSHED_BORE = "Ø{} H7"
CRANK_THICKNESS = 6.0
_CRANK = (19.5, 5.0)  # from the lower rear axle to the damper's upper pin

Pivot = tuple[Length, Length]


class Layout(Schema):
    upper_front: Pivot = Field((10.0, 0.0), description="Axle, forward and up from the knee centre")
    upper_rear: Pivot = Field((-18.0, -14.0), description="Axle, likewise")
    lower_rear: Pivot = Field((-18.0, -64.0), description="Axle, likewise")
    lower_front: Pivot = Field((28.0, -67.0), description="Axle, likewise")
    axle_diameter: Length = Field(10.0, ge=6, le=14, description="Of all four axles")
    bush_wall: Length = Field(1.0, ge=0, le=2, description="In the links' eyes; 0 for no bushes")
    lug_radius: Length = Field(11.5, ge=8, le=15, description="Of the blocks, around each axle")
    block_width: Length = Field(36.0, ge=30, le=60, description="Of both blocks, across the leg")
    rear_link_width: Length = Field(20.0, ge=12, le=26, description="From front to back")
    rear_link_thickness: Length = Field(16.0, ge=10, le=30, description="Across the leg")
    axle_bore: Length = Field(0.0, ge=0, le=10, description="Through the front axles; 0 if solid")
    rear_axle_bore: Length = Field(0.0, ge=0, le=10, description="Through the rear ones")
    upper_slot: Length = Field(
        0.0, ge=0, le=24, description="Width milled out of the block's front"
    )
    lower_slot: Length = Field(0.0, ge=0, le=24, description="Likewise; 0 for none")
    lower_holes: Length = Field(0.0, ge=0, le=20, description="Largest of three lightening holes")
    flexion_stop: Angle = Field(
        108.0, ge=100, le=120, description="Where the knee stops, if its axles leave room"
    )

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        defaults = Layout.model_fields
        for name in ("upper_front", "upper_rear", "lower_rear", "lower_front"):
            if math.dist(getattr(self, name), defaults[name].default) > 8:
                raise ValueError(
                    f"{name} = {list(getattr(self, name))}: the blocks cannot be shaped round it. "
                    f"Keep it within 8 mm of {list(defaults[name].default)}"
                )
        eyes = {"lug_radius": 2 * self.lug_radius, "rear_link_width": self.rear_link_width}
        for name, eye in eyes.items():
            if eye < self.axle_diameter + 8:
                raise ValueError(
                    f"{name} = {getattr(self, name):g}: it leaves under 4 mm round the axles. "
                    "Make it larger, or axle_diameter smaller"
                )
        if self.block_width - self.slot_width < 10:
            raise ValueError(
                f"block_width = {self.block_width:g}: it leaves the cheeks under 5 mm thick. Make "
                f"it at least {self.slot_width + 10:g} mm, or rear_link_thickness smaller"
            )
        at_most(self, "axle_bore", self.axle_diameter - 3, "the rings' grooves need a wall")
        at_most(self, "rear_axle_bore", self.axle_diameter - 2, "the axles need a wall")
        for name in ("upper_slot", "lower_slot", "lower_holes"):
            if getattr(self, name):
                at_least(self, name, 6, "the cutter needs room; or give 0")
        for name in ("upper_slot", "lower_slot"):
            at_most(self, name, self.block_width - 12, "it must leave two cheeks")
        at_most(self, "lower_slot", self.slot_width - 2, "it must end inside the damper's slot")
        return self

    @property
    def linkage(self) -> FourBar:
        return FourBar(self.upper_front, self.upper_rear, self.lower_rear, self.lower_front)

    @property
    def slot_width(self) -> float:
        least = self.rear_link_thickness + 2 * REAR_BOSS
        return min(max(least, _DAMPER_SLOT), least + 1)

    @property
    def boss_diameter(self) -> float:
        return self.link_bore + 5

    @property
    def link_bore(self) -> float:
        return self.axle_diameter + 2 * self.bush_wall

    @property
    def link_fit(self) -> dict[float | str, str]:
        return {self.link_bore: BUSHED_BORE if self.bush_wall else RUNNING_BORE}

    @property
    def stop(self) -> Pair:
        """The middle of the face where the rear link meets the upper block."""
        return self.beside_rear_link(self.rear_link_width / 2 + STOP_PROUD, STOP_DROP)

    @property
    def crank_pin(self) -> Pair:
        return (self.lower_rear[0] + _CRANK[0], self.lower_rear[1] + _CRANK[1])

    @property
    def trunnion(self) -> Pair:
        """On the pylon's axis, so that the damper can hang into its bore."""
        forward, up = self.crank_pin
        return (0.0, up - math.sqrt(TRUNNION_DROP**2 - forward**2))

    def beside_rear_link(self, ahead: float, down: float) -> Pair:
        """A point of the straight knee, measured along the rear link from its upper axle."""
        top = complex(*self.upper_rear)
        along = (complex(*self.lower_rear) - top) / self.linkage.rear_length
        point = top + along * complex(down, ahead)
        return (point.real, point.imag)


def in_space(pair: Pair, across: float = 0.0) -> Vector:
    return (pair[0], across, pair[1])


def ultimate_forces(layout: Layout, person: Person) -> dict[str, Vector]:
    """The forces on the upper block at the ultimate force of late stance, by rigid-body statics.

    They load a part of the knee that is run alone, in the plane of walking only.
    """
    condition = design_level(person).condition_2
    point, direction = Frame().principal_line(condition, (0.0, 0.0, 0.0))
    force = (condition.ultimate_brittle * direction[0], condition.ultimate_brittle * direction[2])
    forces = layout.linkage.link_forces((point[0], point[2]), force, layout.stop)
    return {
        "front-links": in_space(forces.front),
        "rear-link": in_space(forces.rear),
        "stop": in_space(forces.stop),
        "rear-link-and-stop": in_space(
            (forces.rear[0] + forces.stop[0], forces.rear[1] + forces.stop[1])
        ),
    }
