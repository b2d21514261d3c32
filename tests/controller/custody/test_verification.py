import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import tomlkit

import calc
from config.site_loader import load_site
from controller.conflict import ConflictError
from controller.custody.checks import Commission
from controller.custody.dips import Dip
from controller.custody.forms.letterhead import Letterhead
from controller.custody.forms.operation import operation_act
from controller.custody.gauging import Gauging
from controller.custody.ledger import Ledger, body_of
from controller.custody.operations import Opening, Waybill
from controller.custody.software import checksum, running_software
from controller.custody.verification import verify_archive
from controller.documents.delimited import to_csv
from controller.records import chain, head_file
from controller.records.archive import open_archive
from controller.records.chain import Head
from controller.records.database import FILE_NAME
from tests.controller.custody.depot import Depot
from tests.support.bench import Bench, bench_document, save_bench_site
from tests.support.needs import program
from tests.support.running import command
from tests.support.sites import sensor_profile
from tests.support.web import bench_with


@pytest.fixture
def closed(depot):
    """The number of an operation's closing record, with every other kind of record after it."""
    depot.move("receipt", 500, 2000, mass_t=12.7)
    number = depot.recorder.head().sequence
    depot.edit_site("mount_offset_mm = 60", "mount_offset_mm = 65")
    depot.custody.take_inventory("Ivanov")
    depot.custody.check_tape("1", 2004, "Ivanov")
    depot.custody.check_base_height("1", (3000, 3001), 3000, Commission(chair="Petrov"), "Petrov")
    return number


def database(depot):
    connection = sqlite3.connect(depot.bench.site.data_dir / FILE_NAME, isolation_level=None)
    connection.row_factory = sqlite3.Row
    return closing(connection)


def rewrite(depot, *replacements, only=None):
    """Change the records and seal them all anew, so that the chain has nothing to say."""
    with database(depot) as connection:
        previous = chain.ORIGIN.hash
        for row in map(dict, connection.execute("SELECT * FROM records ORDER BY sequence").fetchall()):
            for old, new in replacements if only in (None, row["sequence"]) else ():
                row["body"] = row["body"].replace(old, new)
            row["previous"] = previous
            previous = row["hash"] = chain.seal_of(row)
            columns = "body = :body, previous = :previous, hash = :hash"
            connection.execute(f"UPDATE records SET {columns} WHERE sequence = :sequence", row)
    head_file.write(depot.bench.site.data_dir, Head(row["sequence"], previous))


def test_sound_records_are_recomputed_each_with_its_own_revision(depot, closed):
    result = command("verify", depot.bench.site.path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "5 recomputed" in result.stdout
    assert depot.recorder.head().hash in result.stdout


def test_an_edited_mass_fails_and_is_named(depot, closed):
    with database(depot) as connection:
        connection.execute(
            "UPDATE records SET body = json_set(body, '$.mass_t', 12.7) WHERE sequence = ?", [closed]
        )
    result = command("verify", depot.bench.site.path)
    assert result.returncode == 1
    assert f"record {closed} differs from its seal (operation_closed, operation " in result.stderr


def test_a_record_deleted_from_the_middle_fails_and_is_named(depot, closed):
    with database(depot) as connection:
        connection.execute("DELETE FROM records WHERE sequence = ?", [closed])
    result = command("verify", depot.bench.site.path)
    assert result.returncode == 1
    assert f"record {closed} is missing" in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"mass_t":12.6', '"mass_t":12.7', "mass_t is 12.7, and is recomputed as 12.6"),
        ('"mass_t":16.8', '"mass_t":16.9', "after.mass_t is 16.9"),
        ('"explained":false', '"explained":true', "comparison.explained"),
        ('"pressure_mbar":159', '"pressure_mbar":169', "after.level_mm"),
        ('"kind":"receipt"', '"kind":"issue"', "kind is issue"),
        ('"mass_t":12.6', '"mass_t":"much"', "cannot be read"),
        ('"tank":"1"', '"tank":"9"', "tank"),
    ],
)
def test_a_figure_that_does_not_follow_fails_even_under_new_seals(depot, closed, old, new, named):
    rewrite(depot, (old, new), only=closed)
    result = verify_archive(depot.recorder)
    assert result.chain.fault is None
    assert str(result.fault).startswith(f"record {closed} ")
    assert named in str(result.fault)


def test_an_edited_table_fails_the_first_record_that_used_it(depot, closed):
    with database(depot) as connection:
        connection.execute("UPDATE files SET content = x'00' WHERE CAST(content AS TEXT) LIKE 'level_mm%'")
    assert "(operation_opened, tank 1" in str(verify_archive(depot.recorder).fault)
    assert "table.csv" in str(verify_archive(depot.recorder).fault)


def test_a_record_of_another_version_is_reported_as_such(depot, closed):
    rewrite(depot, (running_software().checksum, "f" * 64), ('"mass_t":12.6', '"mass_t":12.601'))
    result = command("verify", depot.bench.site.path)
    assert result.returncode == 0
    assert "5 of the records were sealed by another version" in result.stdout
    assert f"computes differently from the one that sealed record {closed} " in result.stdout


def test_a_site_that_never_ran_is_bad_input(tmp_path):
    result = command("verify", bench_with(tmp_path).site.path)
    assert result.returncode == 2
    assert "no database" in result.stderr


def test_the_checksum_is_what_the_documented_command_gives(tmp_path):
    folder = Path(shutil.copytree(Path(calc.__file__).parent, tmp_path / "calc"))
    line = f"find * -name '*.py' | LC_ALL=C sort | xargs sha256sum | {program('sha256sum')}"
    printed = subprocess.run(line, shell=True, cwd=folder, capture_output=True, text=True, check=True).stdout
    assert printed.split()[0] == checksum(folder)
    (folder / "geometry" / "heads.py").write_text("")
    assert printed.split()[0] != checksum(folder)


def test_a_record_as_release_1_sealed_it_is_still_read():
    body = json.loads(Path(__file__).with_name("closing_1.0.json").read_text(encoding="utf-8"))
    closing = body_of(chain.Record(4, None, "operation_closed", "1", "Petrov", body, "", ""))
    assert (closing.mass_t, closing.after.stock.volume_m3) == (8.4, 20)


def test_what_release_1_stored_verifies_unmigrated_and_its_open_operation_keeps_its_setup(tmp_path):
    kept = Path(__file__).parents[2] / "releases" / "1.0.0"
    site = load_site(shutil.copytree(kept, tmp_path / "site") / "site.toml")
    with open_archive(site) as archive:
        result = verify_archive(archive)
        opening = next(Ledger(archive).entries(Opening))
    assert (result.fault, result.drifted, result.recomputed > 0) == (None, [], True)
    bench = Bench(tmp_path, site=site)
    now = Gauging.take(bench.protection.snapshot(), opening.body.before.tank, "")
    assert (now.setup, opening.act_number) == (opening.body.before.setup, opening.id)


def test_a_tank_gauged_by_level_is_sealed_with_its_laboratory_density_and_recomputed(tmp_path):
    errors = {"level_error_mm": 2, "density_error_kg_m3": 0.5, "temperature_error_c": 0.2}
    keys = {"method": "static", "level": "b1", "temperature": "b1", **errors}
    document = bench_document(**keys)
    for key in ("pressure", "density", "mount_offset_mm"):
        del document["tanks"][0][key]
    path = save_bench_site(tmp_path, document)
    (tmp_path / "block.toml").write_text(
        tomlkit.dumps(sensor_profile("level_mm", "temperature_c", "water_level_mm"))
    )
    bench = Bench(tmp_path, site=load_site(path))
    bench.tanks["1"].says = {"level_mm": 500}
    depot = Depot(bench)
    with pytest.raises(ConflictError, match="no density"):
        depot.open("receipt")
    bench.protection.set_lab_density("1", 840, 20, "Sidorova")
    depot.wait(1)
    number = depot.open("receipt")
    bench.tanks["1"].says = {"level_mm": 2000}
    bench.run(5)
    closed = depot.close(number)
    assert (closed.change_t, closed.after.method, closed.after.mount) == (12.6, "static", None)
    depot.verify()
    letterhead = Letterhead(bench.site, depot.recorder.head(), depot.recorder)
    act = to_csv(operation_act(letterhead, depot.operation(number)), "en").decode()
    assert ("by ГОСТ Р 8.595" in act, "Sidorova" in act, "Sensor slope" in act) == (True, True, False)
    depot.stop()


def test_each_kind_that_a_disorderly_shift_seals_is_recomputed(make_depot):
    depot = make_depot(tanks=2)
    book, dip = depot.custody.operations, Dip(level_mm=1234, temperature_c=20, density_kg_m3=840)
    span = depot.sample(), depot.sample(to_mm=1500)
    recalled = book.seal_after_the_fact("1", "receipt", Waybill(mass_t=4200), *span, "Ivanov")
    corrected = book.correct(recalled.id, lambda _: Waybill(mass_t=4.2), "kilograms", "Ivanov")
    inventory = depot.custody.take_inventory("Ivanov", {"2": dip})
    transfer = book.open_transfer("1", "2", "Ivanov", {})
    depot.put(1100, "2", settle_s=1300)
    transfer = book.close_transfer(transfer.id, "Ivanov", {"2": dip})
    depot.verify()
    for entry, old, new in (
        (recalled.closing, '"change_t":4.2', '"change_t":4.3'),
        (corrected.corrections[0], '"difference_t":0.0', '"difference_t":0.001'),
        (inventory, '"dip":{"level_mm":1234', '"dip":{"level_mm":1244'),
        (transfer.receipt.pauses[0], '"mass_t":9.24', '"mass_t":9.34'),
        (transfer.issue.closing, '"metered_t":0.0', '"metered_t":0.5'),
    ):
        rewrite(depot, (old, new), only=entry.id)
        assert str(verify_archive(depot.recorder).fault).startswith(f"record {entry.id} "), new
        rewrite(depot, (new, old), only=entry.id)
