"""A filling that combines the static and the dynamic method: ГОСТ 8.346, 4.1 as amended, and 9.2.4."""

import pytest

from config.problems import BadInputError
from config.protocols import load_protocol
from controller.calibration.papers import draft_of
from tests.support.protocols import filling, known_m3

# The known tank holds a twentieth at about 240 mm, and nineteen at about 2160 mm.
LEVELS_MM = [*range(10, 100, 30), *range(100, 2300, 10), 2300, 2330, 2360]


def combined(dynamic_mm, metered_mm=(100, 2300), levels_mm=LEVELS_MM):
    """The cans are 0.1 % over their mark at 34 °C, and in the meter the water is squeezed by 2 MPa."""
    protocol = filling(levels_mm, dose_c=34, tank_c=34, base_height_mm=3000, base_height_after_mm=3000)
    reading = 0
    for dose in protocol["doses"]:
        if metered_mm[0] < dose["level_mm"] <= metered_mm[1]:
            reading += dose.pop("volume_dm3") / (1 + 49e-5 * (2 - 9.81e-6 / 2 * dose["level_mm"]))
            dose |= {"meter_reading": reading, "pressure_mpa": 2}
        else:
            dose["volume_dm3"] /= 1 + 14 * 7e-5
    keys = {"meter": {"start_reading": 0}, "can_expansion_per_c": 7e-5, "tank_expansion_per_c": 0}
    return protocol | keys | {"dynamic_levels_mm": dynamic_mm}


def build(raw):
    return draft_of(load_protocol(raw, "", None), "")


def test_cans_and_a_meter_each_take_their_own_correction():
    draft = build(combined([700, 1700], metered_mm=(700, 1700)))
    expected_m3 = known_m3([row.level_mm for row in draft.table.rows])
    assert [row.volume_m3 for row in draft.table.rows] == pytest.approx(expected_m3, abs=0.001)
    assert draft.warnings == []


@pytest.mark.parametrize(
    ("protocol", "clause"),
    [
        (combined([150, 2100]), "9.2.4.2"),
        (combined([300, 2250]), "9.2.4.4"),
        (combined([300, 2100], levels_mm=range(10, 2360, 20)), "3.14"),
    ],
)
def test_the_ends_are_filled_dose_by_dose_and_the_middle_is_read_each_centimetre(protocol, clause):
    (warning,) = build(protocol).warnings
    assert clause in str(warning)


@pytest.mark.parametrize(
    ("dynamic_mm", "words"),
    [([50, 2100], "cans cannot fill without stopping"), ([2100, 300], "no dose lies within")],
)
def test_a_dynamic_part_that_cannot_be_is_refused(dynamic_mm, words):
    with pytest.raises(BadInputError, match=words):
        build(combined(dynamic_mm))
