"""What every custody form has: the site's name and time, the mark of a voided record, and the seals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from calc.message import Message, say
from config.site import Site
from controller.custody.gauging import Gauging
from controller.custody.software import running_software
from controller.documents.model import Block, Document, Fields, Heading, Notes, Text
from controller.records.chain import Head, Record

METHOD = say("Indirect static measurement with the SIMON-3M system")


@dataclass(frozen=True)
class Letterhead:
    """`head` is the newest link of the chain at the time of printing. On paper, nobody can edit it."""

    site: Site
    head: Head

    def local(self, time: datetime) -> datetime:
        return time.astimezone(self.site.time_zone)

    def document(
        self,
        title: Message,
        blocks: Sequence[Block],
        *,
        subtitle: Text | None = METHOD,
        record: Record | None = None,
        void: Record | None = None,
        gaugings: Iterable[Gauging] = (),
        mark: Message | None = None,
    ) -> Document:
        return Document(
            title,
            [*self._voiding(void), *blocks, self._seals(record, list(gaugings))],
            subtitle=subtitle,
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


def remarks_section(remarks: Sequence[Message]) -> list[Block]:
    lines = [say("– {remark}", remark=remark) for remark in remarks]
    return [Heading(say("Remarks")), Notes(lines)] if lines else []
