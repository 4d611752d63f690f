"""The leg's spring foot, under a height adjuster that ends in a four-screw receiver."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from limbwright.core import pyramid
from limbwright.core.person import Person
from limbwright.core.schema import Schema
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Joint, Part
from limbwright.geometry.designs.feet import spring_foot
from limbwright.geometry.designs.leg import tube_clamp
from limbwright.geometry.designs.leg.height_adjuster import TRAVEL, Travel
from limbwright.geometry.designs.leg.profiles import shift
from limbwright.geometry.designs.leg.shank import FOOT_TYPE, PYLON_WALL, FootUnit, Shank
from limbwright.geometry.designs.modular import receiver_shape
from limbwright.geometry.designs.modular.pyramid_shape import MATERIAL
from limbwright.geometry.finding import faces_at, faces_on_cylinder, faces_on_plane, moved
from limbwright.geometry.free_sizes import FreeSize, Segment, in_table, steps

_NAMES = {"mount": "foot-mount", "leaf": "ankle", "sole": "foot"}
# They keep the names of the keel foot's four. Seen from the left, the front one is on the left.
_SCREWS = {
    "left": "ankle-screw-left",
    "right": "ankle-screw-right",
    "front": "foot-screw-left",
    "rear": "foot-screw-right",
}
_SHOULDER = 5.0  # above the sleeve's floor, where the ring has blended into it
_SHANK = (
    PYLON_WALL,
    *in_table("height_adjuster", [TRAVEL], "height-adjuster", "pylon"),
    FreeSize("height_adjuster.wall", steps(1.5, 4, 0.25), ("height-adjuster",)),
)
_WIDTH, _MOUNT_WALL, _MOUNT_LENGTH = spring_foot.FREE
_FOOT = (
    FreeSize("ankle.width", _WIDTH.stock, tied={"foot.width": 1.0}),
    FreeSize("foot_mount.wall", _MOUNT_WALL.stock, ("foot-mount", "ankle")),
    FreeSize("foot_mount.length", _MOUNT_LENGTH.stock, ("foot-mount", "ankle")),
)
_SEGMENTS = (
    Segment(_SHANK, ("pylon", "height-adjuster")),
    Segment(_FOOT, tuple(_NAMES.values()), is_sized=True),
)


def _refuse(value: object) -> None:
    if value is not None:
        raise ValueError('only the keel foot has it. Remove it, or give foot_type = "keel"')


_KeelOnly = Annotated[
    None, BeforeValidator(_refuse), Field(description="Of the keel foot only, which it selects")
]


class Sleeve(Travel):
    wall: Length = Field(2.5, ge=1.5, le=6, description="Of the sleeve")
    base: Length = Field(4.0, ge=4, le=25, description="Between the sleeve and the receiver")
    tang: _KeelOnly = None


class Leaf(Schema):
    height: Length = Field(135.0, ge=100, le=190, description="Of the leaf, from its toe end up")
    width: Length = Field(64.0, ge=60, le=110, description="Across the leg")
    thickness: Length = Field(9.0, ge=4, le=14, description="Of the leaf, in its bend")
    bend_radius: _KeelOnly = None


class Sole(Schema):
    length: Length = Field(228.5, ge=190, le=340, description="From heel to toe")
    width: Length = Field(64.0, ge=60, le=110, description="Across the leg")
    thickness: Length = Field(8.3, ge=4, le=14, description="At the heel spring's root")
    toe_thickness: Length = Field(5.8, ge=3, le=10, description="Where the leaf ends")


class Mount(Schema):
    wall: Length = Field(5.5, ge=4, le=12, description="Of the plate under the pyramid")
    length: Length = Field(63.0, ge=60, le=100, description="Along the leaf")


TABLES: dict[str, type[Schema]] = {"height_adjuster": Sleeve, "ankle": Leaf, "foot": Sole}


class SpringShank(Shank):
    foot_type: Literal["spring", "keel"] = Field("spring", description=FOOT_TYPE)
    height_adjuster: Sleeve = Sleeve()
    foot_mount: Mount = Mount()
    ankle: Leaf = Leaf()
    foot: Sole = Sole()

    @model_validator(mode="after")
    def _carry_the_leaf(self) -> Self:
        if self.foot.width < self.ankle.width:
            raise ValueError(
                f"foot.width = {self.foot.width:g}: the ankle would overhang. Make it at least "
                f"{self.ankle.width:g} mm, or the ankle narrower"
            )
        return self

    @property
    def spring(self) -> spring_foot.Parameters:
        leaf, sole = self.ankle, self.foot
        sizes = {
            "length": sole.length,
            "width": leaf.width,
            "height": leaf.height + spring_foot.leaf_end(sole.length, sole.toe_thickness),
            "thickness": leaf.thickness,
            "sole_thickness": sole.thickness,
            "toe_thickness": sole.toe_thickness,
            "mount_wall": self.foot_mount.wall,
            "mount_length": self.foot_mount.length,
        }
        return spring_foot.Parameters.parse(sizes, "model.parameters.ankle")

    @property
    def adjuster_height(self) -> float:
        return self.spring.build_height + pyramid.CAVITY_TOP

    def foot_unit(self, person: Person) -> FootUnit:
        foot = spring_foot.assembly(self.spring, person, _NAMES, self.foot.width)
        upper = {"height-adjuster": _adjuster(self.height_adjuster, self.pylon.outer_diameter)}
        torque = f"; tighten to {pyramid.SCREW_TORQUE / 1000:g} N·m"
        for side, screw in receiver_shape.set_screws(np.eye(3)).items():
            upper[_SCREWS[side]] = replace(screw, specification=screw.specification + torque)
        raised = shift(z=self.spring.build_height)
        parts = {name: moved(part, raised) for name, part in upper.items()} | dict(foot.parts)
        joints = (Joint(("foot-mount", "height-adjuster"), "pyramid"), *foot.joints)
        tube, wall = self.pylon.outer_diameter, self.height_adjuster.wall
        checks = (*foot.notes.checks, tube_clamp.band_check("adjuster", MATERIAL, tube, wall))
        return FootUnit(
            Assembly(parts, joints, notes=replace(foot.notes, checks=checks)),
            tested=tuple(foot.parts),
            lever_face="foot-mount.underside",
            segments=_SEGMENTS,
            springs=("ankle", "foot"),
        )


def defaults(person: Person, given: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """`given` holds the user's tables. The thicknesses follow the other sizes in them."""
    leaf, sole = (
        table.parse(given[name], f"model.parameters.{name}").model_dump(exclude_unset=True)
        for name, table in (("ankle", Leaf), ("foot", Sole))
    )
    usual = spring_foot.sizes_for(person, sole.get("length"), leaf.get("width", sole.get("width")))
    end = spring_foot.leaf_end(usual["length"], sole.get("toe_thickness", usual["toe_thickness"]))
    if "height" in leaf:
        usual = spring_foot.sizes_for(person, usual["length"], usual["width"], leaf["height"] + end)
    width = usual["width"]
    return {
        "foot_mount": {"wall": usual["mount_wall"], "length": usual["mount_length"]},
        "ankle": {
            "height": round(usual["height"] - end, 2),
            "width": width,
            "thickness": usual["thickness"],
        },
        "foot": {
            "length": usual["length"],
            "width": width,
            "thickness": usual["sole_thickness"],
            "toe_thickness": usual["toe_thickness"],
        },
    }


def _adjuster(sleeve: Sleeve, tube: float) -> Part:
    """Round a dome at the origin."""
    floor, mouth = (pyramid.CAVITY_TOP + each for each in (sleeve.base, sleeve.height))
    bore, outer = tube / 2, tube / 2 + sleeve.wall
    corners = [(outer, floor + _SHOULDER), (outer, mouth), (bore, mouth), (bore, floor)]
    section = [(corner, 0.0) for corner in (*corners, (receiver_shape.BORE, floor))]
    solid = tube_clamp.with_clamp(receiver_shape.receiver_under(section), tube, mouth, inward=-1)
    on_dome = (pyramid.CAVITY_RADIUS + pyramid.SEAT_RADIUS) / 2
    faces = {
        "bore": faces_on_cylinder(solid, (0, 0, 0), "z", bore),
        "mouth": faces_on_plane(solid, "z", mouth),
        "slit-end": tube_clamp.slit_end(solid, tube, mouth, inward=-1),
        "seat": faces_at(solid, (on_dome, 0, pyramid.on_dome(on_dome))),
    }
    callouts = tube_clamp.callouts(tube) | receiver_shape.CALLOUTS
    radius = receiver_shape.CORNER_RADIUS
    return Part(solid, faces, MATERIAL, callouts=callouts, corner_radius=radius)
