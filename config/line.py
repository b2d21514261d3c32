"""A `[[lines]]` table of the site file."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from calc.message import RefusedError, say
from config.address import split_address
from config.document import Section
from config.keys import FileName, Id

GATEWAY_SCHEMES = ("rtu+tcp", "tcp")


class LineSettings(Section):
    id: Id
    port: FileName
    baud: int = Field(default=9600, ge=1200, le=921_600)
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 1
    timeout_ms: int = Field(default=200, ge=10, le=2000)
    scan_period_ms: int = Field(default=500, ge=0, le=2000)
    echo: bool = False
    pause_ms: int = Field(default=0, ge=0, le=500)
    rts: Literal["high", "low"] | None = None

    @field_validator("port")
    @classmethod
    def _is_a_port(cls, port: str) -> str:
        scheme, is_url, address = port.partition("://")
        if is_url:
            if scheme not in GATEWAY_SCHEMES:
                raise RefusedError(say("must be a serial port, rtu+tcp://HOST:PORT or tcp://HOST:PORT"))
            split_address(address)
        return port

    @field_validator("rts")
    @classmethod
    def _has_a_serial_port(cls, rts: str | None, info: ValidationInfo) -> str | None:
        if rts and "://" in info.data.get("port", ""):
            raise RefusedError(say("is for a serial port; a gateway turns its own line round, so remove it"))
        return rts

    @property
    def is_gateway(self) -> bool:
        return "://" in self.port

    @property
    def character_s(self) -> float:
        return (9 + (self.parity != "N") + self.stop_bits) / self.baud

    @property
    def gap_s(self) -> float:
        """Between frames. Modbus over serial line, 2.5.1.1: 3.5 characters of 11 bits, or 1.75 ms."""
        return max(3.5 * max(self.character_s, 11 / self.baud), 0.00175)
