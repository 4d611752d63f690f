"""How the leg's default sizes follow the wearer's load level."""

from limbwright.core.iso10328 import standard
from limbwright.core.person import Person
from limbwright.geometry.designs.load_line import design_level


def load_ratio(person: Person) -> float:
    """The wearer's late-stance proof force, over that of level P5."""
    return design_level(person).condition_2.proof / standard().levels["P5"].condition_2.proof


def cyclic_ratio(person: Person) -> float:
    """The same for the cyclic force of the heel and forefoot tests."""
    at_p5 = standard().levels["P5"].condition_1.cyclic_max
    return design_level(person).condition_1.cyclic_max / at_p5


def to_half_mm(length: float) -> float:
    return round(2 * length) / 2
