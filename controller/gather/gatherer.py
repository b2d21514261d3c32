"""Take a batch, commit it, and only then acknowledge it. After a failure the broker sends it again."""

from collections.abc import Callable
from contextlib import closing
from threading import Event

from sqlalchemy.exc import DBAPIError

from calc.message import Message, say
from controller.clock import Clock
from controller.gather.company_database import CompanyDatabase, cause_of
from controller.gather.subscription import Subscription
from controller.hosts.mqtt.connection import BrokerAccess, reason_of

_RETRY_S = 0.5
"""Sooner than a site's 2 s, so that a broker that has forgotten the session knows it again in time."""

_ROLL_CALL_S = 5.0


class Gatherer:
    """`report` is given what a person should know. `client_id` replaces the database's own."""

    def __init__(
        self,
        access: BrokerAccess,
        database: CompanyDatabase,
        client_id: str | None,
        clock: Clock,
        report: Callable[[Message], None],
    ) -> None:
        self._access, self._database, self._client_id = access, database, client_id
        self._clock, self._report = clock, report
        self._silent: set[str] = set()
        self._failure: Message | None = None

    def run(self, stopping: Event) -> None:
        while not stopping.is_set():
            try:
                own_id = self._database.prepare()
                with closing(Subscription(self._access, self._client_id or own_id, stopping)) as subscription:
                    self._gather(subscription, stopping)
            except DBAPIError as error:
                self._database.close()
                self._fail(say("Waiting for the database: {reason}", reason=cause_of(error)))
            except OSError as error:
                self._fail(say("Waiting for the broker: {reason}", reason=reason_of(error)))
            stopping.wait(_RETRY_S)

    def _gather(self, subscription: Subscription, stopping: Event) -> None:
        roll_call_s, announced = self._clock.monotonic() + _ROLL_CALL_S, False
        while not stopping.is_set():
            arrivals = subscription.take()
            findings = self._database.store(arrivals, self._clock.now()) if arrivals else []
            subscription.acknowledge()
            if not announced:
                announced, self._failure = True, None
                findings[:0] = [
                    say("Gathering from {broker}", broker=self._access.address),
                    *subscription.cautions,
                ]
            for finding in findings:
                self._report(finding)
            if self._clock.monotonic() >= roll_call_s:
                roll_call_s = self._clock.monotonic() + _ROLL_CALL_S
                self._call_the_roll()

    def _call_the_roll(self) -> None:
        silent = self._database.silent_sites()
        for site in sorted(silent - self._silent):
            self._report(say("{site}: the site is silent", site=site))
        for site in sorted(self._silent - silent):
            self._report(say("{site}: the site is heard again", site=site))
        self._silent = silent

    def _fail(self, failure: Message) -> None:
        if failure != self._failure:
            self._report(failure)
        self._failure = failure
