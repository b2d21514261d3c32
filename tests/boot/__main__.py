"""Boot a panel PC in QEMU, and work it through a site's life: `python -m tests.boot [new] [old]`.

It needs root and the Debian packages mmdebstrap, qemu-system-x86 and qemu-utils. The screenshots and the
guest's logs are left in dist/boot-test/.
"""

import sys
import tempfile
import time
from pathlib import Path

from tests.boot import new_site, old_site
from tests.boot.bundles import pack_bundles
from tests.boot.cabinet import Cabinet
from tests.boot.machine import Machine
from tests.support.rig import Rig

_SITES = {"new": new_site.STEPS, "old": old_site.STEPS}
_REPORTS = Path(__file__).parents[2] / "dist/boot-test"


def work_through(name, folder, bundles):
    with (
        Rig(folder, paced=True, lively=True, tanks=3, line={"scan_period_ms": 500}) as rig,
        Machine(folder, bundles, folder / "port-a") as machine,
    ):
        rig.set("1", level_mm=2750)
        cabinet = Cabinet(machine, rig, _REPORTS)
        try:
            for step in _SITES[name]:
                started_s = time.monotonic()
                found = step(cabinet)
                print(f"{step.__name__} ({time.monotonic() - started_s:.0f} s): {found}", flush=True)
        finally:
            (_REPORTS / f"{name}.log").write_text(machine.run("journalctl"))


def main(names):
    if not set(names) <= _SITES.keys():
        sys.exit(__doc__)
    _REPORTS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        bundles = pack_bundles(Path(work, "bundles.tar"))
        for name in names or _SITES:
            work_through(name, Path(work, name), bundles)
    print(f"Every step passed. Look at the screenshots in {_REPORTS}.")


if __name__ == "__main__":
    main(sys.argv[1:])
