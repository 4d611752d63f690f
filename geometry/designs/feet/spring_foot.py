"""A foot that stores energy: a carbon C-spring and a sole with a sprung heel, under a pyramid."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Self

from pydantic import Field, model_validator

from limbwright.core.errors import InputError
from limbwright.core.iso10328 import standard
from limbwright.core.person import Person
from limbwright.core.pyramid import DOME_BASE_RADIUS
from limbwright.core.schema import Schema, fold_key
from limbwright.core.units import Length
from limbwright.geometry.design import Assembly, Check, Joint, Notes, Rig
from limbwright.geometry.designs.feet import spring_shapes as shapes
from limbwright.geometry.designs.leg.duty import cyclic_ratio
from limbwright.geometry.designs.load_line import design_level
from limbwright.geometry.designs.modular.component import Component, End
from limbwright.geometry.designs.sized import round_up
from limbwright.geometry.free_sizes import FreeSize, steps
from limbwright.sizing.foot_outline import MOUNT_LENGTH, MOUTH, TOE_THICKNESS, FootOutline
from limbwright.sizing.foot_size import LAMINATE, beam_of, mount_lever, sized, wanted_stiffness

# An elastic polyurethane, and no one product: the joints need a glue that is about this soft.
_GLUE = {
    "shear_modulus": 10.0,
    "shear_strength": 10.0,
    "peel_strength": 15.0,
    "fatigue_ratio": 0.3,
    "assumed": True,
}
_NAMES = {name: name for name in ("mount", "leaf", "sole")}
# Of a study's element size. The shear between plies is missed with one element through them.
_MESH_SHARES = {"{leaf}": 0.6, "{sole}.seat": 0.5, "{sole}.sole": 0.4, "{mount}.root": 0.3}
_LEAST_CLEARANCE = 2.0  # mm; it covers the error of the beam
_LEAST_RADIUS = 20.0
_UNDER_THE_DOME = DOME_BASE_RADIUS - MOUTH  # of the mount's length
_CHOSEN = ("length", "width", "height")  # the other sizes follow these
# The foot from which the others are scaled.
_AT_P5, _WIDTH_AT_P5, _WALL_AT_P5 = FootOutline(228.5, 140.0, 9.1, 8.25), 64.0, 5.5
# The leaf's thickness follows its width, which keeps the stiffness.
FREE = (
    FreeSize("width", steps(60, 100, 2)),
    FreeSize("mount_wall", steps(4, 12, 0.5), ("mount", "leaf")),
    FreeSize("mount_length", steps(60, 100, 4), ("mount", "leaf")),
)


class Parameters(Schema):
    length: Length = Field(228.5, ge=190, le=340, description="From heel to toe")
    width: Length = Field(64.0, ge=60, le=110, description="Of the leaf and the sole")
    height: Length = Field(140.0, ge=80, le=200, description="To the top of the leaf")
    thickness: Length = Field(9.1, ge=4, le=14, description="Of the leaf, in its bend")
    sole_thickness: Length = Field(8.4, ge=4, le=14, description="At the heel spring's root")
    toe_thickness: Length = Field(TOE_THICKNESS, ge=3, le=10, description="Where the leaf ends")
    mount_wall: Length = Field(5.5, ge=4, le=12, description="Of the plate under the pyramid")
    mount_length: Length = Field(MOUNT_LENGTH, ge=60, le=100, description="Along the leaf")

    @model_validator(mode="after")
    def _leave_room_for_the_bend(self) -> Self:
        if (short := _LEAST_RADIUS - self.outline.radius) > 0:
            raise ValueError(
                f"height = {self.height:g}: it leaves no room for the leaf's bend. Make it at "
                f"least {math.ceil(self.height + 2 * short)} mm"
            )
        return self

    @property
    def outline(self) -> FootOutline:
        return FootOutline(**{size.name: getattr(self, size.name) for size in fields(FootOutline)})

    @property
    def build_height(self) -> float:
        """From the floor to the centre of the pyramid's dome."""
        return shapes.dome_centre(self.outline, self.mount_wall)[2]


def defaults(person: Person) -> dict[str, Any]:
    return sizes_for(person)


def schema_for(given: Mapping[str, Any], person: Person) -> tuple[type[Schema], dict[str, Any]]:
    chosen = {key: size for key, size in given.items() if fold_key(key) in _CHOSEN}
    try:
        plan = Parameters.parse(chosen).model_dump(exclude_unset=True)
    except InputError:  # it is raised again for the whole table, with that table's name
        plan = {}
    return Parameters, sizes_for(person, **plan)


def sizes_for(
    person: Person,
    length: float | None = None,
    width: float | None = None,
    height: float | None = None,
) -> dict[str, Any]:
    """The parameters for a wearer, around any of these three that are already chosen."""
    duty = cyclic_ratio(person)
    length = length or min(max(person.foot_length, 190.0), 340.0)
    needed = max(60, 0.68 * person.foot_width, _WIDTH_AT_P5 * max(duty, math.sqrt(duty)))
    width = width or round(min(needed, 110))
    height = height or round(_AT_P5.height + 0.2 * (length - _AT_P5.length))
    spread, reach = width / _WIDTH_AT_P5, length / _AT_P5.length
    # Turned out, the sole is twisted by the platform, which shears the plies along its sides.
    toe = TOE_THICKNESS * math.sqrt(duty * max(spread, 1)) * max(reach, 1) ** 0.15
    # From the thin side: a leaf too stiff to lie flat on the platform keeps its long lever.
    first = FootOutline(length, height, 6.0, 6.0, toe_thickness=min(round(toe, 2), 10.0))
    outline = sized(first, width, wanted_stiffness(person), design_level(person).condition_1)
    sole = max(outline.sole_thickness, _AT_P5.sole_thickness * math.sqrt(duty))
    # The mount's glue carries the forefoot's moment, and peels as the collar bends across it.
    moment = duty * mount_lever(outline) / mount_lever(_AT_P5)
    grip = min(round(MOUNT_LENGTH * max(math.sqrt(moment) * spread**0.75, 1)), 100)
    # Its plate must also carry that glue's share ahead of the dome.
    overhang = (1 - _UNDER_THE_DOME / grip) / (1 - _UNDER_THE_DOME / MOUNT_LENGTH)
    wall = _WALL_AT_P5 * max(spread * math.cbrt(moment), math.sqrt(moment) * overhang**0.75)
    return {
        "length": length,
        "width": width,
        "height": float(outline.height),
        "thickness": round(round_up(outline.thickness, 0.05), 2),
        "sole_thickness": round(round_up(sole, 0.05), 2),
        "toe_thickness": outline.toe_thickness,
        "mount_wall": min(max(round(wall, 1), 4.0), 12.0),
        "mount_length": grip,
    }


def leaf_end(length: float, toe_thickness: float) -> float:
    """How far above the floor the leaf runs out on the sole."""
    return replace(_AT_P5, length=length, toe_thickness=toe_thickness).bond[1].imag


def build(parameters: Parameters, person: Person) -> Assembly:
    return assembly(parameters, person, _NAMES, parameters.width)


def assembly(
    parameters: Parameters, person: Person, names: Mapping[str, str], sole_width: float
) -> Assembly:
    """Stands on z = 0, with its pyramid on the z axis. `names` are for its three parts."""
    outline, width = parameters.outline, parameters.width
    mount, leaf, sole = (names[each] for each in _NAMES)
    parts = {
        mount: shapes.mount(outline, width, parameters.mount_wall),
        leaf: shapes.leaf(outline, width),
        sole: shapes.sole(outline, sole_width),
    }
    # Thin, so that the collar takes the pull that would peel the leaf off the plate.
    in_collar = _GLUE | {"thickness": 0.4, "name": f"{leaf}/collar"}
    joints = (
        Joint((leaf, sole), "adhesive", keys=_GLUE | {"thickness": 2.0}),
        Joint((leaf, mount), "adhesive", keys=_GLUE | {"thickness": 2.5}),
        Joint((leaf, mount), "adhesive", f"{mount}.bar", keys=in_collar),
    )
    rig = Rig(f"{mount}.pyramid", f"{sole}.tread", (0.0, 0.0, 0.0), platform=True)
    notes = Notes(
        {"heel": rig, "forefoot": rig},
        figures={"build_height_mm": parameters.build_height},
        checks=(_heel_clearance(parameters, person),),
        mesh_shares={name.format_map(names): share for name, share in _MESH_SHARES.items()},
    )
    return Assembly(parts, joints, notes=notes)


def component(parameters: Parameters, person: Person) -> Component:
    top = End("pyramid", "mount", (0.0, 0.0, parameters.build_height))
    bottom = End("floor", "sole", (0.0, 0.0, 0.0))
    return Component(build(parameters, person), top, bottom, lever_face="underside")


def _heel_clearance(parameters: Parameters, person: Person) -> Check:
    """The analysis would let the heel spring pass through the leaf."""
    force = design_level(person).condition_1.ultimate_brittle
    beam = beam_of(parameters.outline, parameters.width)
    gap = beam.pressed(force, standard().foot.heel_angle).clearance
    name = "heel clears the leaf, by hand"
    return Check(name, gap, _LEAST_CLEARANCE, gap >= _LEAST_CLEARANCE, "mm", LAMINATE)
