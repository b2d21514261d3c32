"""The `[hosts]` tables of the site file: read-only links to a SCADA, a PLC or a broker."""

import re
from typing import Self

from pydantic import field_validator, model_validator

from calc.message import RefusedError, say
from config.address import Address
from config.document import Section


class ModbusHostSettings(Section):
    listen: Address


class MqttSettings(Section):
    broker: Address
    site_id: str
    tls: bool = True
    ca_file: str | None = None
    username: str | None = None
    password_file: str | None = None

    @field_validator("site_id")
    @classmethod
    def _is_one_level_of_a_topic(cls, site_id: str) -> str:
        if not re.fullmatch(r"[\w.-]{1,64}", site_id):
            raise RefusedError(say("must be 1 to 64 letters, digits, dots or dashes"))
        return site_id

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.password_file and not self.username:
            raise RefusedError(say("a password_file needs a username; add one"))
        if self.ca_file and not self.tls:
            raise RefusedError(say("a ca_file is of no use with tls = false; remove one of them"))
        return self


class HostSettings(Section):
    modbus: ModbusHostSettings | None = None
    mqtt: MqttSettings | None = None
