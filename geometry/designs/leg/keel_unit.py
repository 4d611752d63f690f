"""The leg's stiff foot: a keel, an ankle strip and a height adjuster, glued and bolted together."""

from typing import Any, Literal

from pydantic import Field

from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.geometry.design import Assembly, Bolt, Joint, Notes, Part, Rig
from limbwright.geometry.designs.leg import ankle as ankles
from limbwright.geometry.designs.leg import foot as feet
from limbwright.geometry.designs.leg import height_adjuster as adjusters
from limbwright.geometry.designs.leg.hardware import cap_screw, tightened
from limbwright.geometry.designs.leg.profiles import shift
from limbwright.geometry.designs.leg.shank import FOOT_TYPE, PYLON_WALL, FootUnit, Shank
from limbwright.geometry.finding import moved
from limbwright.geometry.free_sizes import Segment, in_table

_SCREW_CLASS, _SCREW_TORQUE = "10.9", 16_000.0  # what the laminate bears under a washer
# Typical of a flexible structural acrylic. A stiff, thin line of epoxy would peel at its ends.
_GLUE = {
    "thickness": 1.0,
    "shear_modulus": 100.0,
    "shear_strength": 20.0,
    "peel_strength": 22.0,
    "fatigue_ratio": 0.35,
    "assumed": True,
}
_SIZES = (
    PYLON_WALL,
    *in_table("height_adjuster", (adjusters.TRAVEL, *adjusters.FREE), "height-adjuster"),
    *in_table("ankle", ankles.FREE, "ankle", "height-adjuster", "foot"),
    *in_table("foot", feet.FREE, "foot"),
)
_SEGMENT = Segment(_SIZES, ("pylon", "height-adjuster", "ankle", "foot"))
_JOINTS = (
    Joint(("height-adjuster", "ankle"), "adhesive", keys=_GLUE),
    Joint(("ankle", "foot"), "adhesive", keys=_GLUE),
)
# Of a study's element size, where the laminates' joints end.
_MESH_SHARES = {"foot.washer-1": 0.37, "foot.washer-2": 0.37, "ankle.seat": 0.54}
_SIDES = ("left", "right")
_NO_SPRING = (
    "This leg has the keel foot, which stores next to no energy. It is chosen by foot_type, by "
    "sizes or a laminate that suit only a keel, or by a low knee. For the spring foot, give "
    'model.parameters.foot_type = "spring".'
)


TABLES: dict[str, type[Schema]] = {
    "height_adjuster": adjusters.Sleeve,
    "ankle": ankles.Parameters,
    "foot": feet.Keel,
}


class KeelShank(Shank):
    foot_type: Literal["spring", "keel"] = Field("keel", description=FOOT_TYPE)
    height_adjuster: adjusters.Sleeve = adjusters.Sleeve()
    ankle: ankles.Parameters = ankles.Parameters()
    foot: feet.Keel = feet.Keel()

    @property
    def adjuster_height(self) -> float:
        return self.foot.height + self.ankle.height

    def foot_unit(self, person: Person) -> FootUnit:
        strip = self.ankle
        keel = feet.Parameters.parse(
            self.foot.model_dump() | {"seat_start": strip.seat_start, "ankle_width": strip.width},
            "model.parameters.foot",
        )
        adjuster = adjusters.Parameters(
            **self.height_adjuster.model_dump(),
            tube_diameter=self.pylon.outer_diameter,
            ankle_width=strip.width,
            ankle_thickness=strip.thickness,
            ankle_grip=strip.grip,
        )
        placed = {
            "height-adjuster": (adjusters.build(adjuster, person), self.adjuster_height),
            "ankle": (ankles.build(strip, person), keel.height),
            "foot": (feet.build(keel, person), 0.0),
        }
        parts = {name: moved(part, shift(z=height)) for name, (part, height) in placed.items()}
        rigs = {
            test: Rig("height-adjuster.bore", f"foot.{test}", centre)
            for test, centre in feet.pad_centres(keel).items()
        }
        notes = Notes(rigs, warnings=(_NO_SPRING,), mesh_shares=_MESH_SHARES)
        assembly = Assembly(parts | _screws(strip, keel, adjuster), _JOINTS, _bolts(strip), notes)
        return FootUnit(assembly, tuple(placed), "foot.sole", (_SEGMENT,))


def defaults(person: Person, given: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """`given` holds the user's tables. An ankle is never wider than the foot that they give."""
    strip, keel = ankles.defaults(person), feet.defaults(person)
    del keel["seat_start"], keel["ankle_width"]
    own = feet.Keel.parse(given["foot"], "model.parameters.foot")
    if "width" in own.model_fields_set:
        strip["width"] = min(strip["width"], own.width)
    return {"ankle": strip, "foot": keel}


def _bolts(strip: ankles.Parameters) -> tuple[Bolt, ...]:
    seats = {
        f"ankle-bolt-{n}": (f"ankle.upper-washer-{n}", f"height-adjuster.hole-{n}") for n in (1, 2)
    } | {f"foot-bolt-{n}": (f"ankle.lower-washer-{n}", f"foot.washer-{n}") for n in (1, 2)}
    size, washer = f"M{ankles.BOLT}", ankles.washer(strip.width)
    return tuple(
        Bolt(name, *ends, size, _SCREW_CLASS, torque=_SCREW_TORQUE, washer=washer)
        for name, ends in seats.items()
    )


def _screws(
    strip: ankles.Parameters, keel: feet.Parameters, adjuster: adjusters.Parameters
) -> dict[str, Part]:
    front, size, washer = strip.thickness / 2, ankles.BOLT, ankles.washer(strip.width)
    screws = {}
    for side, (y, drop) in zip(_SIDES, ankles.upper_bolts(strip.width, strip.grip), strict=True):
        seat, grip = (front, y, keel.height + strip.height - drop), front - adjuster.tang_back(drop)
        screws[f"ankle-screw-{side}"] = cap_screw(size, seat, (-1, 0, 0), grip, washer=washer)
    lower, grip = strip.seat_start + ankles.LOWER_BOLT_AHEAD, strip.thickness + keel.thickness
    for side, y in zip(_SIDES, ankles.bolt_spread(strip.width), strict=True):
        seat = lower, y, keel.height + strip.thickness
        screws[f"foot-screw-{side}"] = cap_screw(size, seat, (0, 0, -1), grip, True, washer)
    return {name: tightened(each, _SCREW_CLASS, _SCREW_TORQUE) for name, each in screws.items()}
