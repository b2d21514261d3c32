"""The depot's library of rail cars' tables, by type. Each change is a sealed record, which holds the rows."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass

from calc.table import CalibrationTable
from config.jobs.rail import type_key
from config.tables.stored import dump_rows, load_rows
from controller.records.archive import Archive
from controller.records.chain import Record

KIND = "car_table"


@dataclass(frozen=True)
class CarTable:
    type: str
    file: str
    table: CalibrationTable
    record: Record

    @property
    def name(self) -> str:
        """What a job's papers call it. The record's number leads to the very rows that were used."""
        return f"{self.file} (№ {self.record.sequence})"


def addition(car_type: str, file: str, content: bytes, table: CalibrationTable) -> dict[str, object]:
    """The body of the record that gives a type its table, in place of any that it had."""
    sha256 = hashlib.sha256(content).hexdigest()
    return {"type": car_type, "file": file, "sha256": sha256, "table": json.loads(dump_rows(table))}


def removal(car_type: str) -> dict[str, object]:
    return {"type": car_type, "table": None}


def library(archive: Archive) -> Mapping[str, CarTable]:
    """The table that each type has now, under its `type_key`."""
    latest = {type_key(record.body["type"]): record for record in archive.records(kinds=[KIND])}
    return {
        key: CarTable(record.body["type"], record.body["file"], load_rows(json.dumps(rows).encode()), record)
        for key, record in sorted(latest.items())
        if (rows := record.body["table"])
    }
