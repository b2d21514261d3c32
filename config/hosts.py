"""The `[hosts]` tables of the site file: read-only links to a SCADA, a till, a broker and phones."""

import re
from typing import Literal, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from calc.message import RefusedError, say
from config.address import Address
from config.document import Section
from config.keys import FileName
from config.registers import WordOrder

MAX_RECIPIENTS = 32
URL_SCHEME = r"[A-Za-z0-9][A-Za-z0-9+.-]{0,31}"

MqttVersion = Literal["5", "3.1.1"]


class ModbusHostSettings(Section):
    listen: Address
    word_order: WordOrder = "ABCD"


class VeederRootSettings(Section):
    listen: Address | None = None
    port: FileName | None = None
    baud: int = Field(default=9600, ge=300, le=115_200)
    data_bits: Literal[7, 8] = 8
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 1
    security_code: SecretStr | None = None

    @field_validator("security_code", mode="before")
    @classmethod
    def _is_six_characters(cls, code: object) -> object:
        if not isinstance(code, str) or not re.fullmatch("[ -~]{6}", code):
            raise RefusedError(say("must be six digits or Latin letters, in quotes"))
        return code

    @model_validator(mode="after")
    def _is_served_somewhere(self) -> Self:
        if not (self.listen or self.port):
            raise RefusedError(say("needs listen for TCP, or port for a serial port; add one of them"))
        return self


class NotifySettings(Section):
    url: SecretStr
    min_priority: Literal["critical", "high", "low"] = "high"

    @field_validator("url", mode="before")
    @classmethod
    def _is_a_url(cls, url: object) -> object:
        if not isinstance(url, str) or not re.fullmatch(rf"{URL_SCHEME}://[^\0-\x1f]{{0,4000}}", url.strip()):
            raise RefusedError(say("must be an Apprise URL in quotes, such as tgram://TOKEN/CHAT"))
        return url.strip()

    @property
    def scheme(self) -> str:
        """The only part of the URL that is sure to be no secret."""
        return self.url.get_secret_value().partition("://")[0]


class MqttSettings(Section):
    """With no `version`, MQTT 5 is tried first and then 3.1.1."""

    broker: Address
    site_id: str
    version: MqttVersion | None = None
    retain: bool = True
    tls: bool = True
    ca_file: str | None = None
    cert_file: FileName | None = None
    key_file: FileName | None = None
    username: str | None = None
    password_file: str | None = None

    @field_validator("site_id")
    @classmethod
    def _is_one_level_of_a_topic(cls, site_id: str) -> str:
        if not re.fullmatch(r"[\w.-]{1,64}", site_id):
            raise RefusedError(say("must be 1 to 64 letters, digits, dots or dashes"))
        return site_id

    @field_validator("version", mode="before")
    @classmethod
    def _five_needs_no_quotes(cls, version: object) -> object:
        return "5" if version in (5, "5.0") else version

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.password_file and not self.username:
            raise RefusedError(say("a password_file needs a username; add one"))
        if self.ca_file and not self.tls:
            raise RefusedError(say("a ca_file is of no use with tls = false; remove one of them"))
        if self.cert_file and not self.tls:
            raise RefusedError(say("a cert_file is of no use with tls = false; remove one of them"))
        if self.key_file and not self.cert_file:
            raise RefusedError(say("a key_file needs a cert_file; add one"))
        return self


class HostSettings(Section):
    modbus: ModbusHostSettings | None = None
    mqtt: MqttSettings | None = None
    veeder_root: VeederRootSettings | None = None
    notify: tuple[NotifySettings, ...] = ()

    @field_validator("notify", mode="before")
    @classmethod
    def _is_a_list_of_tables(cls, entries: object) -> object:
        """Pydantic's own refusals would quote the value, and with it the URL."""
        if not isinstance(entries, list | tuple) or not all(isinstance(entry, dict) for entry in entries):
            raise RefusedError(say("write each recipient as a table [[hosts.notify]] with its url"))
        if len(entries) > MAX_RECIPIENTS:
            raise RefusedError(say("must have at most {limit} entries", limit=MAX_RECIPIENTS))
        return entries

    @property
    def listening_addresses(self) -> dict[str, str]:
        """Each address that a link listens on, by its key in the site file."""
        links = {"modbus": self.modbus, "veeder_root": self.veeder_root}
        return {f"hosts.{name}.listen": link.listen for name, link in links.items() if link and link.listen}

    @property
    def named_files(self) -> dict[str, str]:
        """Each file that a link reads, by its key in the site file."""
        keys = ("ca_file", "cert_file", "key_file", "password_file")
        return {f"hosts.mqtt.{key}": name for key in keys if (name := getattr(self.mqtt, key, None))}
