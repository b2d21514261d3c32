"""A bare Modbus master that shares no code with the simulator or with pymodbus."""

import os
import select
import struct
import time


def framed(text):
    """Hexadecimal bytes, followed by their CRC."""
    data = bytes.fromhex(text)
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return data + struct.pack("<H", crc)


class Master:
    def __init__(self, descriptor):
        self.descriptor = descriptor

    @classmethod
    def at(cls, port):
        return cls(os.open(port, os.O_RDWR | os.O_NOCTTY))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.descriptor)

    def send(self, data):
        os.write(self.descriptor, data)

    def receive(self, count):
        """At least so many bytes."""
        data, deadline_s = b"", time.monotonic() + 30
        while len(data) < count:
            assert select.select([self.descriptor], [], [], max(0, deadline_s - time.monotonic()))[0], data
            received = os.read(self.descriptor, 1024)
            if not received:
                raise ConnectionError("the port has gone")
            data += received
        return data

    def ask(self, request, count=1):
        self.send(framed(request))
        return self.receive(count)

    def floats(self, request):
        reply = self.ask(request)
        assert reply == framed(reply[:-2].hex())
        return struct.unpack(f">{reply[2] // 4}f", reply[3:-2])
