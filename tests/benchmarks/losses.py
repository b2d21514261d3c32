"""The analysis of losses on seeded months: `python -m tests.benchmarks.losses [MONTHS [KIND...]]`."""

import sys
import time
from dataclasses import replace

import numpy as np

from calc.losses.analysis import analyse
from tests.support.months import Month, simulate

NO_METERS = ("metered_in_l", "metered_out_l")
KINDS = {
    "tight": Month(),
    "leak": Month(leak_l_h=0.76),
    "table 2 % out": Month(table_scale=1.02),
    "table 2 % out, leak": Month(table_scale=0.98, leak_l_h=0.76),
}
# Half of these months leak.
ROUGH_KINDS = {
    "tilted": Month(tilt=0.03),
    "dented": Month(dent=0.01),
    "never closes": Month(trade="always"),
    "even trade": Month(trade="even"),
    "bulk issues": Month(trade="bulk"),
    "still": Month(trade="none", without=NO_METERS),
    "above ground": Month(above_ground=True, hydrostatic=True, mm_per_c=0.5),
    "lasting error": Month(lasting_mm=0.7, noise_mm=0.7),
    "wandering zero": Month(wander_mm=0.07),
    "dead band": Month(dead_band_mm=3, noise_mm=0.3),
    "backlash": Month(backlash_mm=4, noise_mm=0.3),
    "whole millimetres": Month(resolution_mm=1, noise_mm=0.1),
    "fine gauge": Month(noise_mm=0.03),
    "rough meter": Month(sale_error=0.02),
    "spikes": Month(spikes=30),
    "late waybills": Month(booking="late"),
    "no waybills": Month(booking="never"),
    "theft": Month(theft_l=400),
    "no density": Month(without=("density_kg_m3",)),
    "no temperature": Month(without=("density_kg_m3", "temperature_c")),
    "no meters": Month(without=NO_METERS),
    "no meters, never closes": Month(trade="always", without=NO_METERS),
    "no meters, even trade": Month(trade="even", without=NO_METERS),
    "no meters, bulk issues": Month(trade="bulk", without=NO_METERS),
    "no meters, three hours": Month(trade="even", days=1 / 8, without=NO_METERS),
    "meter silent for 2 days": Month(silent_days=2),
    "meter silent for 20 days": Month(silent_days=20, trade="always"),
    "still, no temperature": Month(trade="none", without=("density_kg_m3", "temperature_c")),
    "still, dead band": Month(trade="none", days=5, dead_band_mm=3, noise_mm=0.1),
    "hourly rows": Month(row_s=3600),
    "daily rows": Month(row_s=86400, trade="even", days=60),
    "three days": Month(days=3),
    "two still hours": Month(days=2 / 24, trade="none", row_s=60),
}


def row(name, months):
    found, errors, spent_s = [], [], 0.0
    for seed, month in enumerate(months):
        log, table = simulate(month, seed)
        started_s = time.process_time()
        found.append(result := analyse(log, table))
        spent_s += time.process_time() - started_s
        if result.loss_l_h is not None:
            errors.append((result.loss_l_h - month.leak_l_h, result.uncertainty_l_h))
    error, u = np.array(errors or [(np.nan, np.nan)]).T

    def share(field, value, leaking=None):
        chosen = [r for r, m in zip(found, months, strict=True) if leaking in (None, m.leak_l_h > 0)]
        return f"{np.mean([getattr(r, field) == value for r in chosen]):.1%}" if chosen else ""

    verdicts = [
        share("verdict", v, leaks) for v, leaks in (("fail", 1), ("pass", 1), ("fail", 0), ("pass", 0))
    ]
    honesty = [f"{np.mean(abs(error) <= 2 * u):.1%}", f"{np.median(u):.3f}", f"{np.std(error):.3f}"]
    tables = [share("table_verdict", verdict) for verdict in ("agrees", "disagrees")]
    return [name, *verdicts, *honesty, *tables, f"{spent_s / len(months):.2f}"]


def main(count=200, names=()):
    heading = (
        "kind|leak:fail|leak:pass|tight:fail|tight:pass|within 2u|median u|scatter|agrees|disagrees|CPU s"
    )
    print(_line(heading.split("|")))
    for name in names or (*KINDS, *ROUGH_KINDS):
        if name in KINDS:
            months = [KINDS[name]] * count
        else:
            leaks = (0.76 * (seed % 2) for seed in range(count if names else count // 5))
            months = [replace(ROUGH_KINDS[name], leak_l_h=leak) for leak in leaks]
        print(_line(row(name, months)), flush=True)


def _line(cells):
    return f"{cells[0]:24}" + "".join(f"{cell:>11}" for cell in cells[1:])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), names=sys.argv[2:])
