"""The knee's rear link, with the pads of both stops and the crank that drives the damper."""

from limbwright.core.person import Person
from limbwright.geometry.design import Notes, Part
from limbwright.geometry.designs.leg.knee_layout import (
    ALLOY,
    CRANK_THICKNESS,
    DAMPER_PIN,
    RUNNING_BORE,
    STOP_DROP,
    STOP_HEIGHT,
    STOP_PROUD,
    Layout,
    in_space,
    ultimate_forces,
)
from limbwright.geometry.designs.leg.knee_upper_block import flexion_stop
from limbwright.geometry.designs.leg.profiles import belt, pin, plate
from limbwright.geometry.finding import faces_at, faces_on_cylinder, one_solid
from limbwright.geometry.free_sizes import FreeSize, steps

_CRANK_EYE = 4.5
_BLEND = 8.0  # radius, from the pad down to the link's face
FREE = (FreeSize("rear_link_thickness", steps(10, 22, 1)),)


class Parameters(Layout):
    pass


def build(parameters: Layout, person: Person) -> Part:
    upper, lower = parameters.upper_rear, parameters.lower_rear
    eye, beside = parameters.rear_link_width / 2, parameters.beside_rear_link
    pad, first, last = eye + STOP_PROUD, STOP_DROP - STOP_HEIGHT / 2, STOP_DROP + STOP_HEIGHT / 2
    bent = flexion_stop(parameters)
    outline = belt(
        [
            (upper, eye),
            *((bent.on_link(end), 0) for end in bent.pad),
            (lower, eye),
            (beside(eye + _BLEND - 0.5, last + 6), -_BLEND),
            (beside(pad, last), 0),
            (beside(pad, first), 0),
            (beside(eye + _BLEND - 0.5, first - 6), -_BLEND),
        ]
    )
    crank = belt([(lower, _CRANK_EYE + 1), (parameters.crank_pin, _CRANK_EYE)])
    thickness, bore = parameters.rear_link_thickness, parameters.link_bore
    bores = [pin(pivot, bore, 2 * thickness) for pivot in (upper, lower)]
    solid = plate(outline, thickness).fuse(plate(crank, CRANK_THICKNESS))
    solid = one_solid(solid.cut(*bores, pin(parameters.crank_pin, DAMPER_PIN, thickness)).clean())
    faces = {
        "upper-bore": faces_on_cylinder(solid, in_space(upper), "y", bore / 2),
        "lower-bore": faces_on_cylinder(solid, in_space(lower), "y", bore / 2),
        "stop": faces_at(solid, in_space(parameters.stop)),
        "flexion-stop": faces_at(solid, in_space(bent.on_link(sum(bent.pad) / 2))),
    }
    notes = Notes(vectors=ultimate_forces(parameters, person))
    fits = parameters.link_fit | {DAMPER_PIN: RUNNING_BORE}
    return Part(solid, faces, ALLOY, notes=notes, callouts=fits)
