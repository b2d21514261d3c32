"""The far end of a pseudo-terminal, scripted byte by byte, with no Modbus library."""

import os
import select
import time
import tty
from threading import Event, Thread


def framed(text):
    """Hex, with the CRC of Modbus over serial line, annex B."""
    data, crc = bytes.fromhex(text), 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return data + crc.to_bytes(2, "little")


class FarEnd:
    """`answer(request)` gives the bytes to send back; unless it is replaced, the next entry of `script`."""

    def __init__(self):
        self.requests, self.script, self.gaps_s = [], [], []
        self._far, self.near = os.openpty()
        tty.setraw(self.near)
        self.port = os.ttyname(self.near)
        self._sent_s = 0
        self._closing = Event()
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def answer(self, request):
        return self.script.pop(0) if self.script else b""

    def send(self, data):
        self._sent_s = time.monotonic()
        os.write(self._far, data)

    def close(self):
        self._closing.set()
        self._thread.join()
        os.close(self._far)
        os.close(self.near)

    def _serve(self):
        pending = b""
        while not self._closing.is_set():
            if select.select([self._far], [], [], 0.01)[0]:
                pending += os.read(self._far, 1024)
                self.gaps_s.append(time.monotonic() - self._sent_s)
            while len(pending) >= 8 and len(pending) >= (size := 9 + pending[6] if pending[1] > 6 else 8):
                request, pending = pending[:size], pending[size:]
                self.requests.append(request)
                if reply := self.answer(request):
                    self.send(reply)


class Slave:
    """Holding registers and coils at one address. It refuses any register that it lacks."""

    def __init__(self, registers=None, coils=8, functions=(1, 3, 5, 6, 15, 16)):
        self.registers, self.coils, self.functions = dict(registers or {}), [False] * coils, functions
        self.read_only = set()

    def __call__(self, request):
        address, function = request[:2]
        start, count = int.from_bytes(request[2:4]), int.from_bytes(request[4:6])
        places = range(start, start + (1 if function in (5, 6) else count))
        if function not in self.functions:
            body = bytes([function | 0x80, 1])
        elif function in (3, 6, 16) and not set(places) <= self.registers.keys():
            body = bytes([function | 0x80, 2])
        elif function == 3:
            body = bytes([3, 2 * count]) + b"".join(self.registers[place].to_bytes(2) for place in places)
        elif function == 1:
            body = bytes([1, 1, sum(self.coils[place] << bit for bit, place in enumerate(places))])
        else:
            self._write(function, places, request[4:6] if function in (5, 6) else request[7:-2])
            body = request[1:6]
        return framed((bytes([address]) + body).hex())

    def _write(self, function, places, data):
        for index, place in enumerate(places):
            if function in (5, 15):
                self.coils[place] = bool(data[0] >> index & 1)
            elif place not in self.read_only:
                self.registers[place] = int.from_bytes(data[2 * index :][:2])
