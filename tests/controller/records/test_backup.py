import shutil
import sqlite3
from contextlib import closing

import pytest

from config.problems import BadInputError
from config.site_loader import load_site
from controller.access.tokens import add_token, read_tokens
from controller.access.users import add_user, read_users
from controller.custody.verification import verify_archive
from controller.data_lock import sole_use_of
from controller.records.archive import open_archive
from controller.records.backup import back_up, restore
from controller.records.database import DamagedError
from controller.records.recorder import Recorder
from tests.support.bench import Bench


@pytest.fixture
def backup(store, tmp_path_factory):
    store.seal(3, mass_t=47.566)
    add_user(store.site.data_dir, "anna", "operator", "a long password")
    add_token(store.site.data_dir, "till", store.clock.now(), metered=True)
    path = tmp_path_factory.mktemp("stick") / "копия 1?.db"
    back_up(store.site, path)
    return path


def test_a_new_computer_needs_only_the_backup(store, backup, tmp_path_factory):
    path = tmp_path_factory.mktemp("new") / "depot" / "site.toml"
    restore(path, backup, store.clock.now())
    site = load_site(path)
    assert (site.text, site.files) == (store.site.text, store.site.files)
    assert list(read_users(site.data_dir)) == ["anna"]
    assert [token.name for token in read_tokens(site.data_dir)] == ["till"]

    bench = Bench(path.parent, site=site)
    recorder = Recorder(bench.protection, bench.events, bench.clock)
    recorder.tick()
    assert recorder.records(kinds=["test"]) == store.recorder.records(kinds=["test"])
    assert recorder.seal("test", None, None, {}).sequence > 1_000_000
    assert recorder.check_chain().fault is None
    recorder.close()


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_restore_owns_up_to_the_records_that_it_lacks(store, backup, by_hand):
    later = [record.sequence for record in store.seal(2)]
    store.recorder.close()
    if by_hand:
        shutil.copyfile(backup, store.path)
    else:
        assert restore(store.site.path, backup, store.clock.now()).former.exists()
    with open_archive(store.site) as archive:
        assert archive.check_chain().fault is None
    store.start()
    assert store.seal()[0].sequence > later[-1]
    check = store.recorder.check_chain()
    assert check.fault is None
    assert [(gap.first, gap.last, gap.cause) for gap in check.gaps] == [(*later, "restored")]
    assert store.storage_alarms() == {}


def test_a_backup_is_private_and_replaces_only_a_backup(store, backup):
    head = store.seal()[0].sequence
    assert back_up(store.site, backup).head.sequence == head
    assert backup.stat().st_mode & 0o077 == 0
    assert list(backup.parent.iterdir()) == [backup]
    for precious in (store.site.path, store.path, store.site.data_dir):
        with pytest.raises(BadInputError, match="not a backup"):
            back_up(store.site, precious)
    with pytest.raises(BadInputError, match="no such folder"):
        back_up(store.site, backup.parent / "absent" / "copy.db")


@pytest.mark.parametrize("kept_bytes", [0, 50, 20_000])
def test_a_cut_backup_is_refused(store, backup, kept_bytes):
    backup.write_bytes(backup.read_bytes()[:kept_bytes])
    with pytest.raises(BadInputError, match=r"damaged|not a backup"):
        restore(store.site.path, backup, store.clock.now())
    assert len(store.recorder.records(kinds=["test"])) == 3


def test_a_file_of_another_kind_is_not_called_a_damaged_database(store):
    with pytest.raises(BadInputError, match="not a backup"):
        restore(store.site.path, store.site.path, store.clock.now())


def test_a_restore_waits_for_the_service_to_stop(store, backup):
    with sole_use_of(store.site.data_dir), pytest.raises(OSError, match="stop it first"):
        restore(store.site.path, backup, store.clock.now())


def test_a_table_from_outside_the_sites_folder_is_restored_inside_it(store, tmp_path_factory):
    root = tmp_path_factory.mktemp("away")
    table = shutil.copy(store.site.resolve("table.csv"), root / "table.csv")
    store.site.path.write_text(store.site.text.replace("table.csv", str(table)))
    back_up(load_site(store.site.path), root / "copy.db")
    table.unlink()
    restored = restore(root / "new" / "site.toml", root / "copy.db", store.clock.now())
    assert not table.exists()
    assert [path.is_relative_to(root / "new") for path in restored.written if path.name == "table.csv"] == [
        True
    ]


def test_an_index_that_differs_from_its_table_fails_a_backup_and_verify(store, tmp_path):
    store.seal(3)
    store.recorder.close()
    with closing(sqlite3.connect(store.path)) as connection, connection:
        connection.execute("PRAGMA writable_schema = ON")
        connection.execute("UPDATE sqlite_schema SET sql = replace(sql, '(kind)', '(who)')")
    assert store.sql("PRAGMA quick_check") == [("ok",)]
    with pytest.raises(DamagedError, match="ix_records_kind"):
        back_up(store.site, tmp_path / "copy.db")
    with pytest.raises(DamagedError, match="ix_records_kind"), open_archive(store.site) as archive:
        verify_archive(archive)
