"""Keeps other programs off a serial port, and finds out which one has it."""

import fcntl
import os
import pwd
import subprocess
import sys
import termios
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from calc.message import Message, say

_PROCESSES = Path("/proc")
_LONGEST_COMMAND = 100
_FREE_WHEN_WE_DIE = (
    "import fcntl, sys, termios; sys.stdin.read(); fcntl.ioctl(int(sys.argv[1]), termios.TIOCNXCL)"
)


@contextmanager
def sole_use(descriptor: int) -> Iterator[None]:
    """The kernel refuses the port to every program but root's, whether or not it looks at locks."""
    with _freed_if_killed(descriptor):
        fcntl.ioctl(descriptor, termios.TIOCEXCL)
        try:
            yield
        finally:
            with suppress(OSError):
                fcntl.ioctl(descriptor, termios.TIOCNXCL)


@contextmanager
def _freed_if_killed(descriptor: int) -> Iterator[None]:
    """A real port is free again when its holder is killed, but a pseudo-terminal, as of socat, stays shut.

    So a small process waits beside that kind, to free it.
    """
    name = os.ttyname(descriptor)
    with ExitStack() as waiting:
        if name.startswith("/dev/pts/") and _is_bound_by_it(descriptor):
            # The line matters more than its next start.
            with suppress(OSError):
                keeper = waiting.enter_context(_start_keeper(name))
                waiting.callback(keeper.kill)
        yield


def _start_keeper(name: str) -> subprocess.Popen[bytes]:
    # Opened anew, so that it does not share our lock.
    spare = os.open(name, os.O_RDWR | os.O_NOCTTY)
    try:
        return subprocess.Popen(
            [sys.executable, "-IS", "-c", _FREE_WHEN_WE_DIE, str(spare)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[spare],
            start_new_session=True,
        )
    finally:
        os.close(spare)


def _is_bound_by_it(descriptor: int) -> bool:
    """Root can open a port that is shut, so its next start needs no help."""
    fcntl.ioctl(descriptor, termios.TIOCEXCL)
    try:
        os.close(os.open(os.ttyname(descriptor), os.O_RDWR | os.O_NOCTTY))
    except OSError:
        return True
    finally:
        fcntl.ioctl(descriptor, termios.TIOCNXCL)
    return False


def who_has(port: Path) -> Message:
    for process in _holders(port):
        with suppress(OSError):
            command = (process / "cmdline").read_bytes().replace(b"\0", b" ").decode(errors="replace")
            return say(
                "another program has it open: process {process} of the user {user}, “{command}”; "
                "stop it first",
                process=process.name,
                user=_user_name(process.stat().st_uid),
                command=_shortened(command),
            )
    return say("another program has it open; stop that program, or the service")


def _holders(port: Path) -> Iterator[Path]:
    """Anybody may see who holds a lock, but only root and the owner what a process has open."""
    with suppress(OSError):
        node = port.stat()
        locked = f"{os.major(node.st_dev):02x}:{os.minor(node.st_dev):02x}:{node.st_ino}"
        for lock in (_PROCESSES / "locks").read_text().splitlines():
            *_, process, place, _, _ = lock.split()
            if place == locked:
                yield _PROCESSES / process
        name = str(port.resolve())
        for folder in _PROCESSES.glob("[0-9]*"):
            with suppress(OSError):
                if any(str(link.readlink()) == name for link in (folder / "fd").iterdir()):
                    yield folder


def _user_name(user: int) -> str:
    try:
        return pwd.getpwuid(user).pw_name
    except KeyError:
        return str(user)


def _shortened(command: str) -> str:
    """Without the folders of the interpreter and the program, which would crowd out its name."""
    words = command.split()
    return " ".join([*(Path(word).name for word in words[:2]), *words[2:]])[:_LONGEST_COMMAND]
