import hashlib
import json
from datetime import timedelta

import pytest

from config.problems import BadInputError
from config.site_loader import parse_site
from controller.events import MAX_WAITING_EVENTS
from controller.records.archive import open_archive
from controller.records.database import StorageError
from tests.support.bench import Bench


def documented_hash(row):
    return hashlib.sha256(json.dumps(list(row), separators=(",", ":")).encode()).hexdigest()


def reseal(store, sequence):
    (row,) = store.sql(
        "SELECT sequence, time, kind, tank, who, body, previous FROM records WHERE sequence = ?", sequence
    )
    store.sql("UPDATE records SET hash = ? WHERE sequence = ?", documented_hash(row), sequence)


def fault(store):
    with open_archive(store.site) as archive:
        found = archive.check_chain().fault
    return found and str(found.message)


def test_each_hash_covers_the_record_and_the_hash_before(store):
    store.seal(3, mass_t=47.566, note="накладная №7")
    previous = "0" * 64
    for *sealed, found in store.sql("SELECT * FROM records ORDER BY sequence"):
        assert sealed[-1] == previous
        assert found == documented_hash(sealed)
        previous = found
    assert store.recorder.head().hash == previous
    assert fault(store) is None


def test_events_are_sealed_before_a_later_record(store):
    store.bench.events.put("horn_silenced", "2", "anna", reason="test")
    (record,) = store.seal()
    event = store.recorder.record(record.sequence - 1)
    assert (event.kind, event.tank, event.who, event.body) == (
        "horn_silenced",
        "2",
        "anna",
        {"reason": "test"},
    )


def test_what_json_cannot_hold_does_not_stop_the_audit_log(store):
    store.bench.events.put("odd", None, "half \ud800", level=float("nan"), text="\ud800\x00", at=store.path)
    store.recorder.tick()
    (record,) = store.recorder.records(kinds=["odd"])
    assert record.body == {"level": None, "text": "\ud800\x00", "at": str(store.path)}
    assert fault(store) is None


def test_events_that_overflowed_the_queue_are_counted(store):
    for _ in range(MAX_WAITING_EVENTS + 7):
        store.bench.events.put("noise")
    store.recorder.tick()
    assert [record.body for record in store.recorder.records(kinds=["events_lost"])] == [{"count": 7}]
    assert sum(1 for _ in store.recorder.each_record(kinds=["noise"])) == MAX_WAITING_EVENTS


@pytest.mark.parametrize(
    ("tampering", "verdict"),
    [
        ("UPDATE records SET body = replace(body, '47.566', '47.567')", "differs from its seal"),
        ("UPDATE records SET who = 'another'", "differs from its seal"),
        ("UPDATE records SET time = 'never'", "differs from its seal"),
        ("UPDATE records SET kind = x'ff'", "differs from its seal"),
        ("DELETE FROM records", "is missing"),
    ],
)
@pytest.mark.parametrize("place", [2, 4], ids=["middle", "last"])
def test_tampering_is_named(store, tampering, verdict, place):
    sequence = store.seal(5, mass_t=47.566)[place].sequence
    store.sql(f"{tampering} WHERE sequence = ?", sequence)
    assert fault(store) == f"record {sequence} {verdict}"


@pytest.mark.parametrize("place", [2, 4], ids=["middle", "last"])
def test_a_record_given_a_fitting_hash_is_named(store, place):
    sequence = store.seal(5, mass_t=47.566)[place].sequence
    store.sql("UPDATE records SET body = '{}' WHERE sequence = ?", sequence)
    reseal(store, sequence)
    assert fault(store) == f"record {sequence} differs from its seal"


def test_a_restart_does_not_excuse_a_deletion_from_the_middle(store):
    sequence = store.seal(5)[2].sequence
    store.sql("DELETE FROM records WHERE sequence IN (?, ?)", sequence, sequence + 2)
    store.restart()
    assert fault(store) == f"record {sequence} is missing"


def test_an_unreadable_record_does_not_stop_the_writing(store):
    store.sql("UPDATE records SET time = 'never' WHERE kind = 'settings_revision'")
    store.restart()
    assert store.recorder.count_samples_after(0) == 2 * 2
    assert fault(store) == "record 1 differs from its seal"


def test_queries(store):
    start, seal = store.clock.now(), store.recorder.seal
    opened = seal("opened", "1", "anna", {"waybill": "7"})
    store.clock.advance(60)
    other = seal("opened", "2", "anna", {"waybill": "8"})
    store.clock.advance(60)
    closed = seal("closed", "1", "boris", {"operation": opened.sequence})
    records = store.recorder.records
    assert records(kinds=["opened", "closed"], newest_first=True, limit=2) == [closed, other]
    assert records(tank="1", except_kinds=["closed"]) == [opened]
    assert records(since=start + timedelta(seconds=60), until=start + timedelta(seconds=120)) == [other]
    assert records(where={"operation": opened.sequence}) == [closed]
    assert records(kinds=["opened"], where={"waybill": "8"}) == [other]
    assert records(after=opened.sequence, before=closed.sequence) == [other]
    assert store.recorder.count_records_after(opened.sequence) == 2
    assert [store.recorder.record(n) for n in (other.sequence, 0, -(10**30), 10**30)] == [
        other,
        None,
        None,
        None,
    ]


def test_a_clock_set_back_reorders_no_record(store):
    (first,) = store.seal()
    store.clock.jump(-86_400)
    (second,) = store.seal()
    store.run(10)
    assert store.recorder.records(kinds=["test"]) == [first, second]
    assert [record.body for record in store.recorder.records(kinds=["clock_jumped"])] == [
        {"seconds": -86_400}
    ]


def test_a_cursor_outlives_a_restart(store):
    store.recorder.set_cursor("mqtt", 41)
    store.restart()
    assert (store.recorder.cursor("mqtt"), store.recorder.cursor("other")) == (41, 0)


def test_each_revision_is_kept_once_and_needs_no_file(store):
    changed = parse_site(store.site.path, store.site.text.replace("2240", "2200"))
    store.restart()
    store.bench.protection.configure(changed)
    store.recorder.tick()
    store.site.resolve("table.csv").unlink()
    revisions = [record.body["revision"] for record in store.recorder.records(kinds=["settings_revision"])]
    tanks = [store.recorder.site_at(revision).tanks["1"] for revision in revisions]
    assert [(tank.settings.warn_level_mm, tank.table.full_m3) for tank in tanks] == [(2240, 26), (2200, 26)]


def test_a_changed_copy_of_a_table_is_refused(store):
    revision, table = store.recorder.revision(store.site), store.site.files["table.csv"]
    store.sql("UPDATE files SET content = ? WHERE content = ?", table.replace(b"26.0", b"27.0"), table)
    with pytest.raises(StorageError, match=r"table\.csv .* missing or changed"):
        store.recorder.site_at(revision)


def test_reading_creates_no_database(tmp_path):
    site = Bench(tmp_path).site
    with pytest.raises(BadInputError, match="no database"), open_archive(site):
        pass
    assert not site.data_dir.exists()
