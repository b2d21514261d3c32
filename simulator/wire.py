"""One RS-485 line: it carries requests to the devices and replies back, at its baud rate, with its faults."""

import asyncio
import time
from collections.abc import Callable, Collection
from random import Random

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from config.line import LineSettings
from simulator.depot import SimulatedDepot
from simulator.faults import Fault
from simulator.server import answer
from simulator.trace import Traffic

Send = Callable[[bytes], None]

# Above 19 200 baud the gap between frames is fixed (Modbus over Serial Line 1.02, 2.5.1.1).
_FAST_GAP_S = 0.00175
# A piece of a frame is forgotten after this much silence.
_FRAGMENT_S = 0.05


class Wire:
    """If `paced`, a frame takes as long as on copper and a device waits 3.5 characters; else all is instant.

    `late_s` is how long a late reply is held back: at first, one and a half of the master's timeouts.
    """

    def __init__(self, line: LineSettings, depot: SimulatedDepot, paced: bool) -> None:
        self.paced = paced
        self.late_s = 1.5 * line.timeout_ms / 1000
        character_s = (9 + (line.parity != "N") + line.stop_bits) / line.baud
        self.traffic = Traffic(character_s, 3.5 * character_s if line.baud <= 19_200 else _FAST_GAP_S)
        self._depot = depot
        self._echoes = line.echo
        self._devices = {d.settings.address: depot.devices[d.id] for d in depot.site.devices_on(line.id)}
        self._modbus_tcp = line.port.startswith("tcp://")
        self._framer: FramerBase = (FramerSocket if self._modbus_tcp else FramerRTU)(
            DecodePDU(is_server=True)
        )
        self._random = Random(line.id)
        self._busy = asyncio.Lock()

    async def serve(self, reader: asyncio.StreamReader, send: Send) -> None:
        """Answer one master until it goes away."""
        pending, heard_s = b"", 0.0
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
                if request:
                    async with self._busy:
                        await self._exchange(request, frame, heard_s, send)

    async def _exchange(self, request: ModbusPDU, frame: bytes, start_s: float, send: Send) -> None:
        end_s = start_s + self._duration_s(frame)
        self.traffic.record(True, self._on_copper(frame), start_s, end_s)
        await _until(end_s)
        device = self._devices.get(request.dev_id)
        with self._depot.held():
            faults = device.faults.draw() if device else set()
            reply = await answer(device, request, faults) if device and Fault.DEAD not in faults else None
        if (self._echoes or Fault.ECHO in faults) and not self._modbus_tcp:
            send(frame)
        if not reply:
            return
        data = self._spoiled(self._framer.encode(reply, request.dev_id, request.transaction_id), faults)
        if not data:
            return
        if Fault.LATE in faults:
            asyncio.get_running_loop().call_later(self.late_s, self._deliver, data, send)
        else:
            await _until(end_s + self.paced * self.traffic.least_gap_s + self._duration_s(data))
            self._deliver(data, send)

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
