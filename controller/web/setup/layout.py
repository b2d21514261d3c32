"""Which of a table's keys its form shows, in what groups, and which it folds away."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from calc.message import Message, say
from config.profile import Profile, parse_profile, shipped_profiles
from config.site_edit import Place
from config.tank import METHOD_KEYS
from controller.web.setup.fields import FormField

_TANK_GROUPS = (
    (None, "id name product min_density_kg_m3 max_density_kg_m3"),
    (
        say("Calibration table"),
        "table table_level_unit table_volume_unit table_error_pct table_number table_date table_expires",
    ),
    (
        say("Sensors"),
        "method pressure level density water mount_offset_mm vents_freely"
        " level_error_mm density_error_kg_m3 temperature_error_c",
    ),
    (say("Protection"), "warn_level_mm horn high_level_switch trip_level_mm pump_permit pump_running"),
)
# Optional keys of the other tables that most sites need.
_EVERYDAY = """
    name time_zone language shift_ends listen baud parity unit channel measures span reference_height_mm
    serial order scale verified username password_file tls port kind closed_from closed_until
""".split()  # noqa: SIM905
_TOO_FEW_TO_FOLD = 2


@dataclass(frozen=True)
class Layout:
    """While the field `chooser` has a value of `idle`, the keys that `idle` gives for it are hidden."""

    groups: list[tuple[Message | None, list[FormField]]]
    folded: list[FormField]
    chooser: str | None
    idle: dict[str, list[str]]


def layout_of(place: Place, fields: Sequence[FormField]) -> Layout:
    table = place[0] if len(place) == 2 else None
    if table == "tanks":
        by_key = {field.key: field for field in fields}
        groups = [(title, [by_key.pop(key) for key in keys.split()]) for title, keys in _TANK_GROUPS]
        idle = {"simon": [*METHOD_KEYS["static"]], "static": [*METHOD_KEYS["simon"], "vents_freely"]}
        return Layout(groups, list(by_key.values()), "method", idle)
    folded = [field for field in fields if not (field.required or field.key in _EVERYDAY)]
    if len(folded) == len(fields) or len(folded) <= _TOO_FEW_TO_FOLD:
        folded = []
    groups = [(None, [field for field in fields if field not in folded])]
    if table == "devices":
        return Layout(groups, folded, "profile", _idle_by_profile())
    return Layout(groups, folded, None, {})


@cache
def _idle_by_profile() -> dict[str, list[str]]:
    """A site's own map may be half written, so its device is offered every key."""
    return {
        name: list(_idle_keys(parse_profile(data.decode(), name)))
        for name, data in shipped_profiles().items()
    }


def _idle_keys(profile: Profile) -> Iterator[str]:
    """The keys of a device that mean nothing with this profile."""
    maps = profile.maps
    if not any(where.needs_unit for where in maps.values()):
        yield "unit"
    if not any(where.from_top for where in maps.values()):
        yield "reference_height_mm"
    if "pressure_mbar" not in maps:
        yield "range_mbar"
    if "current_ma" not in maps:
        yield from ("span", "module_error_pct")
    if profile.channels == 1:
        yield "channel"
        if "current_ma" not in maps:
            yield "measures"
