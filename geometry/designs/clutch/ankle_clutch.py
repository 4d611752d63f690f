"""A brake-clutch that stores the ankle's energy in a spring, and returns it at push-off."""

from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Joint, Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.clutch_brake_cover import brake_cover
from limbwright.geometry.designs.clutch.clutch_pin import joining_pin
from limbwright.geometry.designs.clutch.clutch_plain_cover import plain_cover
from limbwright.geometry.designs.clutch.clutch_pulley import pulley
from limbwright.geometry.designs.clutch.clutch_shaft import ball_bearing, shaft
from limbwright.geometry.designs.clutch.clutch_spring import spring
from limbwright.geometry.designs.clutch.clutch_torsion_spring import torsion_spring
from limbwright.geometry.designs.clutch.clutch_wheel import wheel
from limbwright.geometry.designs.clutch.cover_plate import LIP, SCREW
from limbwright.geometry.designs.clutch.layout import CORD, Dimensions, lay_out
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.clutch.paths import cord_path
from limbwright.geometry.designs.leg.hardware import cap_screw
from limbwright.geometry.designs.wire import bent_wire

_JOINTS = (
    Joint(("wheel", "brake-cover"), "contact"),
    Joint(("wheel", "pulley"), "contact"),
    # The spring's legs sit loose in their holes.
    Joint(("torsion-spring", "plain-cover"), "free"),
    Joint(("torsion-spring", "pulley"), "free"),
)
FREE = free.SPRING + free.WHEEL


class Parameters(Dimensions):
    """The springs, the shaft and the pins are sized from the ankle."""


def build(parameters: Parameters, person: Person) -> Assembly:
    layout = lay_out(parameters, person)
    cover = layout.bearing.width + LIP
    parts = {
        "brake-cover": brake_cover(layout),
        "plain-cover": plain_cover(layout),
        "shaft": shaft(layout),
        "wheel": wheel(layout),
        "pulley": pulley(layout),
        **{f"pin-{n}": joining_pin(layout, centre) for n, centre in enumerate(layout.pins, 1)},
        "spring": spring(layout),
        "torsion-spring": torsion_spring(layout),
        "cord": Part(bent_wire(cord_path(layout), CORD), material="stainless-304", role="bought"),
        "bearing-1": ball_bearing(layout, 0, -1),
        "bearing-2": ball_bearing(layout, layout.span, 1),
    }
    for number, (x, z) in enumerate(layout.posts, 1):
        grip = layout.span + 2 * cover
        parts[f"screw-{number}"] = cap_screw(SCREW, (x, -cover, z), (0, 1, 0), grip, nut=True)
    return Assembly(parts, _JOINTS, notes=clutch_notes(layout))
