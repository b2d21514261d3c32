"""A Debian 12 disk with the packages that the manual asks for, and nothing of simon3m."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "simon3m-boot-test"

_SYSTEM = ["linux-image-amd64", "systemd-sysv", "udev", "dbus", "e2fsprogs", "python3"]
KIOSK = ["cage", "chromium", "fonts-liberation", "kbd", "libpam-systemd", "polkitd", "xwayland"]
_HARNESS = ["curl", "dosfstools", "qemu-guest-agent"]
_RECIPE = [
    "--variant=minbase",
    "--include=" + ",".join(_SYSTEM + KIOSK + _HARNESS),
    '--customize-hook=echo "/dev/vda / ext4 defaults 0 1" > "$1/etc/fstab"',
    '--customize-hook=echo panel > "$1/etc/hostname"',
    '--customize-hook=echo "127.0.0.1 localhost panel" > "$1/etc/hosts"',
    "bookworm",
]


def image() -> Path:
    """The folder with `disk`, `vmlinuz` and `initrd.img`. It is built once for each recipe."""
    folder = CACHE / hashlib.sha256(repr(_RECIPE).encode()).hexdigest()[:12]
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as work:
            tree, built = Path(work, "tree"), Path(work, "built")
            built.mkdir()
            subprocess.run(["mmdebstrap", *_RECIPE, tree], check=True)
            for name in ("vmlinuz", "initrd.img"):
                shutil.copy(tree / name, built)
            subprocess.run(["mkfs.ext4", "-q", "-d", tree, built / "disk", "6G"], check=True)
            built.rename(folder)
    return folder
