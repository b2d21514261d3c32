"""Site files whose figures can be worked out in the head.

Tanks are "1", "2", …: upright, 3000 mm high and 10 litres to the millimetre, so V₀ = H/100 m³. H0.9 is
2700 mm, H0.95 is 2850 mm, Hуст is 60 mm, the band is 800 to 880 kg/m³, and g is 9.81 m/s².
Tank N has the sensors "pN", "dN" and "wN". Lines are "a", "b", …, and take the tanks in turn.
Line "a" has the relay module "ra", whose watchdog takes 3 s. A line's first tank has its horn on channel 0
and its permit on 1, the second has 2 and 3, and so on. The module has as many inputs, which are not wired.
"""

from functools import cache
from string import ascii_lowercase

import tomlkit

TABLE = "level_mm,volume_m3\n" + "".join(f"{mm},{mm / 100:.3f}\n" for mm in range(0, 3001, 10))


def write_site(folder, *, edit=None, files=None, **keys):
    """Write the `site_document` of these keys, once `edit(document)` has changed anything in it."""
    document = site_document(**keys)
    if edit:
        edit(document)
    return save_site(folder, document, files)


def save_site(folder, document, files=None):
    """Write `site.toml` and its files, and return its path.

    `files` maps names to text, and may replace "table.csv", "pressure.toml", "density.toml", "water.toml"
    or "relay.toml".
    """
    channels = max(8, 2 * -(-len(document["tanks"]) // len(document["lines"])))
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (_files(channels) | {"site.toml": tomlkit.dumps(document)} | (files or {})).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "site.toml"


def site_document(*, tanks=1, lines=1, site=None, panel=None, line=None, tank=None):
    """The site file as a plain dict.

    `site`, `panel`, `line` and `tank` override keys of that table, or of every line or tank; `None` removes a
    key. `line={"port": "tcp://127.0.0.1:0"}` makes a gateway.
    """
    names = [*ascii_lowercase, *(f"z{letter}" for letter in ascii_lowercase)][:lines]
    document = {
        "site": _merged({"name": "Test depot", "gravity_m_s2": 9.81, "time_zone": "Europe/Moscow"}, site),
        "panel": _merged({"listen": "127.0.0.1:0"}, panel),
        "lines": [
            _merged({"id": name, "port": f"port-{name}", "scan_period_ms": 100}, line) for name in names
        ],
        "devices": [
            {"id": f"r{name}", "line": name, "address": 200, "profile": "relay.toml"} for name in names
        ],
        "tanks": [],
    }
    for number in range(1, tanks + 1):
        place, on_line = divmod(number - 1, lines)
        document["devices"] += [
            {
                "id": f"{kind[0]}{number}",
                "line": names[on_line],
                "address": address,
                "profile": f"{kind}.toml",
            }
            for address, kind in enumerate(("pressure", "density", "water"), 3 * place + 1)
        ]
        document["tanks"].append(_merged(_tank(number, f"r{names[on_line]}", place), tank))
    return document


def _merged(defaults, overrides):
    return {key: value for key, value in (defaults | (overrides or {})).items() if value is not None}


def _tank(number, module, place):
    return {
        "id": str(number),
        "product": "ДТ",
        "min_density_kg_m3": 800,
        "max_density_kg_m3": 880,
        "table": "table.csv",
        "table_error_pct": 0.25,
        "mount_offset_mm": 60,
        "vents_freely": True,
        "warn_level_mm": 2700,
        "trip_level_mm": 2850,
        "pressure": f"p{number}",
        "density": f"d{number}",
        "water": f"w{number}",
        "horn": {"device": module, "channel": 2 * place},
        "pump_permit": {"device": module, "channel": 2 * place + 1},
    }


def sensor_profile(*quantities):
    values = {
        quantity: {"table": "input", "register": 2 * place, "type": "float32", "invalid": [-9999]}
        for place, quantity in enumerate(quantities)
    }
    return {"title": "Test sensor", "verified": True, "values": values}


def relay_profile(channels):
    return {
        "title": "Test relay module",
        "verified": True,
        "outputs": {"kind": "coils", "register": 0, "count": channels},
        "inputs": {"kind": "discrete", "register": 0, "count": channels},
        "setup": [{"register": 8, "value": 3, "watchdog": True}],
    }


@cache
def _files(channels):
    return {
        "table.csv": TABLE,
        "pressure.toml": tomlkit.dumps(sensor_profile("pressure_mbar")),
        "density.toml": tomlkit.dumps(sensor_profile("density_kg_m3", "temperature_c")),
        "water.toml": tomlkit.dumps(sensor_profile("water_level_mm")),
        "relay.toml": tomlkit.dumps(relay_profile(channels)),
    }
