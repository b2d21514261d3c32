"""What each release stored opens whole in this one. The folders beside this file are made by `keep`."""

import shutil
from pathlib import Path

import pytest

from config.site_loader import load_site
from simulator.depot import SimulatedDepot
from simulator.player import Player
from tests.support.running import Service, command

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/site.toml"))


def check_since_1_1(service, path):
    (transfer,) = service.get("/api/v1/transfers")
    assert (transfer["out_t"], transfer["in_t"]) == (4.2, 4.2)
    receipt = service.get("/api/v1/operations", tank="4")[0]
    # 490 mm gauged and 100 litres sold meanwhile.
    assert (receipt["metered_t"], receipt["waybill_mass_t"]) == (-0.084, 4.2)
    assert receipt["net_t"] == pytest.approx(4.2, abs=0.002)
    assert "manual" in receipt["flags"]
    assert service.tank("5")["lab_density"]["density_kg_m3"] == 841
    assert "till" in command("token", "list", path).stdout


@pytest.mark.parametrize("kept", RELEASES, ids=lambda path: path.name)
def test_a_stored_site_runs_with_its_records_users_and_trips(kept, tmp_path):
    path = shutil.copytree(kept, tmp_path / "site") / "site.toml"
    depot = SimulatedDepot(load_site(path), lively=False)
    for tank in depot.tanks.values():
        tank.level_mm = 1000
    with Player(depot), Service("run", path) as service:
        assert service.wait_tank("2", quality="good")["tripped"]
        assert service.tank("3")["isolation"]["reason"] == "зачистка"
        assert not [kind for _, kind in service.alarms() if kind == "storage"]

        still_open, voided, receipt = service.get("/api/v1/operations", role="operator", tank="1")
        assert (still_open["status"], voided["status"]) == ("open", "voided")
        # From 1000 to 2000 mm at 10 litres a millimetre and 840 kg/m³.
        assert (receipt["mass_t"], receipt["waybill_number"]) == (8.4, "ТТН-7")
        assert "8,400" in service.http.get(f"/records/{receipt['id']}").text
        assert [
            len(service.get(f"/api/v1/{name}")) for name in ("checks", "inventories", "calculations")
        ] == [2, 1, 1]
        assert len(service.get("/api/v1/tanks/1/settings/dips")["dips"]) == 1
        first_run = {"from": "2020-01-01T00:00:00Z", "to": still_open["before"]["time"]}
        assert any(point["mass_t"] for point in service.get("/api/v1/tanks/1/history", **first_run))
        if kept.name != "1.0.0":
            check_since_1_1(service, path)

    verified = command("verify", path)
    assert (verified.returncode, "Warning" in verified.stdout) == (0, False), (
        verified.stdout + verified.stderr
    )
