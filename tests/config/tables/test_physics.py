import pytest

from calc.table import CalibrationTable, Row
from config.tables import parse_table
from config.tables.physics import misfits
from tests.config.tables.samples import EXPECTED, text

TABLE = CalibrationTable(Row(*row) for row in EXPECTED)


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({"trip_level_mm": 1800, "base_height_mm": 3100, "dead_cavity_mm": 150}, []),
        ({"trip_level_mm": 180}, ["trip_level_mm"]),
        ({"trip_level_mm": 1800, "base_height_mm": 1850}, ["base_height_mm"]),
        ({"trip_level_mm": 1800, "base_height_mm": 12000}, ["base_height_mm"]),
        ({"trip_level_mm": 1800, "dead_cavity_mm": 1500}, ["dead_cavity_mm"]),
    ],
)
def test_a_table_against_its_tank(settings, keys):
    assert [key for key, _ in misfits(TABLE, **settings)] == keys


@pytest.mark.parametrize(
    ("area_m2", "top_cm"), [(0.26, 85), (1.1, 600), (85, 1190), (7150, 1800), (2900, 30)], ids=str
)
def test_real_tanks_from_a_drum_to_the_bottom_of_the_largest(area_m2, top_cm):
    rows = [(level, f"{area_m2 * level / 100:.4f}") for level in range(top_cm + 1)]
    table = parse_table(text([("cm", "m3"), *rows]).encode(), "t").table
    assert table.full_m3 == pytest.approx(area_m2 * top_cm / 100)


@pytest.mark.parametrize("separator", "\t;")
def test_proportions_tell_thousands_where_no_cell_does(separator):
    rows = [(level, f"{1774 * level:,}") for level in range(10, 500, 10)]
    assert parse_table(text([("cm", "litres"), *rows], separator).encode(), "t").table.full_m3 == 869.26
