from datetime import timedelta

import pytest

from config.site_loader import load_site
from controller.custody.totalizers import Count, Limits
from controller.custody.verification import verify_archive
from controller.records.database import FILE_NAME
from drivers.readings import Reading
from tests.controller.custody.depot import Depot
from tests.controller.custody.test_verification import database, rewrite
from tests.support.bench import Bench, bench_document, save_bench_site

METER_PROFILE = (
    'title = "Meter"\nverified = true\n[values.total_l]\ntable = "input"\nregister = 0\ntype = "uint16"\n'
)


def test_only_the_flows_in_its_span_count_and_a_late_one_corrects_the_act(depot):
    depot.meter(-500)
    depot.wait(1)
    number = depot.open("receipt", mass_t=8.4)
    depot.put(1970)
    during = depot.clock.now()
    depot.meter(-200)
    depot.wait(1)
    closed = depot.close(number)
    assert (closed.change_t, closed.metered_t, closed.net_t) == (8.148, -0.168, 8.316)
    assert not closed.comparison.explained

    depot.wait(1)
    depot.meter(-700)
    depot.meter(-100, time=during)
    operation = depot.operation(number)
    assert (operation.result.net_t, operation.result.comparison.explained) == (8.4, True)
    assert operation.closing.body == closed
    depot.verify()


def test_litres_are_weighed_at_the_density_of_their_time(depot):
    then = depot.sample() - timedelta(seconds=5)
    depot.bench.tanks["1"].density_kg_m3 = 820
    depot.sample(12)
    assert (depot.meter(-1000, time=then).mass_t, depot.meter(-1000).mass_t) == (-0.84, -0.82)


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE flows SET mass_t = -0.1", "the table of flows has “a” otherwise"),
        ("UPDATE flows SET record = 1", "the table of flows has “a” otherwise"),
        (
            "INSERT INTO flows SELECT tank, 'b', record, follows, 0, time_ms, 1, 1, source FROM flows",
            "2 rows",
        ),
    ],
)
def test_verify_holds_the_table_of_flows_against_the_chain(depot, statement, named):
    depot.meter(-1000, reference="a")
    with database(depot) as connection:
        connection.execute(statement)
    assert named in str(verify_archive(depot.recorder).fault)


def test_verify_weighs_the_litres_again(depot):
    depot.meter(-1000)
    rewrite(depot, ('"mass_t":-0.84', '"mass_t":-0.8'))
    assert "mass_t is -0.8, and is recomputed as -0.84" in str(verify_archive(depot.recorder).fault)


def test_a_reference_still_counts_once_after_the_database_was_rebuilt(depot):
    depot.meter(-1000, reference="a")
    depot.recorder.close()
    with database(depot) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'flows'").fetchone()
    with (depot.bench.site.data_dir / FILE_NAME).open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"rubbish" * 500)
    depot.restart()
    assert depot.recorder.records(kinds=["database_recovered"])
    assert depot.meter(-1000, reference="a").repeated == 1


@pytest.mark.parametrize(
    ("readings", "litres"),
    [
        ([60_010, 60_030], 30),
        ([60_000.4, 59_999.8, 60_001], 1),
        ([60_010, 0, 60_030], 30),
        ([60_010, 40_000, 60_030], 30),
        ([60_010, *[3] * 11, 8], 18),
        ([60_010, *[40_000] * 11, 40_005], 15),
        ([*range(60_100, 65_536, 100), 64], 5600),
    ],
    ids=["counting", "jitter", "a zero", "a wild reading", "reset", "changed meter", "rollover"],
)
def test_a_count_goes_through_rollovers_resets_and_wild_readings(readings, litres):
    assert counted_l(60_000, readings, idle_s=0) == pytest.approx(litres)


@pytest.mark.parametrize(
    ("readings", "litres"),
    [([60_000, 45_010], 10), ([5] * 11, 5), ([57_000] * 11, 12_000), ([30_000] * 11, 0)],
    ids=["a wild reading", "reset", "a load that is shown at its end", "more than the tank holds"],
)
def test_a_night_of_standing_makes_no_false_step_believable(readings, litres):
    assert counted_l(45_000, readings, idle_s=36_000) == litres


def counted_l(start_l, readings, idle_s):
    """Of a meter that is read once a second."""
    count, limits = Count(start_l, -idle_s), Limits(max_l_s=100, rollover_l=65_536, tank_l=26_000)
    for now_s, total_l in enumerate(readings, 1):
        count = count.after(total_l, now_s, limits)
        if count.is_reset(now_s):
            count = count.afresh(total_l, now_s, limits)
    return count.waiting_l


def test_a_totalizers_litres_are_booked_once_across_a_restart_and_fall_on_the_right_side_of_a_seal(tmp_path):
    document = bench_document()
    document["devices"].append({"id": "m", "line": "a", "address": 99, "profile": "meter.toml"})
    document["totalizers"] = [{"device": "m", "tank": "1"}]
    (tmp_path / "meter.toml").write_text(METER_PROFILE)
    depot = Depot(Bench(tmp_path, site=load_site(save_bench_site(tmp_path, document))))

    def count(total_l):
        depot.bench.protection.on_readings([Reading("m", "total_l", depot.clock.monotonic(), total_l)])
        depot.wait(1)

    count(65_000)
    count(65_100)
    number = depot.open("receipt")
    count(65_300)
    depot.restart(after_s=60)
    count(564)
    assert depot.close(number).metered_t == -0.84
    assert [flow.volume_l for flow in depot.recorder.latest_flows("1", 10)] == [-1000, -100]
    depot.stop()
