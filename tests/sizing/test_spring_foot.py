import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.core.person import Person
from limbwright.geometry.building import resolve_parameters
from limbwright.geometry.designs.feet import spring_foot
from limbwright.geometry.designs.load_line import design_level
from limbwright.sizing.foot_beam import FootBeam
from limbwright.sizing.foot_outline import FootOutline
from limbwright.sizing.foot_size import foot_tests


def forefoot_stiffness(**wearer):
    person = Person(**wearer)
    sizes, forces = spring_foot.Parameters(**spring_foot.defaults(person)), design_level(person)
    (cyclic, *_), (*_, heel) = foot_tests(sizes.outline, sizes.width, forces.condition_1)
    assert heel.clearance > 2
    return forces.condition_1.cyclic_max / cyclic.deflection


@pytest.mark.parametrize("stature", [1450, 1950])
def test_stiffness_follows_mass_and_activity_within_the_range_of_real_feet(stature):
    wearers = [(45, "K1"), (75, "K2"), (75, "K4"), (125, "K4")]
    found = [forefoot_stiffness(mass=m, activity=k, stature=stature) for m, k in wearers]
    assert 25 < found[0] < found[1] < found[2] < found[3] < 75


def test_the_leaf_is_stressed_by_the_force_on_its_lever():
    outline, lean = FootOutline(230, 140, 9, 8), np.radians(60)
    outer, inner = outline.leaf(200)
    toe = outline.sole(np.array([0.7 * 230]))[0]
    levers = ((toe - (outer + inner) / 2) * np.exp(-1j * lean)).real
    expected = (6 * np.abs(levers) / (60 * np.abs(outer - inner) ** 2)).max()
    assert FootBeam(outline, 60, 1e5).pressed(1.0, -60).leaf_stress == pytest.approx(expected, 0.03)


def test_a_soft_heel_is_seen_to_pass_through_the_leaf():
    assert FootBeam(FootOutline(230, 140, 9, 4), 60, 5e4).pressed(4480, 15).clearance < 0


def test_the_default_foot_is_sound_and_light():
    person = Person()
    parts = spring_foot.build(spring_foot.Parameters(**spring_foot.defaults(person)), person).parts
    assert all(part.solid.isValid() for part in parts.values())
    densities = {"mount": 4.43e-3, "leaf": 1.6e-3, "sole": 1.6e-3}
    assert sum(parts[name].solid.Volume() * each for name, each in densities.items()) <= 600
    assert parts["sole"].solid.BoundingBox().zmin == pytest.approx(0, abs=0.05)


def test_the_thicknesses_follow_a_length_that_is_given():
    usual, longer = (
        resolve_parameters(spring_foot, given, Person()) for given in ({}, {"Length": "29 cm"})
    )
    stresses = [
        foot_tests(each.outline, each.width, design_level(Person()).condition_1)[0][0].leaf_stress
        for each in (usual, longer)
    ]
    assert longer.length == 290
    assert stresses[1] < 1.02 * stresses[0]


def test_a_foot_too_low_for_its_bend_is_refused():
    with pytest.raises(InputError, match=r"height = 80: .* at least"):
        spring_foot.Parameters.parse({"height": 80, "thickness": 12}, "model.parameters")
