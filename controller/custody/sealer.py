"""What sealing any custody record takes: one writer at a time, the tanks' states, a number and a signer."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from threading import RLock
from typing import Any, TypeVar

from calc.message import RefusedError
from config.problems import BadInputError, Problem
from config.site import Site
from controller.access.users import name_key, read_users
from controller.clock import Clock
from controller.custody.bodies import Act, Body, Signer
from controller.custody.dips import Dip
from controller.custody.entries import Entry
from controller.custody.gauging import Gauging
from controller.custody.ledger import KINDS, Ledger
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import Snapshot
from controller.records.database import busy
from controller.records.recorder import Recorder

_PATIENCE_S = 5.0

B = TypeVar("B", bound=Body)
A = TypeVar("A", bound=Act)


class Sealer:
    def __init__(self, protection: SiteProtection, recorder: Recorder, clock: Clock) -> None:
        self.protection, self.recorder, self.clock = protection, recorder, clock
        self._lock = RLock()

    @property
    def site(self) -> Site:
        return self.protection.site

    @property
    def clock_doubtful(self) -> bool:
        return self.recorder.clock_watch.doubt() is not None

    @contextmanager
    def turn(self) -> Iterator[Ledger]:
        if not self._lock.acquire(timeout=_PATIENCE_S):
            raise busy()
        try:
            yield Ledger(self.recorder)
        finally:
            self._lock.release()

    def gauge(
        self, tank: str, dip: Dip | None = None, snapshot: Snapshot | None = None, *, field: str = "manual"
    ) -> Gauging:
        """`field` is where the request had the `dip`, for a refusal to name."""
        snapshot = snapshot or self.protection.snapshot()
        revision = self.recorder.revision(snapshot.site)
        try:
            return Gauging.take(snapshot, tank, revision, dip=dip, clock_doubtful=self.clock_doubtful)
        except RefusedError as error:
            raise BadInputError(Problem("", field, error.message)) from None

    def numbered(self, act: A, ledger: Ledger, *series: type[Act]) -> A:
        """The next number of its series, which goes on from release 1.0.0's last act."""
        last = next(ledger.entries(*(series or [type(act)])), None)
        return act.model_copy(update={"act_number": last.act_number + 1 if last else 1})

    def seal(self, body: B, tank: str | None, who: str | None) -> Entry[B]:
        return self.seal_together(who, lambda _: [(tank, body)])[0]

    def seal_together(
        self,
        who: str | None,
        bodies: Callable[[int], Sequence[tuple[str | None, Body]]],
        bookmarks: Mapping[str, object] | None = None,
    ) -> list[Entry[Any]]:
        """All or none. `bodies` is given the first one's number, and gives each with its tank."""
        signer, signed = self._signer(who), list[Body]()

        def drafts(first: int) -> list[tuple[str, str | None, Mapping[str, object]]]:
            tanks, unsigned = zip(*bodies(first), strict=True)
            signed[:] = (
                b.model_copy(update={"signer": signer}) if isinstance(b, Act) else b for b in unsigned
            )
            return [
                (KINDS[type(b)], tank, b.model_dump(mode="json"))
                for tank, b in zip(tanks, signed, strict=True)
            ]

        return list(map(Entry, self.recorder.seal_together(who, drafts, bookmarks), signed))

    def _signer(self, who: str | None) -> Signer | None:
        with suppress(BadInputError, OSError):
            user = read_users(self.site.data_dir).get(name_key(who)) if who else None
            if user and (user.full_name or user.position):
                return Signer(full_name=user.full_name or user.name, position=user.position)
        return None
