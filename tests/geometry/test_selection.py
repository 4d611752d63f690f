import math

import pytest

from limbwright.core.errors import InputError
from limbwright.geometry.selection import select_faces
from limbwright.geometry.sources import build_design


def area(model, selector):
    return sum(model.faces[number - 1].area for number in select_faces(model, selector))


def test_every_form_finds_the_end_of_a_tube():
    tube = build_design("pylon", {"length": 250})
    (top,) = tube.named_faces["top"]
    assert tube.faces[top - 1].centre == pytest.approx((0, 0, 250))
    for selector in (
        "Top",
        {"plane": "z", "at": "max"},
        {"plane": "Z", "at": "25 cm"},
        {"near": [14, 0, 260]},
        {"near": [0, 0, 250]},
        {"faces": [top]},
        {"select": ">Z"},
    ):
        assert select_faces(tube, selector) == (top,)


def test_an_assembly_is_searched_by_part(stack):
    plate_side = 800 - 9 * math.pi
    assert area(stack, "cube.cap") == pytest.approx(100)
    assert area(stack, {"name": "cap", "body": "cube"}) == pytest.approx(100)
    assert area(stack, ["cube.cap", "plate.foot", {"select": ">Z"}]) == pytest.approx(
        100 + plate_side
    )
    assert area(stack, {"plane": "z", "at": 5}) == pytest.approx(100 + plate_side)
    assert area(stack, {"plane": "z", "at": "min", "body": "cube"}) == pytest.approx(100)
    assert area(stack, {"select": ">Z", "body": "plate"}) == pytest.approx(plate_side)
    assert area(stack, {"near": [12, 0, 5], "body": "cube"}) == pytest.approx(100)
    assert area(stack, {"near": [0, 0, 2.5]}) == pytest.approx(30 * math.pi)


def test_a_bad_selector_is_named_with_its_remedy(stack):
    for selector, message in (
        ("cap", "cube.cap"),
        ([], "selects no face"),
        ({"plane": "z", "at": 6}, "nearest are at z = 5"),
        ({"plane": "z"}, "plane and at go together"),
        ({"near": [0, 0, 0], "select": ">Z"}, "exactly one"),
        ({"near": [12, 0, 5]}, "equally near"),
        ({"faces": [14]}, "from 1 to 13"),
        ({"faces": [1], "body": "cube"}, 'belongs to "plate"'),
        ({"select": "%SPHERE"}, "selects no face"),
        ({"select": ">Z[9]"}, "selects no face"),
        ({"select": "upward"}, "not a CadQuery selector"),
        ({"select": ">Z", "body": "cub"}, 'Did you mean "cube"'),
    ):
        with pytest.raises(InputError, match=rf"^support\.on.*{message}"):
            select_faces(stack, selector, "support.on")
