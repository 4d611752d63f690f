import pickle

import pytest

from limbwright.core.errors import InputError
from limbwright.core.person import Person


def test_missing_lengths_are_scaled_by_stature_and_marked():
    person = pickle.loads(pickle.dumps(Person.parse({"Stature": "1.86 m", "foot-length": "27 cm"})))
    assert person.knee_height == pytest.approx(481 * 1.2)
    assert person.foot_length == 270
    assert {"mass", "knee_height"} <= set(person.estimated)
    assert not {"stature", "foot_length"} & set(person.estimated)


@pytest.mark.parametrize(
    ("key", "value"), [("stature", 1.55), ("mass", "96 g"), ("knee_height", 48.1)]
)
def test_a_slip_of_the_unit_is_questioned(key, value):
    with pytest.raises(InputError, match=rf"person\.{key} = .*implausible"):
        Person.parse({key: value}, "person")
