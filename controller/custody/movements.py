"""Product that came or went with no operation open, as the recorder recorded it."""

from typing import Any

from controller.custody.bodies import Body, Instant
from controller.custody.ledger import Ledger
from controller.records.archive import Archive


class MovementEnd(Body):
    time: Instant
    level_mm: float
    volume_m3: float | None
    mass_t: float | None


class Movement(Body):
    """`change_pct` is of the full tank. `across_outage`: the service or the sensor was out for some of it."""

    id: int
    tank: str
    before: MovementEnd
    after: MovementEnd
    change_t: float
    change_pct: float
    across_outage: bool

    def metered_t(self, ledger: Ledger) -> float:
        """What the meters account for."""
        return ledger.archive.metered_t(self.tank, self.before.time, self.after.time, ledger.before)


def read_movements(archive: Archive, **conditions: Any) -> list[Movement]:
    """The conditions are those of `Archive.records`."""
    records = archive.records(kinds=["movement"], **conditions)
    return [Movement.model_validate({**r.body, "id": r.sequence, "tank": r.tank}) for r in records]
