"""Protocols for `table build`, made from tanks whose true shape is known."""

import numpy as np
import tomlkit
from fluids.geometry import TANK

FINISHED = {
    "method": "geometric",
    "tilt": 0.01,
    "gauge_pipe": True,
    "dip_from_raised_end_mm": 2500,
    "base_height_mm": 3000,
    "neck_depth_mm": 35,
    "front_head": {"shape": "spherical", "height_mm": 300},
    "rear_head": {"shape": "conical", "height_mm": 350},
    "courses": [{"diameter_mm": 2400, "length_mm": 3000}, {"diameter_mm": 2390, "length_mm": 3000}],
}
KNOWN = TANK(D=2.4, L=6, horizontal=True, sideA="conical", sideB="conical", sideA_a=0.35, sideB_a=0.35)


def known_m3(levels_mm):
    return np.array([KNOWN.V_from_h(level_mm / 1000) for level_mm in levels_mm])


def filling(levels_mm=range(10, 2360, 20), *, dose_c=20, tank_c=20, **keys):
    """Water poured into the known tank up to each of the levels."""
    volumes_dm3 = 1000 * np.diff(known_m3(levels_mm), prepend=0)
    doses = [
        {"level_mm": level, "volume_dm3": volume, "dose_temperature_c": dose_c, "tank_temperature_c": tank_c}
        for level, volume in zip(levels_mm, volumes_dm3.tolist(), strict=True)
    ]
    return {"method": "volumetric", "liquid": "water", "doses": doses} | keys


def write(folder, protocol):
    """A key whose value is `None` is left out."""
    path = folder / "protocol.toml"
    path.write_text(tomlkit.dumps(_without_none(protocol)), encoding="utf-8")
    return path


def _without_none(value):
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value
