"""A tank's stored history, metered flows and operations as a log."""

from datetime import datetime, timedelta

import numpy as np

from calc.losses.log import Log
from controller.custody.ledger import Ledger
from controller.records.archive import Archive

# One that stayed open longer was forgotten, and says nothing of when the fuel moved.
_LONGEST_OPERATION = timedelta(days=1)
# A row is a mean over up to this long on each side of its time.
_MEAN_REACH_S = 450


def stored_log(archive: Archive, tank: str, start: datetime, end: datetime) -> Log:
    """During an operation the flow is unknown: the gauge itself measured it, so it is no second account."""
    rows = [
        (mean.time.timestamp(), mean.level_mm, mean.temperature_c, mean.density_kg_m3, mean.water_level_mm)
        for mean in archive.means(tank, start, end)
    ]
    columns = np.array(rows, dtype=float).reshape(-1, 5)
    time_s, level_mm, celsius, density, water_mm = columns[np.unique(columns[:, 0], return_index=True)[1]].T
    # The last place is for what came after the last row.
    flow_in, flow_out = np.zeros((2, len(time_s) + 1))
    known = np.isfinite(density)
    density_at = np.interp(time_s, time_s[known], density[known]) if known.any() else density
    flows = archive.flows(tank, since=start, until=end)
    for flow, row in zip(flows, np.searchsorted(time_s, [f.time.timestamp() for f in flows]), strict=True):
        if row < len(time_s):
            litres = flow.mass_t * 1e6 / density_at[row] if flow.volume_l is None else flow.volume_l
            (flow_in if flow.mass_t > 0 else flow_out)[row] += abs(litres)
    for operation in Ledger(archive).operations(tank=tank, since=start - _LONGEST_OPERATION, until=end):
        opened, closed = operation.opened_at, operation.closed_at or end
        if not operation.opening.void and closed - opened <= _LONGEST_OPERATION and closed >= start:
            first, last = np.searchsorted(
                time_s, [opened.timestamp() - _MEAN_REACH_S, closed.timestamp() + _MEAN_REACH_S]
            )
            flow_in[first : last + 1] = np.nan
    sales_l = flow_out[:-1] if flow_out.any() else None
    return Log(time_s, level_mm, celsius, density, water_mm, flow_in[:-1], sales_l)
