import json
import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from calc.message import RefusedError
from controller.gather import schema
from controller.gather.arrivals import Arrival
from controller.gather.company_database import CompanyDatabase
from controller.records.schema import VALUES
from tests.support.company import START, chain, rows, sample, sealed, state


class Company:
    def __init__(self, url):
        self.url, self.database = url, CompanyDatabase(url)
        self.database.prepare()

    def store(self, topic, *bodies, retained=False, ago_s=0):
        """What it reports."""
        payloads = (body if isinstance(body, bytes) else json.dumps(body).encode() for body in bodies)
        arrivals = [Arrival(f"simon3m/{topic}", payload, retained) for payload in payloads]
        return list(map(str, self.database.store(arrivals, datetime.now(UTC) - timedelta(seconds=ago_s))))

    def rows(self, query):
        return rows(self.url, query)


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def prepared(request, tmp_path_factory):
    if request.param == "sqlite":
        company = Company(f"sqlite:///{tmp_path_factory.mktemp('company')}/company.db")
    else:
        company = Company(request.getfixturevalue("cluster").new_database())
    with closing(company.database):
        yield company


@pytest.fixture
def company(prepared):
    with prepared.database._engine.begin() as connection:
        for table in schema.metadata.tables.keys() - {"gather"}:
            connection.exec_driver_sql(f"DELETE FROM {table}")
    return prepared


def test_every_value_of_a_sample_has_a_column():
    assert schema.VALUES == VALUES


def test_in_any_order_and_however_often_each_thing_is_stored_once(company):
    chance, records = random.Random(3), chain(60, text='нуль \0 и "кавычки"', mass_t=0.1 + 0.2)
    for topic, bodies in (("a/records", records), ("a/samples", [sample(n) for n in range(1, 61)])):
        repeated = [bodies[0], *chance.sample(bodies * 2, 120)]
        for start in range(0, 121, 11):
            company.store(topic, *repeated[start : start + 11])
    assert company.rows("SELECT sequence, hash FROM records WHERE intact ORDER BY 1") == [
        (record["sequence"], record["hash"]) for record in records
    ]
    counts = (
        "SELECT (SELECT count(*) FROM samples), (SELECT count(*) FROM gaps), (SELECT count(*) FROM faults)"
    )
    assert company.rows(counts) == [(60, 0, 0)]


def test_a_gap_is_named_once_and_shrinks_as_it_is_filled(company):
    records = chain(9)
    assert company.store("a/records", records[1], records[7]) == [
        "a: a gap in records, from 1 to 1",
        "a: a gap in records, from 3 to 7",
    ]
    assert company.store("a/records", records[0], records[4], records[8]) == []
    assert company.rows("SELECT first_missing, last_missing FROM gaps ORDER BY 1") == [(3, 4), (6, 7)]
    assert company.rows("SELECT missing_records FROM site_status") == [(4,)]
    assert company.store("a/records", *records) == ["a: the gaps in records are filled"]


def test_a_loss_that_the_site_owns_up_to_is_no_fault(company):
    records = chain(3)
    recovered = sealed(8, records[-1]["hash"], "database_recovered", cause="restored", missing=[[4, 7]])
    assert company.store("a/records", *records, recovered) == [
        "a: a gap in records, from 4 to 7; the site has declared them lost"
    ]
    assert company.rows("SELECT missing_records, faults FROM site_status") == [(0, 0)]


def test_samples_may_start_anywhere_and_be_renumbered_but_not_skip(company):
    renumbered = sample(504) | {"sequence": 1_772_000_000_000}
    assert company.store("a/samples", sample(500), sample(503), renumbered) == [
        "a: a gap in samples, from 501 to 502"
    ]


def test_a_changed_record_is_named_and_cannot_keep_the_true_one_out(company):
    records = chain(3, mass_t=8.4)
    changed = records[1] | {"body": {"mass_t": 9.4}}
    assert "a: the chain is broken: record 2 differs from its seal" in company.store(
        "a/records", records[0], changed
    )
    assert company.store("a/records", changed, *records) == []
    assert company.rows("SELECT body FROM records WHERE sequence = 2 AND intact") == [('{"mass_t":8.4}',)]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_a_record_that_was_changed_and_sealed_again_breaks_the_next_link(company, order):
    records = chain(3)
    records[1] = sealed(2, records[0]["hash"], mass_t=1)
    for place in order:
        company.store("a/records", records[place])
    assert company.rows("SELECT sequence, fault FROM faults") == [(3, "link")]


def test_two_sites_under_one_id_are_both_kept_and_named(company):
    company.store("a/records", *chain(1, depot="north"))
    assert "two different records are numbered 1" in company.store("a/records", *chain(1, depot="south"))[0]
    assert company.rows("SELECT count(*) FROM records") == [(2,)]


def test_stock_by_site_and_product_never_takes_unknown_for_none(company):
    company.store("a/state", state({"1": ("ДТ", 8.5), "2": ("ДТ", 1.5), "3": ("АИ-92", 4.0)}))
    company.store("b/state", state({"1": ("ДТ", 20.0), "2": ("АИ-92", None)}), ago_s=61)
    assert company.rows(
        "SELECT site, product, tanks, mass_t, volume_m3 FROM stock_by_site WHERE site = 'a' ORDER BY 3"
    ) == [
        ("a", "АИ-92", 1, 4, 10),
        ("a", "ДТ", 2, 10, 20),
    ]
    columns = "product, sites, mass_t, known_mass_t, unknown_tanks, silent_tanks"
    query = f"SELECT {columns} FROM stock_by_product ORDER BY 4"
    assert company.rows(query) == [("АИ-92", 2, None, 4, 1, 1), ("ДТ", 2, 30, 30, 0, 1)]


def test_a_state_replaces_the_last_unless_it_is_an_old_retained_one(company):
    company.store("a/state", state({"1": ("ДТ", 1), "2": ("ДТ", 2)}, [("high", "2")]))
    company.store("a/state", state({"1": ("ДТ", 3)}, [("clock", None)], START - timedelta(days=1)))
    company.store("a/state", state({"1": ("ДТ", 4)}, time=START - timedelta(days=2)), retained=True)
    assert company.rows("SELECT tank, mass_t FROM tanks") == [("1", 3)]
    assert company.rows("SELECT kind, tank FROM alarms") == [("clock", "")]


def test_a_state_that_comes_tank_by_tank_adds_up(company):
    for tank, alarms in (("1", [("high", "1")]), ("2", [])):
        company.store(f"a/state/{tank}", state({tank: ("ДТ", 2)}, alarms, all_tanks=["1", "2"]))
    assert company.rows("SELECT mass_t, active_alarms FROM stock_by_site JOIN site_status USING (site)") == [
        (4, 1)
    ]


def test_a_site_is_silent_once_offline_or_unheard_for_a_minute(company):
    for site, ago_s in (("live", 30), ("quiet", 61), ("gone", 0)):
        company.store(f"{site}/state", state({}), ago_s=ago_s)
    company.store("gone/status", b"offline")
    company.store("remembered/state", state({}), retained=True)
    company.store("remembered/status", b"online", retained=True)
    assert company.database.silent_sites() == {"quiet", "gone", "remembered"}


def test_what_cannot_be_read_is_set_aside_and_holds_up_nothing(company):
    good = chain(1)[0]
    changes = (
        {"sequence": 2**63},
        {"who": "\0"},
        {"who": "\ud800"},
        {"time": "0001-01-01T00:00+09:00"},
        {"body": {"x": float("nan")}},
    )
    bad = [b"\xff", b"[]", b"[" * 100_000, *(good | change for change in changes)]
    assert len(company.store("a/records", *bad, b"", good)) == len(bad)
    company.store("a/records", *bad)
    company.store("no site/samples", sample(1))
    assert company.rows("SELECT (SELECT count(*) FROM records), count(*) FROM rejected") == [
        (1, len(bad) + 1)
    ]


def test_a_text_that_the_database_cannot_hold_is_set_aside_too(cluster):
    company = Company(cluster.new_database("ENCODING 'WIN1251' TEMPLATE template0"))
    with closing(company.database):
        company.store("a/samples", sample(1), sample(2, tank="水"))
    assert company.rows("SELECT (SELECT count(*) FROM samples), count(*) FROM rejected") == [(1, 1)]


def test_the_client_id_stays_with_the_database(company):
    with closing(CompanyDatabase(company.url)) as again:
        assert again.prepare() == company.database.prepare()


@pytest.mark.parametrize(
    "url",
    ["company.db", "mysql://me:secret@127.0.0.1/x", "sqlite://", "postgresql://me:secret@127.0.0.1:x/y"],
)
def test_a_url_that_will_not_do_is_refused_without_being_quoted(url):
    with pytest.raises(RefusedError, match=r"^Give the database as sqlite:///FILE or \S+$"):
        CompanyDatabase(url)


def test_another_programs_table_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.execute("CREATE TABLE records (site, sequence)")
    with pytest.raises(RefusedError, match="a table records of another program"):
        Company(f"sqlite:///{tmp_path}/old.db")
