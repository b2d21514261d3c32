import random
from contextlib import closing, contextmanager
from threading import Event, Thread

import pytest

from calc.message import RefusedError
from controller.cli.gather import broker_address
from controller.gather.company_database import CompanyDatabase
from controller.gather.gatherer import Gatherer
from controller.hosts.mqtt.connection import BrokerAccess
from tests.benchmarks.gather import kill_at_random
from tests.support.broker import Broker
from tests.support.clock import ManualClock
from tests.support.company import chain, rows, state
from tests.support.running import Running, wait_for


@contextmanager
def gathering(broker, url, clock=None):
    """A list that gains what it reports."""
    said, stopping = [], Event()
    with closing(CompanyDatabase(url)) as database:
        access = BrokerAccess(broker.address, tls=False)
        gatherer = Gatherer(
            access, database, None, clock or ManualClock(), lambda text: said.append(str(text))
        )
        thread = Thread(target=gatherer.run, args=[stopping])
        thread.start()
        try:
            wait_for(lambda: said)
            yield said
        finally:
            stopping.set()
            thread.join()


def test_killing_the_broker_the_database_and_gather_loses_and_doubles_nothing(cluster, tmp_path):
    url = cluster.new_database()
    with Broker(tmp_path) as broker, Running("gather", broker.address, url, env={"LANGUAGE": "ru"}) as gather:
        gather.wait_output("Идёт сбор")
        victims = ("gather", "broker", "database")
        assert min(kill_at_random(tmp_path, cluster, broker, url, gather, victims, random.Random(1))) > 20
        assert gather.terminate() == 0


def test_what_is_not_committed_is_not_acknowledged(cluster, tmp_path):
    url = cluster.new_database()
    with Broker(tmp_path) as broker:
        with gathering(broker, url) as said:
            cluster.crash()
            broker.publish(*(("simon3m/a/records", record) for record in chain(5)))
            wait_for(lambda: said[-1].startswith("Waiting for the database"))
        cluster.start()
        with gathering(broker, url):
            wait_for(lambda: rows(url, "SELECT count(*) FROM records") == [(5,)])


def test_gaps_and_silent_sites_are_named(tmp_path):
    clock = ManualClock()
    with Broker(tmp_path) as broker, gathering(broker, f"sqlite:///{tmp_path}/company.db", clock) as said:
        broker.publish(("simon3m/a/records", chain(3)[-1]), ("simon3m/a/status", b"offline", True))
        wait_for(lambda: clock.advance(1) or "a: the site is silent" in said)
        broker.publish(("simon3m/a/state", state({})))
        wait_for(lambda: said[-1] == "a: the site is heard again" or clock.advance(1))
    assert said[1:3] == ["a: a gap in records, from 1 to 2", "a: the site is silent"]


def test_a_broker_that_will_not_queue_is_named(tmp_path):
    with (
        Broker(tmp_path, "max_qos 0") as broker,
        gathering(broker, f"sqlite:///{tmp_path}/company.db") as said,
    ):
        wait_for(lambda: any("for records, so messages may be lost" in line for line in said))


@pytest.mark.parametrize("broker", ["http://127.0.0.1", "mqtt://me:secret@127.0.0.1"])
def test_a_broker_that_is_miswritten_is_refused_without_being_quoted(broker):
    with pytest.raises(RefusedError, match=r"^Give the broker as"):
        broker_address(broker)
