import pytest

from limbwright.core.units import convert


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        (3, "mm", 3),
        ("1.55 M", "mm", 1550),
        ("96,1 KG", "kg", 96.1),
        ("5 ft 1 in", "mm", 1549.4),
        ("5′1″", "mm", 1549.4),
        ('3/4"', "mm", 19.05),
        ("1 1/2 in", "mm", 38.1),
        ("½ in", "mm", 12.7),
        ("1½ in", "mm", 38.1),
        ("205 lb", "N", 911.885),
        ("205 lb", "kg", 92.986),
        ("54 KSI", "MPa", 372.317),
        ("50 N·m", "N*mm", 50_000),
        ("10 lb*in", "N*mm", 1129.85),
        ("−2\u00a0kN", "N", -2000),
        ("355 N/mm²", "MPa", 355),
        ("355 N/mm2", "MPa", 355),
        ("7.85 g/cm³", "kg/m^3", 7850),
        ("-9.81 m/s^2", "mm/s^2", -9810),
    ],
)
def test_quantities_as_people_write_them(given, unit, expected):
    assert convert(given, unit) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("2 kg", "not a unit that converts to mm"),
        ("1,234 mm", "ambiguous"),
        ("1.234,5 mm", "not a plain number"),
        ("1 000 mm", "not a unit"),
        ("1/0 in", "zero"),
        ("wide", "start with a number"),
        (True, "give a number"),
        (float("nan"), "finite"),
        (10**400, "finite"),
    ],
)
def test_what_cannot_be_read_is_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        convert(given, "mm")
