"""Keep what this release stores, for later ones to open: `python -m tests.releases.keep`.

It works a simulated site through one of each stored thing, and copies it to a folder named for the version.
A folder that has been released is never changed.
"""

import shutil
import tempfile
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from tests.support.rig import Rig, wait_for

HAND_DIP = {"method": "simon", "states": [{"level_mm": 2000, "density_kg_m3": 840, "temperature_c": 20}]}


def work(rig):
    service = rig.run()

    def post(path, body=None):
        return service.post(f"/api/v1/{path}", body, "engineer").raise_for_status().json()

    def bring(tank, level_mm):
        rig.set(tank, level_mm=level_mm)
        service.wait_tank(tank, quality="good", level_mm=level_mm)

    bring("1", 1000)
    receipt = post(
        "tanks/1/operations", {"kind": "receipt", "waybill_number": "ТТН-7", "waybill_mass_t": 8.4}
    )
    bring("1", 2000)
    post(f"operations/{receipt['id']}/close")
    mistake = post("tanks/1/operations", {"kind": "issue"})
    post(f"operations/{mistake['id']}/void", {"reason": "не тот резервуар"})
    post("tanks/1/tape-checks", {"tape_level_mm": 2001})
    post("tanks/1/base-height-checks", {"first_mm": 3200, "second_mm": 3201, "certified_mm": 3200})
    post("calculations", {"tank": "1", "save": True, "job": HAND_DIP})
    wait_for(lambda: service.post("/api/v1/tanks/1/settings/dips", {"tape_mm": 2001}, "engineer").is_success)
    work_since_1_1(rig, post, bring)
    post("inventories")
    post("tanks/1/operations", {"kind": "issue"})
    bring("2", 2900)
    post("tanks/3/isolation", {"reason": "зачистка"})
    service.terminate()


def work_since_1_1(rig, post, bring):
    """On tanks 4 and 5, so that the first three are the same in every release."""
    bring("4", 1000)
    bring("5", 1000)
    transfer = post("transfers", {"from": "4", "to": "5"})
    bring("4", 500)
    bring("5", 1500)
    post(f"transfers/{transfer['id']}/close")
    dip = {"level_mm": 500, "temperature_c": 20, "density_kg_m3": 840}
    receipt = post("tanks/4/operations", {"kind": "receipt", "waybill_mass_t": 4200, "manual": dip})
    sale = {"reference": "чек 1", "time": datetime.now(UTC).isoformat(), "kind": "issue", "volume_l": 100}
    post("tanks/4/metered", {"entries": [sale]})
    bring("4", 990)
    post(f"operations/{receipt['id']}/close")
    post(f"operations/{receipt['id']}/correct", {"reason": "килограммы", "waybill_mass_t": 4.2})
    post("tanks/5/lab-density", {"density_kg_m3": 841, "temperature_c": 18})
    assert rig.command("token", "add", rig.path, "till", "--metered").returncode == 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Rig(Path(folder), tanks=5, site={"shift_ends": []}) as rig:
        work(rig)
        kept = Path(__file__).with_name(version("simon3m"))
        shutil.copytree(folder, kept, ignore=shutil.ignore_patterns("port-*", "*.lock"))
