"""What every custody form has: the site's name and time, the mark of a voided record, and the seals."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from calc.message import Message, say
from config.problems import BadInputError
from config.site import Site
from controller.custody.bodies import Act
from controller.custody.entries import Entry
from controller.custody.gauging import Gauging
from controller.custody.software import running_software
from controller.custody.wording import joined
from controller.documents.model import Block, Document, Fields, Heading, Notes, Text
from controller.records.archive import Archive
from controller.records.chain import Head, Record
from controller.records.database import StorageError
from controller.records.revisions import revision_of

_METHODS = {
    "simon": say("Indirect static measurement with the SIMON-3M system"),
    "static": say("Indirect static measurement by ГОСТ Р 8.595"),
}


@dataclass(frozen=True)
class Letterhead:
    """`head` is the newest link of the chain at the time of printing. On paper, nobody can edit it."""

    site: Site
    head: Head
    archive: Archive

    def site_of(self, state: Gauging) -> Site | None:
        """The settings that a state was sealed with. If they are lost, the act still prints its figures."""
        if state.revision not in self._sites:
            with suppress(StorageError, BadInputError):
                self._sites[state.revision] = self.archive.site_at(state.revision)
        return self._sites.get(state.revision)

    def tank_name(self, state: Gauging) -> str:
        site = self.site_of(state)
        name = site.tanks[state.tank].settings.name if site else None
        return f"{state.tank} ({name})" if name else state.tank

    def tank_title(self, tank: str | None) -> str:
        """For a list: the tank's present name, or with none, its id."""
        found = self.site.tanks.get(tank or "")
        return (found and found.settings.name) or tank or ""

    @cached_property
    def _sites(self) -> dict[str, Site]:
        return {revision_of(self.site).id: self.site}

    def local(self, time: datetime) -> datetime:
        return time.astimezone(self.site.time_zone)

    def document(
        self,
        title: Message,
        blocks: Sequence[Block],
        *,
        subtitle: Text | None = None,
        record: Record | None = None,
        void: Record | None = None,
        gaugings: Iterable[Gauging] = (),
        mark: Message | None = None,
    ) -> Document:
        """With no `subtitle`, it names the methods of the `gaugings`."""
        gaugings = list(gaugings)
        methods = [text for method, text in _METHODS.items() if any(g.method == method for g in gaugings)]
        return Document(
            title,
            [*self._voiding(void), *blocks, self._seals(record, gaugings)],
            subtitle=subtitle or (joined(methods) if methods else None),
            organisation=self.site.settings.site.name,
            mark=say("VOID") if void else mark,
        )

    def _voiding(self, void: Record | None) -> list[Block]:
        if void is None:
            return []
        rows = (
            (say("Voided on"), self.local(void.time)),
            (say("Voided by"), void.who),
            (say("Reason for voiding"), void.body["reason"]),
        )
        return [Fields(rows, prominent=True)]

    def _seals(self, record: Record | None, gaugings: list[Gauging]) -> Notes:
        software = dict.fromkeys(str(gauging.software) for gauging in gaugings) or [str(running_software())]
        revisions = dict.fromkeys(gauging.revision[:16] for gauging in gaugings)
        lines = [say("Software: {software}", software="; ".join(software))]
        if revisions:
            lines.append(
                say("Revision of the settings and tables: {revision}", revision="; ".join(revisions))
            )
        if record:
            lines.append(say("Seal of record {number}: {seal}", number=record.sequence, seal=record.hash))
        lines.append(
            say("Chain head, record {number}: {seal}", number=self.head.sequence, seal=self.head.hash)
        )
        return Notes(lines)


def signer_of(entry: Entry[Act]) -> str | None:
    """The position and the full name as they were when it was sealed, or else the login."""
    signer = entry.body.signer
    return ", ".join(filter(None, (signer.position, signer.full_name))) if signer else entry.record.who


def remarks_section(remarks: Sequence[Message]) -> list[Block]:
    lines = [say("– {remark}", remark=remark) for remark in remarks]
    return [Heading(say("Remarks")), Notes(lines)] if lines else []
