"""The extension assist's follower pin, on which the two rollers turn."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.assist import free
from limbwright.geometry.designs.assist.layout import Dimensions, Layout, facing_forward, lay_out
from limbwright.geometry.designs.assist.notes import assist_notes
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import faces_at, faces_on_plane

FREE = free.PIN


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(facing_forward(follower_pin(layout)), assist_notes(layout))


def follower_pin(layout: Layout) -> Part:
    radius, middle, z = layout.given.pin_diameter / 2, layout.housing.cam_plane, layout.pin_level()
    (inside, outside), half = layout.cheeks, layout.cam.thickness / 2
    steps = [middle + step for step in (-outside, -inside, -half, half, inside, outside)]
    solid = turned_about_y([(0, steps[0]), *((radius, y) for y in steps), (0, steps[-1])], z=z)
    faces = {
        "end": faces_on_plane(solid, "y", steps[0]),
        "rollers": faces_at(solid, (radius, middle, z)),
        "seats": faces_at(solid, (radius, steps[0] + 1, z), (radius, steps[-1] - 1, z)),
    }
    return Part(solid, faces, "aisi-1040")
