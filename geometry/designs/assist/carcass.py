"""The extension assist's printed housing, which carries the leg between socket and knee."""

import math
from dataclasses import replace
from typing import Any, Self

from pydantic import model_validator

from limbwright.core.errors import Reservation
from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Notes, Part, Rig
from limbwright.geometry.designs.assist import cam
from limbwright.geometry.designs.assist.carcass_layout import (
    CLEARANCE,
    ROD_RIM,
    Half,
    Layout,
    Sizes,
)
from limbwright.geometry.designs.assist.carcass_shapes import carcass_faces, carcass_solid
from limbwright.geometry.designs.assist.flange import flange_bolts, flange_joint, flange_screws
from limbwright.geometry.designs.limits import at_least, at_most
from limbwright.geometry.designs.load_line import design_level, tube_stress
from limbwright.geometry.free_sizes import FreeSize, steps

MATERIAL = "polycarbonate-printed"
_STUB_MARGIN = 1.75  # on the stub's beam stress, for the rise at the shoulder
_FORCE_PER_WALL = 900.0  # N of ultimate force that each mm of the barrel bears, at its shoulder
_FLANGE_STRESS = 23.0  # MPa: that force over the square of the flange's thickness
FREE = (
    FreeSize("wall", steps(3, 16, 0.5)),
    FreeSize("flange_thickness", steps(6, 24, 1)),
    FreeSize("stub_diameter", steps(46, 100, 2)),
)


class Parameters(Sizes):
    @model_validator(mode="after")
    def _check_room(self) -> Self:
        at_least(
            self, "stub_diameter", self.stub_bore + 2 * self.wall, "it is too thin at stub_bore"
        )
        at_least(
            self, "cam_radius", self.motor_diameter / 2 + CLEARANCE, "the motor must clear the deck"
        )
        least = self.rod_diameter + 2 * ROD_RIM + 1
        at_least(self, "rod_spacing", least, "the rods' seats would meet")
        at_least(self, "inner_diameter", self.stub_diameter + 20, "the shoulder needs room")
        least = 2 * Layout(self).least_inner_radius
        at_least(self, "inner_diameter", least, "the motor, the cam and the rods must fit inside")
        if self.washer is not None:
            at_least(self, "washer", self.bolt_hole + 2, "it must cover bolt_hole")
        angle = 2 * math.asin((Layout(self).washer + 1) / (2 * Layout(self).bolt_radius))
        at_most(self, "bolt_count", math.tau // angle, "their washers would meet")
        return self


def defaults(person: Person) -> dict[str, Any]:
    sweep = cam.defaults(person)["base_diameter"] / 2 + cam.cable_travel(person)
    force = design_level(person).condition_1.ultimate_brittle
    wall = math.ceil(force / _FORCE_PER_WALL * 2) / 2
    flange = math.ceil(math.sqrt(force / _FLANGE_STRESS))
    sizes = Parameters.model_construct(cam_radius=math.ceil(sweep), flange_thickness=flange)
    inner = 2 * math.ceil(Layout(sizes).least_inner_radius)
    sizes = sizes.model_copy(update={"inner_diameter": inner})
    # The load line strays farthest from the axis at the upper stub.
    height = sizes.knee_distance + Layout(sizes).height - sizes.stub_length
    allowed = material(MATERIAL).ultimate_strength / _STUB_MARGIN
    stub = 44
    while tube_stress(person, "ultimate_brittle", height, stub, sizes.stub_bore) > allowed:
        stub += 2
    return {
        "cam_radius": sizes.cam_radius,
        "inner_diameter": inner,
        "wall": wall,
        "flange_thickness": flange,
        "stub_diameter": stub,
    }


def build(parameters: Parameters, person: Person) -> Part | Assembly:
    if parameters.half == "bolted":
        return _bolted(parameters)
    part = carcass_half(parameters, parameters.half)
    fused = Reservation(
        'Not checked: the flange and its bolts. Set model.parameters.half = "bolted".',
        "not-checked",
    )
    return replace(part, notes=replace(part.notes, warnings=(fused,) * (parameters.half == "both")))


def _bolted(parameters: Sizes) -> Assembly:
    """Its faces also have the names that they have in the fused part."""
    layout, bodies = Layout(parameters), ("carcass", "lid")
    lower, upper = carcass_half(parameters, "lower"), carcass_half(parameters, "upper")
    halves = dict(zip(bodies, (lower, upper), strict=True))
    faces = {
        name: [f"{body}.{name}" for body, half in halves.items() if name in half.faces]
        for name in {**lower.faces, **upper.faces}
    }
    rig = replace(lower.notes.rigs["principal"], fixed="top")
    return Assembly(
        halves | flange_screws(layout),
        (flange_joint(bodies),),
        flange_bolts(layout, bodies),
        replace(lower.notes, rigs={"principal": rig, "torsion": rig}),
        faces,
    )


def carcass_half(parameters: Sizes, half: Half) -> Part:
    """Either half in its place, or both as one solid. The lower stub stands on z = 0."""
    layout = Layout(parameters)
    solid = carcass_solid(layout, half)
    rig = Rig(
        fixed="split" if half == "lower" else "top",
        loaded="split" if half == "upper" else "bottom",
        centre=(0.0, 0.0, -parameters.knee_distance),
    )
    notes = Notes(
        rigs={"principal": rig, "torsion": rig},
        vectors={
            "cam-centre": (0.0, layout.cam_plane, layout.motor_height),
            "motor-centre": (
                0.0,
                layout.wall_back - parameters.motor_length / 2,
                layout.motor_height,
            ),
        },
        figures={"height_mm": layout.height, "outer_diameter_mm": 2 * layout.flange_radius},
    )
    return Part(solid, carcass_faces(solid, layout, half), MATERIAL, notes=notes)
