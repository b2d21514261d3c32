"""Strapping charts in feet, inches and barrels. A barrel is 42 US gallons of 231 cubic inches."""

from fractions import Fraction

import pytest

from config.tables import parse_table
from tests.config.tables.documents import plain_text, typed
from tests.config.tables.samples import points

BARREL_M3 = 42 * 231 * 0.0254**3
INCHES = range(240)
TITLE = ["TANK NO. 12   STRAPPED 06/14/2019", "DIAMETER 100' 0\"    HEIGHT 20' 0\"", "CAPACITY 2,800 BBLS"]


def barrels(inches):
    return round(11.657 * inches + 3.2, 2)


def cell(inches):
    return f"{barrels(inches):,.2f}"


def blocks(heading, level):
    """Four blocks of five feet."""
    lines = ([part for inch in INCHES[line::60] for part in (*level(inch), cell(inch))] for line in range(60))
    return [heading * 4, *lines]


CHARTS = {
    "feet beside inches": blocks(["FT", "IN", "BARRELS"], lambda i: divmod(i, 12)),
    "feet where they change": blocks(["Ft.", "In.", "Bbls."], lambda i: ("" if i % 12 else i // 12, i % 12)),
    "feet among the inches": blocks(["IN", "BARRELS"], lambda i: [i % 12 or f"{i // 12} FT"]),
    "marks": blocks(["Gauge", "Barrels"], lambda i: [f"{i // 12}'-{i % 12}\""]),
    "words": blocks(["Level", "Volume, bbl"], lambda i: [f"{i // 12} ft {i % 12} in"]),
    "dashes": blocks(["Ft-In", "Barrels"], lambda i: [f"{i // 12}-{i % 12}"]),
    "feet down": [
        "Capacity in barrels",
        ["Feet \\ Inches", *range(12)],
        *([feet, *map(cell, INCHES[12 * feet : 12 * feet + 12])] for feet in range(20)),
    ],
    "a foot under each heading": [
        [heading for feet in range(20) for heading in (f"{feet} FT", "BBLS")],
        *([part for inch in INCHES[line::12] for part in (line, cell(inch))] for line in range(12)),
    ],
    "barrels of 42 gallons": [["Inches", "42-gal barrels"], *([inch, cell(inch)] for inch in INCHES)],
    "feet across": [
        "Capacities in barrels of 42 U.S. gallons",
        ["Inches", *(f"{feet} ft" for feet in range(20))],
        *([inch, *map(cell, INCHES[inch::12])] for inch in range(12)),
    ],
    "sixteenths beside": [
        ["Inches", "Barrels", "Fraction", "Bbls"],
        *([i, cell(i), *(Fraction(i + 1, 16), f"{11.657 * (i + 1) / 16:.2f}") * (i < 15)] for i in INCHES),
    ],
}


@pytest.mark.parametrize("as_typed", [False, True], ids=["csv", "typed"])
@pytest.mark.parametrize("chart", CHARTS)
def test_chart(chart, as_typed):
    pages = [[*TITLE, *CHARTS[chart]]]
    read = parse_table(plain_text(typed(pages) if as_typed else pages, ",").encode(), "chart")
    assert points(read) == [pytest.approx((25.4 * inch, barrels(inch) * BARREL_M3)) for inch in INCHES]
    assert read.warnings == ()


def test_a_foot_that_runs_on_to_the_next_page():
    heading, *lines = CHARTS["feet where they change"]
    table = parse_table(plain_text([[heading, *lines[:40]], [heading, *lines[40:]]]).encode(), "chart").table
    assert [row.level_mm for row in table.rows] == pytest.approx([25.4 * inch for inch in INCHES])


def test_fractions_written_without_their_inches():
    rows = [[Fraction(n % 8, 8) if n % 8 else n // 8, 3 * n] for n in range(240)]
    table = parse_table(plain_text([[["Inches", "Gallons"], *rows]]).encode(), "chart").table
    assert [row.level_mm for row in table.rows] == pytest.approx([25.4 * n / 8 for n in range(240)])
