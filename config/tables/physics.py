"""What a table says of its tank's shape, against what tanks are like and what the site file says."""

from collections.abc import Iterator

from calc.message import Message, say
from calc.table import CalibrationTable

# The thresholds stand at 90 and 95 % of the volume, and a table may go on into the neck or the roof.
_LEAST_SHARE_AT_TRIP = 0.5
# The base height ends at the lip of the gauging hatch, on a neck or a shaft above the shell.
_TALLEST_NECK_MM = 3000


def misfits(
    table: CalibrationTable,
    *,
    trip_level_mm: float,
    base_height_mm: float | None = None,
    dead_cavity_mm: float | None = None,
) -> Iterator[tuple[str, Message]]:
    """Signs that a table is another tank's, or was read in the wrong unit, each with its site key."""
    if table.covers(trip_level_mm):
        share = table.volume_m3(trip_level_mm) / table.full_m3
        if share < _LEAST_SHARE_AT_TRIP:
            reason = say(
                "at {level:g} mm the tank would be only {percent:.0f} % full by its table, which ends at "
                "{top:g} mm; check that it is this tank's table, and its unit of level",
                level=trip_level_mm,
                percent=100 * share,
                top=table.top_mm,
            )
            yield "trip_level_mm", reason
    if base_height_mm and not (
        0.98 * table.top_mm <= base_height_mm <= max(1.5 * table.top_mm, table.top_mm + _TALLEST_NECK_MM)
    ):
        reason = say(
            "a tank with a base height of {height:g} mm cannot have a table that ends at {top:g} mm; "
            "check that it is this tank's table, that it is whole, and its unit of level",
            height=base_height_mm,
            top=table.top_mm,
        )
        yield "base_height_mm", reason
    if dead_cavity_mm and dead_cavity_mm > table.top_mm / 2:
        reason = say(
            "a dead cavity of {height:g} mm is over half of the table, which ends at {top:g} mm; "
            "check both, and the table's unit of level",
            height=dead_cavity_mm,
            top=table.top_mm,
        )
        yield "dead_cavity_mm", reason
