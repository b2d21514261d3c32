"""The bundles that the panel PC is given: this checkout's, and the real one of release 1.0.0."""

import subprocess
import tarfile
import tempfile
from pathlib import Path

from tests.boot.image import CACHE

_CHECKOUT = Path(__file__).parents[2]
_RELEASE_1_0_0 = "967a2a5"


def pack_bundles(archive: Path) -> Path:
    """One tar file, with `new.tar.gz` and `old.tar.gz`."""
    with tempfile.TemporaryDirectory() as work, tarfile.open(archive, "w") as packed:
        packed.add(_bundle(_CHECKOUT, Path(work)), "new.tar.gz")
        packed.add(_released(_RELEASE_1_0_0), "old.tar.gz")
    return archive


def _released(commit: str) -> Path:
    kept = CACHE / f"{commit}.tar.gz"
    if not kept.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as work:
            source = subprocess.check_output(["git", "-C", _CHECKOUT, "archive", commit])
            subprocess.run(["tar", "-x", "-C", work], input=source, check=True)
            _bundle(Path(work), Path(work, "dist")).rename(kept)
    return kept


def _bundle(source: Path, folder: Path) -> Path:
    subprocess.run([source / "systemd/bundle.sh", folder], check=True, stdout=subprocess.DEVNULL)
    return next(folder.glob("*.tar.gz"))
