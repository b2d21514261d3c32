"""The register map that a host reads, and the answer to each Modbus request."""

import math
import struct
from collections.abc import Collection

from pymodbus.constants import ExcCodes

from config.registers import WordOrder
from controller.gauging.flags import QUALITIES
from controller.protection.snapshot import Snapshot, TankView

_READ_FUNCTIONS = (3, 4)
_MAX_REGISTERS_A_READ = 125
_UNKNOWN_AGE = 0xFFFF
_MAP = struct.Struct(">7f4H4f3I")
_PAIRS = (*range(0, 14, 2), *range(18, 32, 2))
_UNITS_OF_THE_SERVER = (0, 255)

# By bit, from 0. Hosts are programmed with these places, so a new name goes at the end.
FLAG_BITS = (
    "starting",
    "pressure_lost",
    "above_range",
    "below_range",
    "density_lost",
    "density_low",
    "water_lost",
    "water_deep",
    "water_below_table",
    "outside_method",
    "check_due",
    "level_doubtful",
    "density_unsteady",
    "level_lost",
    "density_stale",
    "temperature_lost",
)
ALARM_BITS = (
    "high",
    "high_high",
    "high_level_switch",
    "rising_after_trip",
    "output_mismatch",
    "sensor_lost",
    "level_stuck",
    "level_jump",
    "loss",
    "density_low",
    "low_level",
    "high_water",
    "line_lost",
    "line_overloaded",
    "output_lost",
    "setup_failed",
    "clock",
    "storage",
)


def answer(unit: int, request: bytes, snapshot: Snapshot, heartbeat: int, word_order: WordOrder) -> bytes:
    """The reply's PDU for a request's PDU. It comes from one snapshot, so it never mixes two scans."""
    function = request[0]

    def refusal(code: ExcCodes) -> bytes:
        return bytes((function | 0x80, code))

    if function not in _READ_FUNCTIONS:
        return refusal(ExcCodes.ILLEGAL_FUNCTION)
    tank = (
        next(iter(snapshot.tanks)) if unit in _UNITS_OF_THE_SERVER else snapshot.site.modbus_units.get(unit)
    )
    if tank is None:
        return refusal(ExcCodes.GATEWAY_NO_RESPONSE)
    first, count = struct.unpack(">HH", request[1:]) if len(request) == 5 else (0, 0)
    if not 1 <= count <= _MAX_REGISTERS_A_READ:
        return refusal(ExcCodes.ILLEGAL_VALUE)
    if 2 * (first + count) > _MAP.size:
        return refusal(ExcCodes.ILLEGAL_ADDRESS)
    registers = _in_order(_registers(snapshot, snapshot.tanks[tank], heartbeat), word_order)
    return bytes((function, 2 * count)) + registers[2 * first : 2 * (first + count)]


def _registers(snapshot: Snapshot, view: TankView, heartbeat: int) -> bytes:
    state, age_s = view.state, view.age_s
    active = {alarm.key.kind for alarm in snapshot.alarms if alarm.active and alarm.key.tank == view.tank.id}
    of_site = {alarm.key.kind for alarm in snapshot.alarms if alarm.active and alarm.key.tank is None}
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
        _bits(FLAG_BITS, state.flags),
        _bits(ALARM_BITS, active),
        _bits(ALARM_BITS, of_site),
    )
    return _MAP.pack(*(math.nan if value is None else value for value in values))


def _bits(names: tuple[str, ...], present: Collection[str]) -> int:
    return sum(1 << bit for bit, name in enumerate(names) if name in present)


def _in_order(registers: bytes, word_order: WordOrder) -> bytes:
    """Only the values that take two registers are reordered."""
    ordered = bytearray(registers)
    for start in (2 * pair for pair in _PAIRS):
        ordered[start : start + 4] = (registers[start + "ABCD".index(letter)] for letter in word_order)
    return bytes(ordered)
