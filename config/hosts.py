"""The `[hosts]` tables of the site file: read-only links to a SCADA, a PLC or a broker."""

from config.address import Address
from config.document import Section


class ModbusHostSettings(Section):
    listen: Address


class HostSettings(Section):
    modbus: ModbusHostSettings | None = None
