from datetime import UTC, datetime

import pytest

from controller.protection.latch import Isolation, Latch, Trip
from controller.protection.latch_file import LatchFile

NOW = datetime(2030, 1, 1, tzinfo=UTC)
STORED = {
    "1": Latch(Trip("high_high", NOW)),
    "РГС 2": Latch(None, Isolation("иван", "зачистка", NOW, 1.5), True),
}


def save(folder, latches):
    file, reports = LatchFile(folder), []
    with file.writing(reports.append):
        file.save(latches)
    return reports


def test_a_new_site_has_no_latches(tmp_path):
    assert LatchFile(tmp_path).load(["1"], NOW) == {}


def test_latches_come_back_and_a_change_needs_no_new_room(tmp_path):
    save(tmp_path, dict.fromkeys(STORED, Latch()))
    before = (tmp_path / "latches").stat()
    assert save(tmp_path, STORED) == [None]
    after = (tmp_path / "latches").stat()
    assert (after.st_ino, after.st_size) == (before.st_ino, before.st_size)
    assert LatchFile(tmp_path).load(STORED, NOW) == STORED
    save(tmp_path, {"1": Latch()})
    assert LatchFile(tmp_path).load(STORED, NOW) == {"1": Latch()}


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:60], lambda data: data.replace(b"true", b"false"), bytes.swapcase],
)
def test_a_damaged_file_trips_every_tank(tmp_path, damage):
    save(tmp_path, STORED)
    path = tmp_path / "latches"
    path.write_bytes(damage(path.read_bytes()))
    assert LatchFile(tmp_path).load(["1", "3"], NOW) == dict.fromkeys(
        "13", Latch(Trip("latch_unreadable", NOW))
    )


def test_a_file_that_cannot_be_opened_trips_and_its_writing_is_reported(tmp_path):
    (tmp_path / "latches").mkdir()
    assert LatchFile(tmp_path).load(["1"], NOW)["1"].trip.cause == "latch_unreadable"
    assert "would not outlive a restart" in str(save(tmp_path, STORED)[0])


def test_a_deleted_file_trips(tmp_path):
    save(tmp_path, STORED)
    (tmp_path / "latches").unlink()
    assert LatchFile(tmp_path).load(["1"], NOW)["1"].trip.cause == "latch_unreadable"
