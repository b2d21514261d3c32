"""A level tank's volume at every millimetre, against `fluids`: `python -m tests.benchmarks.geometry`."""

from timeit import repeat

import numpy as np
from fluids.geometry import TANK

from calc.geometry.heads import Head
from calc.geometry.tank import Ring, Tank


def compare(shape, height_mm):
    head, side = Head(shape, height_mm), None if shape == "flat" else shape
    ours = Tank((Ring(3000, 8000),), head, head)
    height_m = height_mm / 1000
    theirs = TANK(D=3, L=8, horizontal=True, sideA=side, sideB=side, sideA_a=height_m, sideB_a=height_m)
    levels_mm = np.arange(3001.0)
    levels_m = (levels_mm / 1000).tolist()
    runs = (lambda: ours.volume_m3(levels_mm), lambda: [theirs.V_from_h(level) for level in levels_m])
    ours_ms, theirs_ms = (1000 * min(repeat(run, number=1, repeat=15)) for run in runs)
    apart_m3 = np.abs(runs[0]() - runs[1]()).max()
    print(
        f"{shape:10} {ours_ms:6.2f} ms, fluids {theirs_ms:7.2f} ms, {theirs_ms / ours_ms:4.0f} times as fast,"
        f" at most {apart_m3:.0e} m³ apart"
    )


if __name__ == "__main__":
    for case in (("flat", 0), ("conical", 500), ("spherical", 1000)):
        compare(*case)
