"""A hinged steel brace, anchored to the floor, that carries its wearer's weight on a stop."""

from dataclasses import replace

from limbwright.core.materials import material
from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Check, Joint
from limbwright.geometry.designs.support import free
from limbwright.geometry.designs.support.layout import STEEL, WELD_EFFICIENCY, Dimensions, lay_out
from limbwright.geometry.designs.support.notes import support_notes
from limbwright.geometry.designs.support.support_base import anchor, base
from limbwright.geometry.designs.support.support_lower_bar import lower_bar
from limbwright.geometry.designs.support.support_pin import hinge_pin
from limbwright.geometry.designs.support.support_stop import stop
from limbwright.geometry.designs.support.support_upper_bar import upper_bar

_JOINTS = (
    Joint(("upper-bar", "stop"), "contact"),
    Joint(("upper-bar", "lower-bar"), "contact"),
    Joint(("upper-bar", "pin"), "contact"),
    Joint(("lower-bar", "pin"), "contact"),
    Joint(("lower-bar", "pin"), "bonded", on="pin.head-seat"),  # a tack weld retains it
)
FREE = free.BARS + free.PIN + free.STOP + free.BASE


class Parameters(Dimensions):
    """Whatever is left out is sized for the wearer."""


def build(parameters: Parameters, person: Person) -> Assembly:
    layout = lay_out(parameters, person)
    parts = {
        "upper-bar": upper_bar(layout),
        "lower-bar": lower_bar(layout),
        "pin": hinge_pin(layout),
        "stop": stop(layout),
        "base": base(layout),
        "anchor": anchor(layout),
    }
    mass = 1e-9 * material(STEEL).density * sum(part.solid.Volume() for part in parts.values())
    light = Check("mass, in steel", mass, parameters.max_mass, mass <= parameters.max_mass, "kg")
    notes = support_notes(layout)
    weld = {"throat": layout.throat, "efficiency": WELD_EFFICIENCY}
    welds = (Joint((body, "lower-bar"), "weld", keys=weld) for body in ("stop", "base"))
    return Assembly(parts, (*_JOINTS, *welds), notes=replace(notes, checks=(*notes.checks, light)))
