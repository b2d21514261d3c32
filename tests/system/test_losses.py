"""`simon3m losses`, from the files to what it prints."""

import json
from datetime import UTC, datetime

import pytest
import typer
from typer.testing import CliRunner

from config.problems import BadInputError
from config.tables import read_table
from controller.cli.losses import losses
from tests.support.months import Month, simulate


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(losses)

    def run(month, *flags, language="en"):
        log, table = simulate(month, seed=0)
        columns = {name: column for name, column in vars(log).items() if column is not None}
        times = [datetime.fromtimestamp(s, UTC).isoformat() for s in columns.pop("time_s")]
        rows = [("time", *columns), *zip(times, *(c.round(2) for c in columns.values()), strict=True)]
        (tmp_path / "log.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        (tmp_path / "table.csv").write_text(
            "level_mm,volume_m3\n" + "".join(f"{row.level_mm},{row.volume_m3}\n" for row in table.rows)
        )
        arguments = ["log.csv", "--table", "table.csv", *flags]
        return CliRunner().invoke(app, arguments, env={"LANGUAGE": language}, catch_exceptions=False)

    return run


def test_a_leak_is_found_and_the_draft_mends_the_table(run, tmp_path):
    found = json.loads(run(Month(leak_l_h=0.76, table_scale=1.02), "--json", "-o", "draft.csv").stdout)
    assert (found["verdict"], found["table_verdict"], found["warnings"]) == ("fail", "disagrees", [])
    assert found["loss_l_h"] == pytest.approx(0.76, abs=0.25)
    draft, wrong = (read_table(tmp_path / name).table for name in ("draft.csv", "table.csv"))
    [(low, high)] = found["known_levels_mm"]
    drafted_m3, wrong_m3 = (table.volume_m3(high) - table.volume_m3(low) for table in (draft, wrong))
    assert drafted_m3 == pytest.approx(wrong_m3 / 1.02, rel=0.003)


def test_a_short_log_says_how_much_longer_in_russian_and_drafts_nothing(run, tmp_path):
    done = run(Month(days=2 / 24, trade="none"), "-o", "draft.csv", language="ru")
    assert done.stdout.startswith("Не определено")
    assert "нужно ещё" in done.stdout
    assert not (tmp_path / "draft.csv").exists()


def test_the_approved_table_is_never_overwritten(run):
    with pytest.raises(BadInputError, match="must not be overwritten"):
        run(Month(days=1), "-o", "table.csv")
