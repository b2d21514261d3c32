"""A relay module: its outputs, its settings in flash, and the watchdog that those settings arm."""

from collections.abc import Callable, Sequence

from config.profile import Setup


class Relays:
    """Calls `on_switch(channel, on, cause)` whenever a contact moves.

    The watchdog works only while its timeout is not 0 and every other setting of the profile holds, as a real
    module needs its safe states too. From the factory no setting holds, but for those that
    are optional or only compared.
    """

    def __init__(
        self, count: int, setup: Sequence[Setup], on_switch: Callable[[int, bool, str], None]
    ) -> None:
        self.outputs = [False] * count
        self.settings: dict[int, int] = {}
        self.flash_writes = 0
        self._setup = setup
        self._on_switch = on_switch
        self.commanded = [False] * count
        self.stuck: dict[int, bool] = {}
        self._silent_s = 0.0
        self._timeout_s = 0
        self.forget_settings()

    @property
    def armed(self) -> bool:
        return self._timeout_s > 0

    def heard_master(self) -> None:
        self._silent_s = 0.0

    def advance(self, step_s: float) -> None:
        was_silent_s = self._silent_s
        self._silent_s += step_s
        if was_silent_s < self._timeout_s <= self._silent_s:
            self._release("watchdog")

    def command(self, channel: int, on: bool) -> None:
        self.commanded[channel] = on
        self._settle("master")

    def store(self, address: int, value: int) -> None:
        self.flash_writes += 1
        self.settings[address] = value
        holds = all(entry.watchdog or self.settings[entry.address] == entry.value for entry in self._setup)
        timeouts = (self.settings[entry.address] for entry in self._setup if entry.watchdog)
        self._timeout_s = next(timeouts, 0) if holds else 0

    def forget_settings(self) -> None:
        self.settings = {entry.address: _from_the_factory(entry) for entry in self._setup}
        self._timeout_s = 0

    def lose_optional_settings(self) -> None:
        self._setup = [entry for entry in self._setup if not entry.optional]
        self.settings = {entry.address: self.settings[entry.address] for entry in self._setup}

    def restart(self) -> None:
        self._release("restart")

    def stick(self, channel: int, on: bool) -> None:
        """The module goes on acknowledging writes to this relay, and reads back how it really stands."""
        self.stuck[channel] = on
        self._settle("stuck")

    def mend(self) -> None:
        self.stuck.clear()
        self._settle("mended")

    def _release(self, cause: str) -> None:
        self.commanded = [False] * len(self.outputs)
        self._settle(cause)

    def _settle(self, cause: str) -> None:
        for channel, commanded in enumerate(self.commanded):
            on = self.stuck.get(channel, commanded)
            if on != self.outputs[channel]:
                self.outputs[channel] = on
                self._on_switch(channel, on, cause)


def _from_the_factory(entry: Setup) -> int:
    return entry.value if entry.optional or not entry.write else int(not entry.value)
