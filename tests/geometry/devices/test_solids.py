import math

import pytest
from pytest import approx

from limbwright.core.person import Person
from limbwright.geometry.designs.assist import layout as assist
from limbwright.geometry.designs.assist.assist_box import follower_box
from limbwright.geometry.designs.assist.assist_cam import placed_cam
from limbwright.geometry.designs.assist.carcass import carcass_half
from limbwright.geometry.designs.clutch import layout as clutch
from limbwright.geometry.designs.clutch.clutch_brake_cover import brake_cover
from limbwright.geometry.designs.clutch.clutch_wheel import wheel
from limbwright.geometry.designs.leg.profiles import pin
from limbwright.geometry.designs.support import layout as support
from limbwright.geometry.designs.support.support_lower_bar import lower_bar
from limbwright.geometry.designs.support.support_upper_bar import upper_bar
from limbwright.geometry.designs.wire import bent_wire, helix


def shared(first, second):
    return first.intersect(second).Volume()


def test_a_wound_wire_has_the_volume_of_its_helix():
    length = 2.3 * math.hypot(2 * math.pi * 6, 3)
    assert bent_wire(helix(6, 3, 2.3), 2).Volume() == approx(math.pi * length, rel=1e-3)


@pytest.fixture(scope="module")
def carcass():
    sizes = assist.lay_out(assist.Dimensions(), Person()).housing.sizes
    return carcass_half(sizes, "both").solid


@pytest.mark.parametrize("angle", [0, 75, 160, 270])
def test_the_follower_rides_the_cam_and_clears_the_carcass(carcass, angle):
    layout = assist.lay_out(assist.Dimensions(cam_angle=angle), Person())
    level, cam = layout.pin_level(), placed_cam(layout, Person()).solid
    box = follower_box(layout, level).solid
    assert 0 < pin((0, level), 8, 4, layout.housing.cam_plane).distance(cam) < 0.05
    assert max(shared(box, carcass), shared(box, cam), shared(cam, carcass)) < 1e-6


@pytest.mark.parametrize(
    ("turn", "is_free"), [(2, False), (-60, True), (-119, True), (-122, False)]
)
def test_the_brake_wheel_turns_between_its_two_stops(turn, is_free):
    layout = clutch.lay_out(clutch.Dimensions(), Person())
    turned = wheel(layout).solid.rotate((0, 0, 0), (0, 1, 0), turn)
    assert (shared(turned, brake_cover(layout).solid) < 1e-6) is is_free


@pytest.mark.parametrize("turn", [-45, -90])
def test_the_supports_hinge_opens_until_it_is_straight(turn):
    layout = support.lay_out(support.Dimensions(), Person())
    raised = upper_bar(layout).solid.rotate((0, 0, layout.hinge), (0, 1, layout.hinge), turn)
    assert shared(raised, lower_bar(layout).solid) < 1e-6
