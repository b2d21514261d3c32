"""A record as an entry of the audit log or the alarm history."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from calc.message import Message, say
from config.site import Site
from controller.access.users import ROLE_WORDS
from controller.protection.alarm_kinds import Priority
from controller.protection.alarms import AlarmKey
from controller.protection.latch import STOP_TEXTS
from controller.records.chain import Record
from controller.web.setup.labels import label_of
from controller.web.setup.places import in_words, parsed_key

ALARM_KINDS = ("alarm_raised", "alarm_cleared", "alarm_acknowledged", "horn_silenced", "trip", "pump_reset")

_EVENTS: Mapping[str, Message] = {
    "alarm_raised": say("Alarm raised"),
    "alarm_cleared": say("Returned to normal"),
    "alarm_acknowledged": say("Alarm acknowledged"),
    "horn_silenced": say("Horn silenced"),
    "trip": say("Pump stopped"),
    "pump_reset": say("Trip reset"),
    "isolation_started": say("Tank isolated"),
    "isolation_ended": say("Tank returned to service"),
    "proof_test": say("Proof test ended"),
    "login": say("Logged in"),
    "logout": say("Logged out"),
    "login_failed": say("Login refused"),
    "user_added": say("User added"),
    "user_changed": say("User changed"),
    "user_removed": say("User removed"),
    "token_added": say("Token added"),
    "token_removed": say("Token removed"),
    "token_used": say("Token used"),
    "notification_tested": say("Test notification asked for"),
    "service_started": say("Service started"),
    "service_stopped": say("Service stopped"),
    "settings_changed": say("Settings changed"),
    "settings_refused": say("New settings did not start"),
    "line_taken": say("Gauging paused for work on a line"),
    "backup_taken": say("Backup taken"),
    "backup_restored": say("Backup restored"),
    "level_doubted": say("Level in doubt"),
    "doubt_ended": say("Doubt ended"),
    "lab_density": say("Laboratory density entered"),
    "mount_dip": say("Tape dip for the mounting"),
    "mount_dips_cleared": say("Dips for the mounting cleared"),
    "settings_revision": say("Revision of the settings in use"),
    "clock_jumped": say("The clock was changed"),
    "events_lost": say("Events were lost"),
    "database_recovered": say("Database recovered"),
    "movement": say("Movement with no record"),
    "checks_started": say("Schedule of checks started"),
    "clock_confirmed": say("Clock confirmed"),
    "totalizer_reset": say("Meter's count started afresh"),
    "table_check": say("Table's term recorded"),
    "record_voided": say("Record voided"),
}
# These have a page of their own, which shows their long bodies.
DOCUMENTS: Mapping[str, tuple[Message, str]] = {
    "operation_opened": (say("Operation opened"), "/records/{}"),
    "operation_closed": (say("Operation closed"), "/records/{}"),
    "operation_corrected": (say("Operation corrected"), "/records/{}"),
    "operation_paused": (say("Tank at rest during an operation"), "/records/{}"),
    "metered": (say("Metered flows"), "/records/metered"),
    "inventory": (say("Inventory taken"), "/records/{}"),
    "tape_check": (say("Tape check recorded"), "/records/{}"),
    "base_height_check": (say("Base height check recorded"), "/records/{}"),
    "table_draft": (say("Draft table saved"), "/calibration/{}"),
    "car_table": (say("Library of rail cars' tables changed"), "/rail-cars#{}"),
    "calculation": (say("Calculation saved"), "/api/v1/calculations/{}/act"),
}
TITLES: Mapping[str, Message] = {**_EVENTS, **{kind: title for kind, (title, _link) in DOCUMENTS.items()}}
PRIORITY_WORDS: Mapping[Priority, Message] = {
    "critical": say("Critical"),
    "high": say("Warning"),
    "low": say("Advisory"),
}
_FIELDS: Mapping[str, Message] = {
    "address": say("address"),
    "cause": say("cause"),
    "change_t": say("change, t"),
    "count": say("count"),
    "density_kg_m3": say("density, kg/m³"),
    "temperature_c": say("temperature, °C"),
    "switch_confirmed": say("level switch worked"),
    "horn_confirmed": say("horn relay followed"),
    "level_mm": say("level, mm"),
    "name": say("name"),
    "passed": say("passed"),
    "permit_confirmed": say("pump relay followed"),
    "reason": say("reason"),
    "record": say("record"),
    "revision": say("revision"),
    "role": say("role"),
    "seconds": say("by, s"),
    "set_aside": say("old file"),
    "tape_mm": say("tape, mm"),
}
CODES: Mapping[str, Message] = {
    **{str(cause): text for cause, text in STOP_TEXTS.items()},
    "level_rose": say("the level rose"),
    "restored": say("restored from a backup"),
    **ROLE_WORDS,
}
_REVISION_DIGITS = 12


@dataclass(frozen=True)
class AuditEntry:
    """`link` is the record's own page, if it has one."""

    record: Record
    title: Message | str
    link: str | None = None
    alarm: AlarmKey | None = None
    details: tuple[Message, ...] = ()

    @property
    def who(self) -> Message | str:
        return self.record.who or (say("at the panel") if self.record.kind == "horn_silenced" else "")


def tank_title(site: Site, tank: str) -> Message | str:
    """A tank that the site no longer has goes by its id."""
    return (site.tanks[tank].settings.name if tank in site.tanks else None) or say("Tank {id}", id=tank)


def entry_of(record: Record) -> AuditEntry:
    """A kind or a key that has no words here is shown by its own name."""
    if record.kind in DOCUMENTS:
        title, link = DOCUMENTS[record.kind]
        return AuditEntry(record, title, link.format(record.sequence))
    body = record.body
    if "wording" in body:
        body = {**body, "reason": _reworded(body["wording"], body["reason"])}
    alarm = AlarmKey(body["alarm"], record.tank, body.get("subject")) if "alarm" in body else None
    facts = (
        say("{name}: {value}", name=name, value=_value(key, body[key]))
        for key, name in _FIELDS.items()
        if body.get(key) is not None
    )
    return AuditEntry(record, TITLES.get(record.kind, record.kind), None, alarm, (*facts, *changes_in(body)))


def _reworded(stored: Mapping[str, Any], english: str) -> Message | str:
    """A sealed reason as a `Message` again, if it still reads as it did in English."""

    def rebuilt(value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        return Message(value["template"], {name: rebuilt(part) for name, part in value["values"].items()})

    with suppress(KeyError, TypeError, ValueError):
        message: Message = rebuilt(stored)
        if str(message) == english:
            return message
    return english


def changes_in(body: Mapping[str, Any]) -> Iterator[Message]:
    old, new = body.get("old", {}), body.get("new", {})
    for key in {**old, **new}:
        # The keys of a tank's own page are stored bare.
        name = in_words(parsed_key(key)) if "." in key else label_of(["tanks", key])
        yield say(
            "{name}: {old} → {new}", name=name, old=_value(key, old.get(key)), new=_value(key, new.get(key))
        )


def _value(key: str, value: Any) -> object:
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    if key in ("cause", "role"):
        return CODES.get(value, value)
    if key == "revision":
        return value[:_REVISION_DIGITS]
    return say("not set") if value is None else value
