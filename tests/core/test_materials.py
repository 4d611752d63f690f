import numpy as np
import pytest

from limbwright.core.errors import InputError
from limbwright.core.materials import Material, list_materials, material

STEEL = {
    "youngs_modulus": "210 GPa",
    "poisson_ratio": 0.3,
    "density": "7850 kg/m^3",
    "yield_strength": 355,
    "ultimate_strength": 510,
}


@pytest.mark.parametrize("name", list_materials())
def test_every_row_is_plausible_sourced_and_survives_storage(name):
    row = material(name)
    assert row.name == name
    assert "user" not in row.source
    assert set(row.handbook) <= set(Material.model_fields)
    assert Material.parse(row.model_dump(mode="json")) == row


@pytest.mark.parametrize("spelling", ["AL-7075-T6", "Al 7075 T6", "al_7075_t6", 7075])
def test_names_are_found_however_written(spelling):
    assert material(spelling).ultimate_strength == 570


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(InputError, match=r'al-7057-t6.*Did you mean "al-7075-t6"'):
        material("al-7057-t6")


def test_an_inline_table_converts_its_units():
    steel = Material.parse(STEEL)
    assert (steel.youngs_modulus, steel.density, steel.brittle) == (210_000, 7850, False)


def test_a_material_without_a_yield_strength_is_brittle():
    glass = Material.parse({k: v for k, v in STEEL.items() if k != "yield_strength"})
    assert glass.brittle
    assert glass.elastic_limit == 510


def test_a_base_fills_in_the_rest_and_its_curve_follows_the_strength():
    weak = Material.parse({"Base": "PLA", "Ultimate-Strength": 20})
    assert weak.youngs_modulus == 3065
    assert weak.sn_curve.points[-1] == pytest.approx((2e6, 2.0))
    assert Material.parse(weak.model_dump(mode="json")).sn_curve == weak.sn_curve


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("youngs_modulus", 210),
        ("youngs_modulus", 210e9),
        ("density", 7.85),
        ("yield_strength", 355e6),
        ("yield_strength", 600),
        ("ultimate_strength", 0.51),
        ("poisson_ratio", 0.5),
        ("base", "unobtainium"),
        ("sn_curve", {"points": [[1e6, 100], [1e3, 300]]}),
        ("sn_curve", {"points": [[1e3, 900], [1e6, 300]]}),
    ],
)
def test_implausible_values_are_questioned_by_name(key, value):
    with pytest.raises(InputError, match=rf"^model\.material\.{key}"):
        Material.parse(STEEL | {key: value}, "model.material")


def test_a_lower_compressive_strength_governs_in_compression():
    stress = np.array([[10.0, 0, 0, 0, 0, 0], [-10.0, 0, 0, 0, 0, 0]])
    assert material("hdpe-glass-filled").strength("yield", stress).tolist() == [42.6, 37.8]
    assert material("al-6061-t6").strength("ultimate", stress).tolist() == [310, 310]


def test_the_laminate_follows_from_its_plies():
    ply = np.linalg.inv([[1 / 126e3, -0.28 / 126e3], [-0.28 / 126e3, 1 / 11e3]])
    along, across, coupling, shear = ply[0, 0], ply[1, 1], ply[0, 1], 6600
    u1 = (3 * along + 3 * across + 2 * coupling + 4 * shear) / 8
    u4 = (along + across + 6 * coupling - 4 * shear) / 8
    angles = np.linspace(0, 2 * np.pi, 721)
    stress = np.array([np.cos(angles), np.sin(angles)])
    stress /= np.sqrt(1 - stress[0] * stress[1])  # a von Mises stress of 1
    in_ply = ply @ np.linalg.solve([[u1, u4], [u4, u1]], stress)
    laminate = material("carbon-epoxy-quasi-isotropic")
    assert laminate.youngs_modulus == pytest.approx(u1 - u4**2 / u1, rel=2e-3)
    assert laminate.poisson_ratio == pytest.approx(u4 / u1, rel=2e-3)
    assert laminate.yield_strength == pytest.approx(48 / in_ply[1].max(), rel=5e-3)
    assert laminate.ultimate_strength == pytest.approx(1480 / in_ply[0].max(), rel=5e-3)
