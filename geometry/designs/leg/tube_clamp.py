"""The pinch clamp with which the knee and the height adjuster grip the pylon."""

import cadquery as cq

from limbwright.core.joint_kinds import Preload
from limbwright.core.materials import material
from limbwright.geometry.design import Check, Joint, Part
from limbwright.geometry.designs.leg.hardware import cap_screw, tightened
from limbwright.geometry.designs.leg.profiles import belt, plate
from limbwright.geometry.finding import faces_at, one_solid
from limbwright.sizing.bolts import grade, proof_load, stripping_loads, thread

WALL = 3.5
LUG_REACH = 14.0  # beyond the tube
_SCREW, _SCREW_CLASS = 6, "12.9"
TORQUE = 15_000.0
_FRICTION = 0.3  # dry aluminium on itself has about 0.42
_LUG_WIDTH = 23.0
_LUG_RADIUS = 6.0
_SUNK = 1.0  # the lugs end within the thinnest sleeve
_SLIT = 3.0
_SLIT_DEPTH = 22.0
_ABOVE_MOUTH = 7.5  # of the screw's axis


def with_clamp(sleeve: cq.Shape, tube_diameter: float, mouth: float, inward: int) -> cq.Solid:
    """Adds the lugs and the slit to a sleeve on the z axis, which opens at z = `mouth`.

    `inward` is the sign of z that leads into the sleeve. The slit lies at the side, where bending
    in late stance stresses the tube least.
    """
    bore = tube_diameter / 2
    reach, level = screw_axis(tube_diameter, mouth, inward)
    eye = belt([((bore - _LUG_RADIUS, level), _LUG_RADIUS), ((reach, level), _LUG_RADIUS)])
    lug = plate(eye, _LUG_WIDTH).rotate((0, 0, 0), (0, 0, 1), 90)
    ends = sorted((mouth - inward * _SLIT, mouth + inward * _SLIT_DEPTH))
    slit = plate(belt([((0, end), _SLIT / 2) for end in ends]), 2 * bore, middle=1.5 * bore)
    start = cq.Vector(-_LUG_WIDTH, reach, level)
    hole = cq.Solid.makeCylinder(_SCREW / 2, 2 * _LUG_WIDTH, start, cq.Vector(1, 0, 0))
    tube = cq.Solid.makeCylinder(bore + _SUNK, 4 * _LUG_RADIUS, (0, 0, level - 2 * _LUG_RADIUS))
    return one_solid(sleeve.fuse(lug.cut(tube)).cut(slit, hole))


def joint(sleeve: str, tube: str) -> Joint:
    keys = {"friction": _FRICTION, "torque": TORQUE, "size": f"M{_SCREW}"}
    return Joint((sleeve, tube), "clamp", keys=keys)


def tightening_checks(alloy: str) -> tuple[Check, ...]:
    """The screw and the lugs at the highest preload, which the leg's loads hardly change."""
    force, lug = Preload.of(None, TORQUE, _SCREW, None).high, (_LUG_WIDTH - _SLIT) / 2
    metal, size = material(alloy), thread(f"M{_SCREW}")
    strengths = metal.ultimate_strength, grade(_SCREW_CLASS).ultimate_strength
    arm = screw_axis(0.0, 0.0, 1)[0] - WALL
    capacities = {
        "proof load of the clamp's screw": proof_load(f"M{_SCREW}", _SCREW_CLASS),
        "thread of the clamp's lug": min(stripping_loads(_SCREW, size.pitch, lug, *strengths)),
        "bending of the clamp's lug": metal.elastic_limit * _LUG_RADIUS * lug**2 / (3 * arm),
    }
    return tuple(Check(name, most / force, 1.0, most >= force) for name, most in capacities.items())


def band_check(owner: str, alloy: str, tube_diameter: float, wall: float) -> Check:
    """The slit length of the sleeve, as a strap that the screw levers about the tube's far side."""
    force = Preload.of(None, TORQUE, _SCREW, None).high
    pull = force * (screw_axis(tube_diameter, 0.0, 1)[0] / tube_diameter + 0.5)
    factor = material(alloy).elastic_limit * wall * _SLIT_DEPTH / pull
    return Check(f"band of the {owner}'s clamp", factor, 1.0, factor >= 1)


def callouts(tube_diameter: float) -> dict[float | str, str]:
    return {tube_diameter: "Ø{} H8", _SCREW: f"M{_SCREW}-6H, head's lug Ø{_SCREW + 0.5:g}"}


def slit_end(solid: cq.Solid, tube_diameter: float, mouth: float, inward: int) -> list[cq.Face]:
    """The round end of the slit, where stress gathers."""
    return faces_at(solid, (0.1, tube_diameter / 2 + 1, mouth + inward * (_SLIT_DEPTH + _SLIT / 2)))


def clamp_screw(tube_diameter: float, mouth: float, inward: int) -> Part:
    reach, level = screw_axis(tube_diameter, mouth, inward)
    screw = cap_screw(_SCREW, (_LUG_WIDTH / 2, reach, level), (-1, 0, 0), _LUG_WIDTH)
    return tightened(screw, _SCREW_CLASS, TORQUE)


def screw_axis(tube_diameter: float, mouth: float, inward: int) -> tuple[float, float]:
    """Its y and z."""
    return tube_diameter / 2 + LUG_REACH - _LUG_RADIUS + 0.5, mouth + inward * _ABOVE_MOUTH
