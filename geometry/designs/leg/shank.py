"""Stacks the parts between the floor and the knee. The pylon takes up what height is left."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, NoRoomError, Part
from limbwright.geometry.designs.leg import cover as covers
from limbwright.geometry.designs.leg import knee_lower_block, tube_clamp
from limbwright.geometry.designs.leg import pylon as pylons
from limbwright.geometry.designs.leg.duty import load_ratio
from limbwright.geometry.designs.leg.height_adjuster import Travel
from limbwright.geometry.designs.leg.profiles import shift
from limbwright.geometry.finding import moved
from limbwright.geometry.free_sizes import FreeSize, Segment, tube_walls

FOOT_TYPE = '"spring" or "keel"; by default the spring, if it can take the sizes given'
JOINTS = (tube_clamp.joint("lower-block", "pylon"), tube_clamp.joint("height-adjuster", "pylon"))
PYLON_WALL = FreeSize("pylon.wall", tube_walls(1, 6), ("pylon",))
_BARE_TUBE = 35.0  # the least between the two clamps: the cover's hub sits there
_COVER_GAP = 2.0


@dataclass(frozen=True)
class FootUnit:
    """The height adjuster and all below it, on z = 0, with the heel and forefoot rigs."""

    assembly: Assembly
    tested: tuple[str, ...]  # the parts that those two tests take
    lever_face: str  # where the rig's lever loads the leg in the other tests
    segments: tuple[Segment, ...]  # in which the pylon, the adjuster and the foot are sized
    springs: tuple[str, ...] = ()  # the parts whose place that lever takes


class Tube(Schema):
    outer_diameter: Length = Field(30.0, ge=20, le=40, description="Outside diameter of the tube")
    wall: Length = Field(3.0, ge=0.5, le=6, description="Wall thickness")


class Shank(Schema):
    """Each type of foot adds its tables."""

    pylon: Tube = Tube()
    cover: covers.Shell = covers.Shell()
    height_adjuster: Travel

    @property
    @abstractmethod
    def adjuster_height(self) -> float:
        """From the floor to the underside of the height adjuster's base."""

    @abstractmethod
    def foot_unit(self, person: Person) -> FootUnit: ...


def defaults(person: Person) -> dict[str, Any]:
    wall = 3.0 if load_ratio(person) <= 1 else 3.5
    return {"pylon": {"wall": wall}, "cover": covers.defaults(person)}


def pylon_length(shank: Shank, knee: knee_lower_block.Parameters, person: Person) -> float:
    sleeve = shank.height_adjuster
    bottom = shank.adjuster_height + sleeve.base + sleeve.extension
    return person.knee_height + knee.seat_height - bottom


def above_the_foot(
    shank: Shank, knee: knee_lower_block.Parameters, person: Person
) -> dict[str, Part]:
    """The pylon, the cover and the height adjuster's screw."""
    sleeve, tube, level = shank.height_adjuster, shank.pylon.outer_diameter, shank.adjuster_height
    mouth = person.knee_height + knee.mouth_height
    if (shortfall := level + sleeve.height + _BARE_TUBE - mouth) > 0:
        raise NoRoomError(
            f"person.knee_height = {person.knee_height:g}: the parts below the knee need "
            f"{shortfall:.0f} mm more. Shorten model.parameters.height_adjuster.travel or "
            "ankle.height, or check the measurement."
        )
    length = pylon_length(shank, knee, person)
    pylon = pylons.Parameters(**shank.pylon.model_dump(), length=length)
    hem = level + sleeve.base + 3 * _COVER_GAP
    cover = covers.Parameters(
        **shank.cover.model_dump(),
        length=mouth - _COVER_GAP - hem,
        tube_diameter=tube,
        key_hole_height=level + tube_clamp.screw_axis(tube, sleeve.height, -1)[1] - hem,
    )
    placed = {
        "pylon": (pylons.build(pylon, person), person.knee_height + knee.seat_height - length),
        "cover": (replace(covers.build(cover, person), role="unloaded"), hem),
        "adjuster-clamp-screw": (tube_clamp.clamp_screw(tube, sleeve.height, -1), level),
    }
    return {name: moved(part, shift(z=height)) for name, (part, height) in placed.items()}
