"""One RS-485 line: it carries requests to the devices and replies back, at its baud rate, with its faults."""

import asyncio
import math
import time
from collections.abc import Callable, Collection
from random import Random

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from config.line import LineSettings
from simulator.depot import SimulatedDepot
from simulator.faults import Fault
from simulator.server import addressee, answer, by_address
from simulator.trace import Traffic

Send = Callable[[bytes], None]

# Above 19 200 baud the gap between frames is fixed (Modbus over Serial Line 1.02, 2.5.1.1).
_FAST_GAP_S = 0.00175
# A piece of a frame is forgotten after this much silence.
_FRAGMENT_S = 0.05
_ORDINARY_LATENCY_S = (0.005, 0.015)
# A Moxa MGate's, from the factory.
_GATEWAY_WAIT_S = 1.0
_TARGET_IS_SILENT = 0x0B
_PAUSE_NEEDED_S = 0.03


class Wire:
    """If `paced`, a frame takes as long as on copper and a device waits 3.5 characters; else all is instant.

    `late_s` is how long a late reply is held back: at first, one and a half of the master's timeouts.
    A device takes a time within `latency_s` to answer, and one that dozes does so after `doze_s`.
    A gateway waits `gateway_wait_s` for a silent device with all else in its queue, and drops the requests of
    a connection's first `warm_up_s`. The paced lines of a lively depot have ordinary latency and waits.
    """

    def __init__(self, line: LineSettings, depot: SimulatedDepot, paced: bool) -> None:
        self.paced = paced
        self.late_s = 1.5 * line.timeout_ms / 1000
        is_rough = paced and depot.lively
        self.latency_s = _ORDINARY_LATENCY_S if is_rough else (0.0, 0.0)
        self.gateway_wait_s = _GATEWAY_WAIT_S if is_rough and line.port.startswith("tcp://") else 0.0
        self.warm_up_s = 0.0
        self.doze_s = 2.0
        character_s = (9 + (line.parity != "N") + line.stop_bits) / line.baud
        self.traffic = Traffic(character_s, 3.5 * character_s if line.baud <= 19_200 else _FAST_GAP_S)
        self.baud = line.baud
        self._depot = depot
        self._echoes = line.echo
        self._devices = by_address(depot.devices[device.id] for device in depot.site.devices_on(line.id))
        self._modbus_tcp = line.port.startswith("tcp://")
        self._framer: FramerBase = (FramerSocket if self._modbus_tcp else FramerRTU)(
            DecodePDU(is_server=True)
        )
        self._random = Random(line.id)
        self._busy = asyncio.Lock()
        self._free_s = -math.inf
        self._asked_s: dict[int, float] = {}

    async def serve(self, reader: asyncio.StreamReader, send: Send) -> None:
        """Answer one master until it goes away."""
        pending, heard_s = b"", 0.0
        warm_s = time.monotonic() + self.warm_up_s
        while received := await reader.read(1024):
            previous_s, heard_s = heard_s, time.monotonic()
            pending = received if heard_s - previous_s > _FRAGMENT_S else pending[-512:] + received
            while pending:
                try:
                    used, request = self._framer.handleFrame(pending, 0, 0)
                except ModbusException:
                    used, request = len(pending), None
                if not used:
                    break
                frame, pending = pending[:used], pending[used:]
                if request and heard_s >= warm_s:
                    async with self._busy:
                        await self._exchange(request, frame, max(heard_s, self._free_s), send)
                        self._free_s = time.monotonic() if self.gateway_wait_s else -math.inf

    async def _exchange(self, request: ModbusPDU, frame: bytes, start_s: float, send: Send) -> None:
        end_s = start_s + self._duration_s(frame)
        self.traffic.record(True, self._on_copper(frame), start_s, end_s)
        gap_s = self.traffic.frames[-1].gap_s
        await _until(end_s)
        faults: Collection[Fault] = ()
        reply = None
        if channels := self._devices.get(request.dev_id):
            device = addressee(channels, request)
            with self._depot.held():
                faults = device.faults.draw()
                if self._hears(request.dev_id, faults, start_s, gap_s):
                    reply = await answer(device, request, faults)
        if (self._echoes or Fault.ECHO in faults) and not self._modbus_tcp:
            send(frame)
        data = reply and self._spoiled(self._framed(reply, request), faults)
        if not data:
            await self._wait_in_vain(request, end_s, send)
        elif Fault.LATE in faults:
            asyncio.get_running_loop().call_later(self.late_s, self._deliver, data, send)
        else:
            silence_s = self.paced * self.traffic.least_gap_s + self._random.uniform(*self.latency_s)
            await _until(end_s + silence_s + self._duration_s(data))
            self._deliver(data, send)

    def _hears(self, address: int, faults: Collection[Fault], now_s: float, gap_s: float) -> bool:
        if Fault.DEAD in faults or (Fault.NEEDS_PAUSE in faults and gap_s < _PAUSE_NEEDED_S):
            return False
        idle_s, self._asked_s[address] = now_s - self._asked_s.get(address, -math.inf), now_s
        return Fault.DOZE not in faults or idle_s < self.doze_s

    async def _wait_in_vain(self, request: ModbusPDU, since_s: float, send: Send) -> None:
        if self.gateway_wait_s:
            await _until(since_s + self.gateway_wait_s)
            if self._modbus_tcp:
                send(self._framed(bytes([request.function_code | 0x80, _TARGET_IS_SILENT]), request))

    def _framed(self, reply: bytes, request: ModbusPDU) -> bytes:
        return self._framer.encode(reply, request.dev_id, request.transaction_id)

    def _deliver(self, data: bytes, send: Send) -> None:
        now_s = time.monotonic()
        self.traffic.record(False, self._on_copper(data), now_s - self._duration_s(data), now_s)
        send(data)

    def _on_copper(self, frame: bytes) -> bytes:
        """Behind a Modbus TCP gateway the frame has a CRC in place of its header."""
        if not self._modbus_tcp:
            return frame
        return frame[6:] + FramerRTU.compute_CRC(frame[6:]).to_bytes(2)

    def _duration_s(self, frame: bytes) -> float:
        return len(self._on_copper(frame)) * self.traffic.character_s if self.paced else 0.0

    def _spoiled(self, frame: bytes, faults: Collection[Fault]) -> bytes:
        if self._modbus_tcp:
            # The gateway checks the frame itself, and passes on nothing of a damaged one.
            return b"" if Fault.BAD_CRC in faults or Fault.CUT in faults else frame
        if Fault.BAD_CRC in faults:
            # Any bit after the address, the function and the byte count.
            flipped = int.from_bytes(frame) ^ 1 << self._random.randrange((len(frame) - 3) * 8)
            frame = flipped.to_bytes(len(frame))
        if Fault.CUT in faults:
            frame = frame[: len(frame) // 2]
        if Fault.NOISE in faults:
            frame = self._random.choice((b"\x00", b"\xff", self._random.randbytes(3))) + frame
        return frame


async def _until(moment_s: float) -> None:
    if (wait_s := moment_s - time.monotonic()) > 0:
        await asyncio.sleep(wait_s)
