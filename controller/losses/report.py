"""The monthly report of a tank's losses, and the figures that the page shares with it."""

from datetime import UTC, date, datetime, tzinfo

from calc.losses.result import Analysis
from calc.message import Message, say
from config.site import Site
from config.tank import SiteTank
from controller.documents.model import (
    Block,
    Document,
    Fields,
    Heading,
    Notes,
    Number,
    Paragraph,
    Signatures,
    Table,
)
from controller.i18n import Translator
from controller.losses import wording
from controller.losses.charts import charts

_STEPS_SHOWN = 10


def figures(found: Analysis) -> list[tuple[Message, Number]]:
    return [
        (say("Steady loss, l/h"), Number(found.loss_l_h, 2)),
        (say("Its standard uncertainty, l/h"), Number(found.uncertainty_l_h, 2)),
        (say("Least detectable leak, l/h"), Number(found.detectable_l_h, 2)),
        (say("Hours of readings used"), Number(found.hours, 0)),
        (say("RMS difference of a row, by the table, l"), Number(found.row_rms_l, 1)),
        (say("The same, with the correction, l"), Number(found.corrected_row_rms_l, 1)),
    ]


def largest_steps(found: Analysis, zone: tzinfo | None) -> list[tuple[datetime, datetime, float]]:
    """In order of time."""
    largest = sorted(found.steps, key=lambda step: -abs(step.change_l))[:_STEPS_SHOWN]
    return sorted((_local(step.start_s, zone), _local(step.end_s, zone), step.change_l) for step in largest)


def monthly_report(site: Site, tank: SiteTank, month: date, found: Analysis, _: Translator) -> Document:
    about = [
        (say("Tank"), tank.settings.name or tank.id),
        (say("Product"), tank.settings.product),
        (say("Month"), f"{month:%m.%Y}" if _.language == "ru" else f"{month:%Y-%m}"),
    ]
    blocks: list[Block] = [
        Fields(about),
        Heading(wording.verdict_sentence(found)),
        Paragraph(wording.table_sentence(found)),
        Fields(figures(found)),
        *charts(found, site.time_zone, _),
    ]
    if steps := wording.steps_sentence(found):
        rows = [
            (start, end, Number(litres, 0, "+"))
            for start, end, litres in largest_steps(found, site.time_zone)
        ]
        blocks += [Paragraph(steps), Table([say("Step began"), say("Step ended"), say("Change, l")], rows)]
    blocks += [Signatures([(say("Reviewed by"), None)]), Notes([wording.CAVEAT])]
    return Document(say("Monthly report of losses"), blocks, organisation=site.settings.site.name)


def _local(time_s: float, zone: tzinfo | None) -> datetime:
    return datetime.fromtimestamp(round(time_s), UTC).astimezone(zone)
