"""Which software computed a figure."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import calc


@dataclass(frozen=True)
class Software:
    """The release, and a checksum of the package that holds every formula."""

    version: str
    checksum: str

    def __str__(self) -> str:
        return f"simon3m {self.version}, calc {self.checksum[:16]}"


@cache
def running_software() -> Software:
    return Software(version("simon3m"), checksum(Path(calc.__file__).parent))


def checksum(folder: Path) -> str:
    """The SHA-256 of what `sha256sum` prints for the folder's Python files, in the order of their names."""
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py"))
    listing = "".join(
        f"{hashlib.sha256((folder / name).read_bytes()).hexdigest()}  {name}\n" for name in names
    )
    return hashlib.sha256(listing.encode()).hexdigest()
