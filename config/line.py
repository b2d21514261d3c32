"""A `[[lines]]` table of the site file."""

from typing import Literal

from pydantic import Field, field_validator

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

    @field_validator("port")
    @classmethod
    def _is_a_port(cls, port: str) -> str:
        scheme, is_url, address = port.partition("://")
        if is_url:
            if scheme not in GATEWAY_SCHEMES:
                raise RefusedError(say("must be a serial port, rtu+tcp://HOST:PORT or tcp://HOST:PORT"))
            split_address(address)
        return port
