"""A panel PC in QEMU, under software emulation and with no network: its power, screen, USB and shell."""

import base64
import json
import socket
import subprocess
import time
from contextlib import suppress

from tests.boot.image import image
from tests.support.running import wait_for

PATIENCE_S = 1800
SCREEN = (1024, 768)


class Channel:
    """QEMU's monitor and its agent in the guest both take one JSON command a line."""

    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(PATIENCE_S)
        wait_for(lambda: self._socket.connect_ex(str(path)) == 0)
        self._answers = self._socket.makefile("rb")

    def close(self):
        self._answers.close()
        self._socket.close()

    def __call__(self, command, **arguments):
        self._socket.sendall(json.dumps({"execute": command, "arguments": arguments}).encode() + b"\n")
        for answer in map(json.loads, self._answers):
            assert "error" not in answer, f"{command}: {answer}"
            if "return" in answer:
                return answer["return"]
        raise ConnectionError("the machine is off")


class Machine:
    """It starts from a clean system. `bundles` is its second disk, and `line` the terminal on its adapter."""

    def __init__(self, folder, bundles, line):
        self.folder = folder
        self._bundles, self._line, self._image = bundles, line, image()
        overlay = ["-f", "qcow2", "-F", "raw", "-b", self._image / "disk", folder / "disk"]
        subprocess.run(["qemu-img", "create", "-q", *overlay], check=True)

    def __enter__(self):
        self.power_on()
        return self

    def __exit__(self, *_):
        self.power_off()

    def power_on(self):
        # cage refuses QEMU's standard VGA, whose driver cannot share buffers.
        options = f"""
            -accel tcg,thread=multi -cpu Westmere -smp 2 -m 2048 -nic none -display none -vga none
            -kernel {self._image}/vmlinuz -initrd {self._image}/initrd.img
            -drive file=disk,if=virtio -drive file={self._bundles},if=virtio,format=raw,readonly=on
            -device virtio-vga,xres={SCREEN[0]},yres={SCREEN[1]} -device qemu-xhci -device usb-tablet
            -chardev serial,id=line,path={self._line} -serial file:console.log
            -qmp unix:monitor,server=on,wait=off -chardev socket,id=agent,path=agent,server=on,wait=off
            -device virtio-serial -device virtserialport,chardev=agent,name=org.qemu.guest_agent.0
        """.split()
        command = [
            "qemu-system-x86_64",
            *options,
            "-append",
            "root=/dev/vda console=ttyS0 quiet mitigations=off",
        ]
        self._process = subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL)
        try:
            self.monitor, self._agent = Channel(self.folder / "monitor"), Channel(self.folder / "agent")
            self.monitor("qmp_capabilities")
            self.plug_adapter()
            self._agent("guest-ping")
        except BaseException:
            self._process.kill()
            raise

    def power_off(self):
        """All that the guest's kernel has not yet handed to the disk is lost."""
        self._process.kill()
        self._process.wait()
        self.monitor.close()
        self._agent.close()

    def plug_adapter(self):
        self.monitor("device_add", driver="usb-serial", id="adapter", chardev="line", serial="RS485")

    def plug_stick(self, file):
        source = {"driver": "file", "filename": str(file)}
        self.monitor("blockdev-add", driver="raw", file=source, **{"node-name": "stick"})
        self.monitor("device_add", driver="usb-storage", id="stick", drive="stick", removable=True)

    def unplug(self, device):
        # QEMU 7.2 crashes if a reply reaches an adapter that is being removed, so the line must fall silent.
        self.monitor("stop")
        time.sleep(0.5)
        self.monitor("device_del", id=device)
        self.monitor("cont")
        if device == "stick":
            wait_for(self._release_stick)

    def _release_stick(self):
        with suppress(AssertionError):
            return self.monitor("blockdev-del", **{"node-name": "stick"}) == {}

    def attempt(self, script, given=b""):
        """The exit status and all the output of a shell script, which runs as root."""
        options = {"capture-output": True, "input-data": base64.b64encode(given).decode()}
        job = self._agent("guest-exec", path="/bin/sh", arg=["-ec", f"exec 2>&1; {script}"], **options)
        started_s = time.monotonic()
        while not (status := self._agent("guest-exec-status", **job))["exited"]:
            waited_s = time.monotonic() - started_s
            assert waited_s < PATIENCE_S, f"no end to: {script}"
            # Each question costs the guest processor time and a line of its journal.
            time.sleep(min(0.1 + waited_s / 10, 3))
        return status.get("exitcode"), base64.b64decode(status.get("out-data", "")).decode().strip()

    def run(self, script, given=b""):
        status, output = self.attempt(script, given)
        assert status == 0, f"{script}\nended with {status}:\n{output}"
        return output

    def pixels(self):
        """The screen, as three bytes a pixel."""
        self.monitor("screendump", filename="screen.ppm")
        return (self.folder / "screen.ppm").read_bytes().split(b"\n", 3)[3]

    def photograph(self, path):
        self.monitor("screendump", filename=str(path), format="png")
