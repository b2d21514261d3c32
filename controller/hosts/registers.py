"""The register map that a host reads, and the answer to each Modbus request."""

import math
import struct

from pymodbus.constants import ExcCodes

from controller.gauging.state import QUALITIES
from controller.protection.snapshot import Snapshot, TankView

_READ_FUNCTIONS = (3, 4)
_MAX_REGISTERS_A_READ = 125
_UNKNOWN_AGE = 0xFFFF
_MAP = struct.Struct(">7f4H4f")


def answer(unit: int, request: bytes, snapshot: Snapshot, heartbeat: int) -> bytes:
    """The reply's PDU for a request's PDU. It comes from one snapshot, so it never mixes two scans."""
    function = request[0]

    def refusal(code: ExcCodes) -> bytes:
        return bytes((function | 0x80, code))

    if function not in _READ_FUNCTIONS:
        return refusal(ExcCodes.ILLEGAL_FUNCTION)
    tank = snapshot.site.modbus_units.get(unit)
    if tank is None:
        return refusal(ExcCodes.GATEWAY_NO_RESPONSE)
    first, count = struct.unpack(">HH", request[1:]) if len(request) == 5 else (0, 0)
    if not 1 <= count <= _MAX_REGISTERS_A_READ:
        return refusal(ExcCodes.ILLEGAL_VALUE)
    if 2 * (first + count) > _MAP.size:
        return refusal(ExcCodes.ILLEGAL_ADDRESS)
    registers = _registers(snapshot, snapshot.tanks[tank], heartbeat)
    return bytes((function, 2 * count)) + registers[2 * first : 2 * (first + count)]


def _registers(snapshot: Snapshot, view: TankView, heartbeat: int) -> bytes:
    state, age_s = view.state, view.ages_s["pressure"]
    active = {alarm.key.kind for alarm in snapshot.alarms if alarm.active and alarm.key.tank == view.tank.id}
    values = (
        state.level_mm,
        state.volume_m3,
        state.mass_t,
        state.density_kg_m3,
        state.temperature_c,
        state.water_level_mm,
        state.mass_error_pct,
        QUALITIES.index(state.quality),
        ("high" in active) | ("high_high" in active) << 1 | view.pump_permit << 2,
        heartbeat & 0xFFFF,
        _UNKNOWN_AGE if age_s is None else min(round(age_s * 10), _UNKNOWN_AGE),
        *(
            amount
            for room in (state.room_to_warn, state.room_to_trip)
            for amount in ((room.volume_m3, room.mass_t) if room else (None, None))
        ),
    )
    return _MAP.pack(*(math.nan if value is None else value for value in values))
