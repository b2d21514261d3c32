"""The Modbus side of one device: pymodbus checks each request and builds the reply from this store."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, cast

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU

from simulator.device import NoSuchAddressError, SensorFailureError, SimulatedDevice, TooLongError
from simulator.faults import Fault

_BIT_READS = {1: "coils", 2: "discrete"}
_REGISTER_READS = {3: "holding", 4: "input"}
_COIL_WRITES = (5, 15)
_FUNCTIONS = {*_BIT_READS, *_REGISTER_READS, *_COIL_WRITES, 6, 16}


def by_address(devices: Iterable[SimulatedDevice]) -> dict[int, list[SimulatedDevice]]:
    """Of one line. The channels of a module share their address."""
    return {device.described.settings.address: device.channels for device in devices}


def addressee(channels: Sequence[SimulatedDevice], request: ModbusPDU) -> SimulatedDevice:
    """The channel whose faults meet this request. When one is dead, the whole module is."""
    if len(channels) == 1:
        return channels[0]
    table = _REGISTER_READS.get(request.function_code, "holding")
    dead = (device for device in channels if Fault.DEAD in device.faults.standing)
    asked = (device for device in channels if device.owns(table, request.address))
    return next(dead, None) or next(asked, channels[0])


async def answer(device: SimulatedDevice, request: ModbusPDU, faults: Collection[Fault]) -> bytes:
    """The reply's function code and data. This never waits, so the depot may be held meanwhile."""
    device.relays.heard_master()
    reply: ModbusPDU
    if request.function_code not in _FUNCTIONS:
        reply = ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_FUNCTION)
    elif Fault.EXCEPTION in faults:
        reply = ExceptionResponse(request.function_code, ExcCodes.DEVICE_FAILURE)
    else:
        try:
            reply = await request.datastore_update(cast(Any, _Store(device, faults)), request.dev_id)
        except NoSuchAddressError:
            reply = ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_ADDRESS)
        except TooLongError:
            reply = ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_VALUE)
        except SensorFailureError:
            reply = ExceptionResponse(request.function_code, ExcCodes.DEVICE_FAILURE)
    return _with_wrong_length(bytes([reply.function_code]) + reply.x_encode(), faults)


def _with_wrong_length(reply: bytes, faults: Collection[Fault]) -> bytes:
    """A read's reply stays well-formed, with a byte count that fits its data."""
    if Fault.SHORT not in faults and Fault.LONG not in faults:
        return reply
    function = reply[0]
    size = 2 if function in _REGISTER_READS else 1
    resized = reply[:-size] if Fault.SHORT in faults else reply + bytes(size)
    if function in _REGISTER_READS or function in _BIT_READS:
        return bytes([function, len(resized) - 2]) + resized[2:]
    return resized


class _Store:
    """For one request. The methods have the names that pymodbus calls."""

    def __init__(self, device: SimulatedDevice, faults: Collection[Fault]) -> None:
        self._device = device
        self._faults = faults
        self._written: Sequence[int] = ()

    async def async_getValues(self, _id: int, function: int, start: int, count: int = 1) -> Sequence[int]:  # noqa: N802
        if function in _BIT_READS:
            return self._device.read_bits(_BIT_READS[function], start, count)
        if function in _REGISTER_READS:
            return self._device.read_registers(_REGISTER_READS[function], start, count, self._faults)
        # A single write is acknowledged with the value that was asked for, whether or not the relay moved.
        return self._written

    async def async_setValues(self, _id: int, function: int, start: int, values: Sequence[int]) -> None:  # noqa: N802
        self._written = values
        if function in _COIL_WRITES:
            self._device.write_coils(start, values)
        else:
            self._device.write_registers(start, values)
