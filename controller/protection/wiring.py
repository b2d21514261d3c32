"""What protection knows of the health of the lines and the relay modules."""

import math
from collections import Counter
from dataclasses import dataclass, field

from calc.message import Message
from config.tank import Channel
from controller.gauging.tracks import STALL_S, Hold, Pulse
from controller.protection.latch import StopCause
from drivers.readings import RelayReport

LOST_AFTER_S = 3.0

_MISMATCHES_FOR_ALARM = 2
_LAST_WORD_S = 1.0


@dataclass
class LineHealth:
    """Tells a device that has failed from one that is silent only because its line is."""

    up_since_s: float
    pulse: Pulse
    down_since_s: float | None = None
    last_reply_s: float = -math.inf

    def update(self, now_s: float, lost: bool, last_reply_s: float | None) -> None:
        if lost and self.down_since_s is None:
            self.down_since_s = max(self.last_reply_s, self.up_since_s)
        elif not lost and self.down_since_s is not None:
            self.down_since_s, self.up_since_s = None, now_s
        self.last_reply_s = -math.inf if last_reply_s is None else last_reply_s

    def beat(self, now_s: float) -> None:
        if self.down_since_s is not None or self.has_stalled(now_s):
            self.pulse.since_s = now_s
        self.pulse.until_s = now_s

    def has_stalled(self, now_s: float) -> bool:
        return now_s - self.pulse.until_s >= STALL_S

    def lost(self, now_s: float) -> bool:
        return self.down_since_s is not None and now_s - self.down_since_s >= LOST_AFTER_S

    def blames_device(self, now_s: float, last_good_s: float, hold_s: float) -> bool:
        """Whether a device has failed for `hold_s` on a line that went on working."""
        due_s = max(last_good_s, self.up_since_s) + hold_s
        return self.down_since_s is None and now_s >= due_s and self.last_reply_s >= due_s - _LAST_WORD_S


@dataclass
class ModuleHealth:
    """A relay module, from its reports."""

    line: str
    answers: Hold
    inputs: Hold
    watchdog_s: float
    setup_holds: bool | None = None
    setup_problem: Message | None = None
    read_back: tuple[bool, ...] | None = None
    closed_since_s: dict[int, float] = field(default_factory=dict)
    _mismatches: Counter[int] = field(default_factory=Counter)

    def take(self, report: RelayReport) -> None:
        self.read_back = report.read_back
        self.answers.note(report.at_s, report.read_back is not None or report.inputs is not None)
        self.inputs.note(report.at_s, report.inputs is not None)
        if self.answers.failing_s is not None:
            return
        self.setup_holds, self.setup_problem = report.setup_holds, report.setup_problem
        for channel, (wanted, found) in enumerate(
            zip(report.commanded, report.read_back or (), strict=False)
        ):
            self._mismatches[channel] = 0 if wanted == found else self._mismatches[channel] + 1
        if report.inputs is not None:
            self.closed_since_s = {
                channel: self.closed_since_s.get(channel, report.at_s)
                for channel, closed in enumerate(report.inputs)
                if closed
            }

    def silent(self, now_s: float) -> bool:
        return not self.answers.fresh(now_s)

    def stop_cause(self, now_s: float) -> StopCause | None:
        """A permit is given only through a module that would drop it if the service died."""
        if self.silent(now_s):
            return "output_lost"
        if self.setup_holds is None:
            return "starting"
        return None if self.setup_holds else "setup_failed"

    def is_open(self, contact: Channel) -> bool:
        """As last read. One that has never been read is not known to be."""
        return self.inputs.at_s > -math.inf and contact.channel not in self.closed_since_s

    def mismatches(self, output: Channel) -> bool:
        return self._mismatches[output.channel] >= _MISMATCHES_FOR_ALARM

    def reads(self, output: Channel, energised: bool) -> bool:
        return self.read_back is not None and self.read_back[output.channel] == energised
