"""A job that came over HTTP. Its files are its uploads or tables that the site keeps, never a path."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from calc.message import say
from config.document import suggest
from config.jobs.loader import Files, LoadedJob
from config.jobs.rail import RailGaugingJob, type_key
from config.jobs.tanks import TankJob
from config.problems import BadInputError, Problem
from config.site import Site
from config.tank import SiteTank
from controller.jobs.car_tables import library
from controller.jobs.catalogue import method_of
from controller.jobs.comparison import compare
from controller.jobs.level_checks import level_check_due
from controller.jobs.run import load_job, run
from controller.jobs.worksheet import Worksheet
from controller.protection.snapshot import Snapshot
from controller.records.archive import Archive
from controller.records.database import StorageError

_TANK_KEYS = {
    "table",
    "table_level_unit",
    "table_volume_unit",
    "table_error_pct",
    "group",
    "viscous",
    "pressure_slope",
    "mount_offset_mm",
    "base_height_mm",
}


def work_out(
    raw: Mapping[str, Any],
    uploads: Mapping[str, bytes],
    tank_id: str | None,
    protection: Snapshot,
    archive: Archive,
) -> tuple[LoadedJob, Worksheet]:
    """With a tank, the job takes the keys that it lacks from the site, and is set beside the live figure."""
    if tank_id is None:
        loaded = _load(raw, uploads)
        if isinstance(loaded.job, RailGaugingJob):
            now = protection.time.astimezone(protection.site.time_zone)
            return loaded, _gauge_train(loaded, loaded.job, archive, now)
        return loaded, run(loaded)
    tank = _tank(protection.site, tank_id)
    loaded = _load(
        _with_tank_keys(raw, tank), {tank.settings.table: protection.site.files[tank.settings.table]}
    )
    sheet = run(loaded)
    expiry: date | None = tank.settings.table_expires
    if expiry and expiry < protection.time.astimezone(protection.site.time_zone).date():
        sheet.warnings.append(say("the tank's calibration table expired on {day}", day=expiry.isoformat()))
    sheet.parts.append(compare(sheet, tank.id, protection.tanks[tank.id].state))
    return loaded, sheet


def _gauge_train(loaded: LoadedJob, job: RailGaugingJob, archive: Archive, now: datetime) -> Worksheet:
    """A car that is given no table takes its type's from the library. With tables, no database is needed."""
    lacking = {car.type for car in job.cars if car.type and not job.table_of(car)}
    kept = library(archive) if lacking else {}
    found = {car_type: kept[key] for car_type in lacking if (key := type_key(car_type)) in kept}
    loaded.job = job.model_copy(
        update={"tables": job.tables | {kind: each.name for kind, each in found.items()}}
    )
    for each in found.values():
        loaded.keep(each.name, each.table, each.record.body["sha256"])
    sheet = run(loaded)
    with suppress(StorageError):
        check = level_check_due(archive, now)
        if check.reminder and check.status != "soon":
            sheet.warnings.append(check.reminder)
    return sheet


def among(uploads: Mapping[str, bytes]) -> Files:
    def uploaded(name: str) -> bytes:
        if name not in uploads:
            raise BadInputError(Problem(name[:100], "", say("was not sent with the job; upload it")))
        return uploads[name]

    return uploaded


def _load(raw: Mapping[str, Any], files: Mapping[str, bytes]) -> LoadedJob:
    return load_job(raw, "", among(files))


def _tank(site: Site, tank_id: str) -> SiteTank:
    if tank_id not in site.tanks:
        reason = say("is not a tank of this site; {cure}", cure=suggest(tank_id, site.tanks))
        raise BadInputError(Problem("", "tank", reason))
    return site.tanks[tank_id]


def _with_tank_keys(raw: Mapping[str, Any], tank: SiteTank) -> dict[str, Any]:
    model = method_of(raw, "").model
    if not issubclass(model, TankJob):
        raise BadInputError(Problem("", "tank", say("this method does not measure a tank; leave it out")))
    if raw.keys() & {"table", "table_level_unit", "table_volume_unit"}:
        raise BadInputError(Problem("", "table", say("the tank brings its own table; leave this out")))
    known = tank.settings.model_dump(include=_TANK_KEYS) | {"gravity_m_s2": tank.gravity_m_s2}
    return {**{key: value for key, value in known.items() if key in model.model_fields}, **raw}
