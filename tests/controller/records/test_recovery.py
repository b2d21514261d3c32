import sqlite3
import subprocess
from contextlib import closing

import pytest

from controller.records import head_file
from controller.records.database import StorageError
from controller.records.recorder import Recorder
from tests.support.running import wait_for

GARBAGE = b"not a database" * 1000


def spoil_page_with(path, text):
    data = bytearray(path.read_bytes())
    start = data.index(text) // 4096 * 4096
    data[start : start + 4096] = b"\xff" * 4096
    path.write_bytes(data)


def test_a_locked_database_refuses_records_and_then_catches_up(store):
    with closing(sqlite3.connect(store.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StorageError, match="locked"):
            store.seal()
        store.run(10)
        assert "locked by another program" in store.storage_alarms()["database"]
    store.run(20)
    assert store.storage_alarms() == {}
    kinds = [record.kind for record in store.recorder.records()]
    assert kinds == ["settings_revision", "alarm_raised", "alarm_cleared"]
    assert store.recorder.count_samples_after(0) == 2 * 4


def test_an_unreadable_database_is_set_aside_and_no_number_is_used_again(store):
    last = store.seal(3)[-1].sequence
    last_sample = store.recorder.samples_after(0, 100)[-1].sequence
    store.recorder.close()
    store.path.write_bytes(GARBAGE)
    store.start()

    (aside,) = store.site.data_dir.glob("*.damaged-*Z")
    assert aside.read_bytes() == GARBAGE
    assert aside.name in store.storage_alarms()["records"]
    assert store.recorder.records()[0].sequence == last + 1
    assert store.recorder.samples_after(0, 1)[0].sequence > last_sample
    assert store.recorder.count_samples_after(0) == 2
    check = store.recorder.check_chain()
    assert check.fault is None
    assert [(gap.first, gap.last, gap.cause) for gap in check.gaps] == [(1, last, "damaged")]


def test_the_alarm_of_a_loss_lasts_until_it_is_acknowledged(store):
    store.recorder.close()
    store.path.write_bytes(GARBAGE)
    store.start()
    store.run(30)
    store.restart()
    assert "records" in store.storage_alarms()
    store.bench.protection.acknowledge(None, "anna")
    store.run(10)
    assert store.storage_alarms() == {}
    store.restart()
    assert store.storage_alarms() == {}


def test_what_is_readable_is_carried_over_from_a_damaged_database(store):
    sealed = [store.seal(text=f"<{number}>" + "x" * 900)[0] for number in range(40)]
    store.run(60)
    store.recorder.close()
    spoil_page_with(store.path, b"<20>")
    store.start()

    check = store.recorder.check_chain()
    (gap,) = check.gaps
    assert check.fault is None
    assert gap.first <= sealed[20].sequence <= gap.last < gap.first + 8
    assert store.recorder.records(kinds=["test"]) == [
        r for r in sealed if not gap.first <= r.sequence <= gap.last
    ]
    assert store.recorder.count_samples_after(0) == 2 * 8


def test_damage_that_a_read_meets_is_mended_while_running(store, monkeypatch):
    monkeypatch.setattr("controller.records.recovery._CHECKED_UP_TO_BYTES", 0)
    for number in range(40):
        store.seal(text=f"<{number}>" + "x" * 900)
    store.recorder.close()
    spoil_page_with(store.path, b"<20>")
    store.start()
    generation = store.recorder.generation
    with pytest.raises(StorageError, match="damaged"):
        store.recorder.records()
    store.run(10)
    assert store.recorder.generation == generation + 1
    assert len(store.recorder.records(kinds=["test"])) > 30
    assert "set aside" in store.storage_alarms()["records"]


def test_a_database_deleted_while_running_is_noticed_by_the_next_record(store):
    last = store.seal()[0].sequence
    store.path.unlink()
    with pytest.raises(StorageError):
        store.seal()
    store.run(10)
    assert store.seal()[0].sequence > last + 1
    assert store.sql("SELECT count(*) FROM records WHERE kind = 'test'") == [(1,)]
    assert "missing" in store.storage_alarms()["records"]


def test_a_database_overwritten_while_running_is_noticed_by_the_next_sample(store):
    last = store.seal()[0].sequence
    subprocess.run(["dd", f"of={store.path}", "conv=notrunc"], input=GARBAGE, capture_output=True, check=True)
    store.run(10)
    assert "set aside" in store.storage_alarms()["records"]
    assert store.seal()[0].sequence > last + 1


def test_with_the_note_of_the_head_lost_too_numbers_leap(store):
    store.recorder.close()
    store.path.write_bytes(GARBAGE)
    (store.site.data_dir / head_file.FILE_NAME).unlink()
    store.start()
    assert store.recorder.records()[0].sequence > 1_000_000


def test_a_database_of_a_newer_release_is_left_alone(store):
    store.recorder.close()
    store.sql("UPDATE alembic_version SET version_num = '9999'")
    before = store.path.read_bytes()
    store.start()
    store.run(30)
    assert "newer release" in store.storage_alarms()["database"]
    with pytest.raises(StorageError, match="newer release"):
        store.seal()
    assert store.path.read_bytes() == before
    assert not list(store.site.data_dir.glob("*damaged*"))


def test_the_thread_outlasts_a_database_that_cannot_be_opened(store):
    store.recorder.close()
    store.path.unlink()
    store.path.mkdir()
    with Recorder(store.bench.protection, store.bench.events, store.clock) as recorder:
        assert "permissions" in wait_for(store.storage_alarms)["database"]
        store.bench.events.put("while_down")
        store.path.rmdir()
        store.clock.advance(10)
        wait_for(lambda: "database" not in store.storage_alarms())
        assert recorder.records(kinds=["while_down"])
        store.bench.events.put("last_word")
    wait_for(lambda: store.sql("SELECT 1 FROM records WHERE kind = 'last_word'"))
