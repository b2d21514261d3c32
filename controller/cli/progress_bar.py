"""A long search's progress on standard error, and Ctrl-C as the way to end it early."""

import math
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

import typer

from calc.message import say
from controller.cli.terminal import translator
from drivers.scan.progress import Progress, Watcher

_WIDTH = 20
_REDRAW_S = 0.2
_LINE_EVERY_S = 5.0
_ERASE = "\r\x1b[K"


@contextmanager
def progress_bar(*, announce: bool = True) -> Iterator[Watcher]:
    """Redrawn in place on a terminal. A file gets a line every few seconds, and at once if `announce`."""
    is_terminal = sys.stderr.isatty()
    due_s = monotonic() + (0 if announce or is_terminal else _LINE_EVERY_S)

    def draw(progress: Progress) -> None:
        nonlocal due_s
        if monotonic() >= due_s:
            due_s = monotonic() + (_REDRAW_S if is_terminal else _LINE_EVERY_S)
            text = _line(progress)
            in_place = _ERASE + text[: shutil.get_terminal_size().columns - 1]
            typer.echo(in_place if is_terminal else text, nl=not is_terminal, err=True)

    watcher = Watcher(draw)
    previous = signal.signal(signal.SIGINT, lambda *_: watcher.cancelled.set())
    try:
        yield watcher
    finally:
        signal.signal(signal.SIGINT, previous)
        if is_terminal:
            typer.echo(_ERASE, nl=False, err=True)


def _line(progress: Progress) -> str:
    minutes, seconds = divmod(math.ceil(progress.left_s), 60)
    message = say(
        "[{bar}] {share:3.0f} %, about {minutes}:{seconds:02} left: {doing}",
        bar=("#" * round(progress.share * _WIDTH)).ljust(_WIDTH, "-"),
        share=100 * progress.share,
        minutes=minutes,
        seconds=seconds,
        doing=progress.doing,
    )
    return translator()(message)
