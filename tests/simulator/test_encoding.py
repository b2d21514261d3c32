import pytest

from config.registers import ValueMap
from simulator import encoding


def where(**keys):
    return ValueMap.model_validate({"table": "input", "register": 0} | keys)


@pytest.mark.parametrize(
    ("value", "keys", "words"),
    [
        (0x11223344, {"type": "uint32"}, (0x1122, 0x3344)),
        (0x11223344, {"type": "uint32", "order": "CDAB"}, (0x3344, 0x1122)),
        (0x11223344, {"type": "uint32", "order": "BADC"}, (0x2211, 0x4433)),
        (0x11223344, {"type": "uint32", "order": "DCBA"}, (0x4433, 0x2211)),
        (0x1122, {"type": "uint16", "order": "CDAB"}, (0x1122,)),
        (0x1122, {"type": "uint16", "order": "BADC"}, (0x2211,)),
        (12.5, {"type": "float32"}, (0x4148, 0)),
        (-3.2, {"type": "int16", "scale": 0.1}, (0x10000 - 32,)),
        (-2, {"type": "int32"}, (0xFFFF, 0xFFFE)),
        (840.5, {"type": "uint16", "scale": 0.01, "offset": 600}, (24_050,)),
        (1.2, {"type": "uint16", "scale": 0.01, "offset": 600}, (0,)),
        (1e9, {"type": "int16"}, (0x7FFF,)),
    ],
)
def test_a_value_becomes_the_registers_of_its_profile(value, keys, words):
    assert encoding.registers(value, where(**keys)) == words


def test_no_value_is_the_profiles_code_or_nan_or_cannot_be_said():
    coded = where(type="int16", scale=0.1, invalid=[-32768])
    assert encoding.no_value(coded) == encoding.not_a_number(coded) == (0x8000,)
    assert encoding.no_value(where(type="float32")) == (0x7FC0, 0)
    assert encoding.no_value(where(type="int16")) is None


@pytest.mark.parametrize(
    ("unit", "shown"),
    [
        ("percent", 20),
        ("MPa", 0.00980665),
        ("Pa", 9806.65),
        ("bar", 0.0980665),
        ("mmH2O", 1000),
        ("kgf/cm2", 0.1),
    ],
)
def test_a_metre_of_water_in_each_unit(unit, shown):
    assert encoding.pressure_in(unit, 98.0665, (0, 490.3325)) == pytest.approx(shown)
