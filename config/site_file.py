"""The keys of the site file, each with its own limits. `docs/site-file.md` says what they mean."""

from collections.abc import Mapping
from datetime import time
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from calc.message import RefusedError, say
from config.address import Address
from config.books import BookSettings, TotalizerSettings
from config.device import DeviceSettings
from config.document import Section
from config.hosts import HostSettings
from config.keys import FileName, Name
from config.language import Language
from config.line import LineSettings
from config.losses import LossSettings
from config.natural_loss import LossNorms
from config.tank import MAX_TANKS, TankSettings


class SiteSettings(Section):
    name: Name
    data_dir: FileName = "data"
    gravity_m_s2: float = Field(ge=9.76, le=9.84)
    time_zone: str | None = None
    language: Language = "ru"
    shift_ends: tuple[time, ...] = Field(default=(time(8), time(20)), max_length=24)
    tape_tolerance_mm: float = Field(default=3, gt=0, le=50)
    settling_time_s: float = Field(default=600, ge=0, le=86_400)

    @field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise RefusedError(
                say("“{name}” is not a time zone; write it like Europe/Moscow", name=name)
            ) from None
        return name

    @field_validator("shift_ends", mode="before")
    @classmethod
    def _are_times_of_day(cls, times: object) -> object:
        """Pydantic would take 8 for eight seconds past midnight."""
        if isinstance(times, list) and any(isinstance(entry, int | float) for entry in times):
            raise RefusedError(say('must be times of day, such as ["08:00", "20:00"]'))
        return times


class PanelSettings(Section):
    listen: Address = "127.0.0.1:8080"
    host_names: tuple[Name, ...] = ()
    login_to_view: bool = False
    session_minutes: float = Field(default=30, ge=1, le=1440)
    tls_certificate: FileName | None = None
    tls_key: FileName | None = None
    kiosk_user: Name = "simon3m-kiosk"


class _Blank(Section):
    site: SiteSettings
    panel: PanelSettings = PanelSettings()


class SiteFile(_Blank):
    lines: tuple[LineSettings, ...] = Field(min_length=1, max_length=64)
    devices: tuple[DeviceSettings, ...] = Field(min_length=1, max_length=2000)
    tanks: tuple[TankSettings, ...] = Field(min_length=1, max_length=MAX_TANKS)
    hosts: HostSettings = HostSettings()
    books: BookSettings = BookSettings()
    totalizers: tuple[TotalizerSettings, ...] = Field(default=(), max_length=1000)
    losses: LossSettings = LossSettings()
    natural_loss: LossNorms = ()

    @property
    def listening_addresses(self) -> dict[str, str]:
        """By the key that gives each."""
        return {"panel.listen": self.panel.listen, **self.hosts.listening_addresses}

    @model_validator(mode="wrap")
    @classmethod
    def _may_be_blank(cls, raw: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """A new installation has no lines, devices or tanks yet. Any other site has some of each."""
        if isinstance(raw, Mapping) and raw.keys() <= _Blank.model_fields.keys():
            return cls.model_construct(lines=(), devices=(), tanks=(), **dict(_Blank.model_validate(raw)))
        return validate(raw)
