"""What one `simon3m gather` holds on PostgreSQL, and what killing it, the broker and the database loses."""

import json
import multiprocessing
import os
import random
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client

from config.hosts import MqttSettings
from controller.hosts.mqtt.publisher import Publisher
from controller.records.recorder import Recorder
from tests.benchmarks.measuring import memory_mib
from tests.support.bench import Bench
from tests.support.broker import Broker
from tests.support.company import rows, sample, sealed, state
from tests.support.postgresql import Cluster
from tests.support.running import Running, wait_for

TANKS = [str(number) for number in range(1, 9)]
SPAN_S = 30


@contextmanager
def company(*broker_lines):
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster() as cluster,
        Broker(Path(folder), *broker_lines) as broker,
    ):
        url = cluster.new_database()
        with Running("gather", broker.address, url, env={"LANGUAGE": "en"}) as gather:
            gather.wait_output("Gathering")
            yield Path(folder), cluster, broker, url, gather


def simulated_sites(port, sites, seconds):
    """Each sends its state every 2 s, its samples every 10 s, and a record of 3 kB every 100 s."""
    client = Client(CallbackAPIVersion.VERSION2)
    client.max_inflight_messages = 0
    client.connect("127.0.0.1", port)
    client.loop_start()
    heads, started_s = [{"sequence": 0, "hash": "0" * 64}] * sites, time.monotonic()
    tanks = {tank: (f"product {int(tank) % 3}", 8.4) for tank in TANKS}
    for turn in range(seconds // 2):
        live = json.dumps(state(tanks, time=datetime.now(UTC)))
        for site in range(sites):
            time.sleep(max(started_s + 2 * (turn + site / sites) - time.monotonic(), 0))
            last = client.publish(f"simon3m/s{site}/state", live, 1, retain=True)
            if (turn + site) % 5 == 0:
                for sequence, tank in enumerate(TANKS, turn // 5 * len(TANKS) + 1):
                    last = client.publish(f"simon3m/s{site}/samples", json.dumps(sample(sequence, tank)), 1)
            if (turn + site) % 50 == 0:
                heads[site] = sealed(heads[site]["sequence"] + 1, heads[site]["hash"], text="x" * 3000)
                last = client.publish(f"simon3m/s{site}/records", json.dumps(heads[site]), 1)
    last.wait_for_publish()


def processor_s(pid):
    """With that of its living children, which are PostgreSQL's workers."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK") + sum(map(processor_s, children))


def rate(sites=500):
    """The broker saves once a minute, as docs/gather.md advises for this many sites."""
    with company("autosave_on_changes false", "autosave_interval 60") as (_, cluster, broker, url, gather):
        pids = {
            "gather": gather.process.pid,
            "PostgreSQL": cluster.process.pid,
            "Mosquitto": broker.process.pid,
        }
        before_s = {name: processor_s(pid) for name, pid in pids.items()}
        sender = multiprocessing.get_context("spawn").Process(
            target=simulated_sites, args=(broker.port, sites, SPAN_S)
        )
        sender.start()
        sender.join()
        expected = sites * len(TANKS) * SPAN_S // 10
        wait_for(
            lambda: rows(url, "SELECT sum(last_sample) FROM sites") == [(expected,)] or time.sleep(1), 300
        )
        [(behind, stored, size, breaks)] = rows(
            url,
            "SELECT (SELECT max(heard_at) - max(state_time) FROM sites), count(*),"
            " pg_total_relation_size('samples'), (SELECT count(*) FROM gaps) + (SELECT count(*) FROM faults)"
            " FROM samples",
        )
        assert (stored, breaks) == (expected, 0)
        used = (f"{name} {(processor_s(pid) - before_s[name]) / SPAN_S:.0%}" for name, pid in pids.items())
        print(f"gather, {sites} sites of {len(TANKS)} tanks, {sites * 1.31:.0f} messages/s for {SPAN_S} s:")
        print(f"  the last state was {behind.total_seconds():.1f} s old; of a core: {', '.join(used)}")
        print(f"  {memory_mib(gather.process):.0f} MiB, {size / expected:.0f} bytes a sample")


def large():
    rate(2000)


@contextmanager
def real_site(folder, name, broker):
    """A real publisher and database on a manual clock."""
    folder.mkdir()
    bench = Bench(folder, 2)
    bench.site.data_dir.mkdir()
    settings = MqttSettings(broker=broker.address, site_id=name, tls=False)
    with closing(Recorder(bench.protection, bench.events, bench.clock)) as bench.recorder:
        bench.recorder.tick()
        with Publisher(settings, bench.protection, bench.recorder, bench.clock):
            yield bench


def kill_at_random(folder, cluster, broker, url, gather, victims, chance):
    """Two sites go on sealing and sampling throughout. It gives how many records and samples they made."""
    parts = {
        "broker": (broker.kill, broker.start),
        "database": (cluster.crash, cluster.start),
        "gather": (gather.kill, gather.start),
    }
    notes = count()
    with ExitStack() as running:
        sites = {name: running.enter_context(real_site(folder / name, name, broker)) for name in "ab"}

        def work(seconds):
            for _ in range(round(seconds / 0.05)):
                bench = sites[chance.choice("ab")]
                bench.run(10, step_s=2.5)
                bench.recorder.tick()
                bench.recorder.seal("note", "1", "anna", {"note": next(notes), "text": "половина \ud800"})
                time.sleep(0.05)

        def is_flowing():
            newest = max(rows(url, "SELECT last_record FROM sites WHERE site = 'a'") or [(0,)])[0]
            return work(0.2) or (newest or 0) >= sites["a"].recorder.head().sequence - 10

        for victim in victims:
            wait_for(is_flowing, explain=lambda: gather.output)
            work(chance.random() / 2)
            kill, start = parts[victim]
            kill()
            work(chance.random())
            start()

        made = {
            "SELECT site, sequence, hash FROM records ORDER BY 1, 2": [
                (name, record.sequence, record.hash)
                for name, bench in sites.items()
                for record in bench.recorder.records()
            ],
            "SELECT site, sequence, mass_t FROM samples ORDER BY 1, 2": [
                (name, taken.sequence, taken.values["mass_t"])
                for name, bench in sites.items()
                for taken in bench.recorder.samples_after(0, 10**6)
            ],
        }
        wait_for(
            lambda: all(rows(url, query) == made[query] for query in made) or time.sleep(0.2),
            explain=lambda: gather.output,
        )
    assert rows(url, "SELECT (SELECT count(*) FROM gaps), count(*) FROM faults") == [(0, 0)]
    return [len(things) for things in made.values()]


def kills(times=60):
    chance = random.Random(1)
    with company() as parts:
        records, samples = kill_at_random(
            *parts, chance.choices(("broker", "database", "gather"), k=times), chance
        )
    print(f"gather, {times} kills: each of {records} records and {samples} samples is stored once")


def main(*names):
    for case in (rate, large, kills):
        if case.__name__ in names or not names:
            case()


if __name__ == "__main__":
    main(*sys.argv[1:])
