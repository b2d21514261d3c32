"""A tank's settings and its table: upload, check, confirm, apply."""

from datetime import date
from typing import Annotated, Self

from fastapi import APIRouter, Depends, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from calc.density import Group
from calc.table import CalibrationTable
from config.keys import Density, Level, Name
from config.problems import Problem
from config.site import Site
from config.tables import MAX_TABLE_BYTES
from controller.commissioning.changes import Changes, key_of, warnings_of
from controller.commissioning.differences import Value
from controller.gauging.state import gauge
from controller.i18n import Translator
from controller.web.shell.dependencies import (
    Engineer,
    KnownTank,
    RunningService,
    Translate,
    body_limit,
    panel_of,
)
from controller.web.shell.errors import Mistake, refusals
from controller.web.shell.models import Answer, Body, rounded

router = APIRouter(prefix="/api/v1/tanks/{id}/settings", tags=["Commissioning"], responses=refusals(404))

_CURVE_POINTS = 400


class Change(Body):
    """Keys of the site file. One that is left out stays as it is; `null` removes an optional one."""

    table: str | None = Field(None, description="The `name` of the table just uploaded.", examples=[None])
    table_error_pct: float | None = Field(None, examples=[0.25])
    table_expires: date | None = None
    base_height_mm: Level | None = None
    dead_cavity_mm: Level | None = None
    product: Name | None = Field(None, examples=["ДТ-З-К5"])
    group: Group | None = None
    viscous: bool | None = None
    min_density_kg_m3: Density | None = Field(None, examples=[800])
    max_density_kg_m3: Density | None = Field(None, examples=[880])
    gravity_m_s2: float = Field(9.81, description="g, m/s², for every tank of the site.", examples=[9.8155])
    pressure_slope: float | None = Field(None, description="Kдд.", examples=[1.0])
    mount_offset_mm: float | None = Field(None, description="Hуст, mm.", examples=[60])
    vents_freely: bool | None = None
    vapour_pressure: Name | None = Field(None, description="A device's id.", examples=[None])
    warn_level_mm: Level | None = Field(None, description="H0.9, mm.", examples=[2240])
    trip_level_mm: Level | None = Field(None, description="H0.95, mm.", examples=[2390])
    low_level_mm: Level | None = None
    protect_by_min_density: bool | None = None


class ConfirmedChange(Change):
    confirmation: str = Field(description="From the preview of this same change.", examples=["3f9c0a1b7d2e"])


class TableOutline(Answer):
    name: str = Field(description="As the site file has it, or will.", examples=["tables/7-3f9c0a1b7d2e.xls"])
    rows: int = Field(examples=[263])
    curve: list[tuple[float, float]] = Field(description="Up to 400 of the rows, as [mm, m³].")
    stated_error_pct: float | None = Field(description="From its title page.", examples=[0.25])
    level_at_90_pct_mm: int = Field(description="Where the tank holds 90 % by volume.", examples=[2220])
    level_at_95_pct_mm: int = Field(examples=[2375])

    @classmethod
    def of(cls, name: str, table: CalibrationTable) -> Self:
        rows = table.rows
        shown = (*rows[: -1 : len(rows) // _CURVE_POINTS + 1], rows[-1])
        return cls(
            name=name,
            rows=len(rows),
            curve=[(row.level_mm, row.volume_m3) for row in shown],
            stated_error_pct=table.stated_error_pct,
            level_at_90_pct_mm=int(table.level_mm(max(0.9 * table.full_m3, rows[0].volume_m3))),
            level_at_95_pct_mm=int(table.level_mm(max(0.95 * table.full_m3, rows[0].volume_m3))),
        )


class UploadedTable(Answer):
    table: TableOutline
    warnings: list[Mistake]


class TankSetup(UploadedTable):
    values: dict[str, Value] = Field(description="Each key that a change may have, but `table`.")

    @classmethod
    def of(cls, site: Site, tank_id: str, _: Translator) -> Self:
        tank = site.tanks[tank_id]
        values = tank.settings.model_dump(mode="json", include=set(Change.model_fields) - {"table"})
        return cls(
            values=values | {"gravity_m_s2": tank.gravity_m_s2},
            table=TableOutline.of(tank.settings.table, tank.table),
            warnings=[_mistake(warning, _) for warning in warnings_of(site, tank_id)],
        )


class OldAndNew(Answer):
    key: str = Field(examples=["trip_level_mm"])
    old: Value = Field(examples=[2390])
    new: Value = Field(examples=[2375])


class Preview(Answer):
    differences: list[OldAndNew] = Field(description="Edits made to the file by hand are among them.")
    effects: list[OldAndNew] = Field(
        description="`level_mm` and `mass_t` from the readings now; `warn_pct` and `trip_pct` of capacity."
    )
    trips: bool = Field(description="Whether the present level would be at or above H0.95.")
    warnings: list[Mistake]
    confirmation: str = Field(examples=["3f9c0a1b7d2e"])


async def _changes(request: Request) -> Changes:
    return panel_of(request).changes


SiteChanges = Annotated[Changes, Depends(_changes)]
UnitName = Annotated[str | None, Query(max_length=40, description="If the file does not say.")]


@router.get("")
def read_settings(tank: KnownTank, service: RunningService, _: Translate) -> TankSetup:
    """What the tank is gauged and protected with now."""
    return TankSetup.of(service.site, tank.id, _)


@router.post(
    "/table",
    openapi_extra={
        "requestBody": {"content": {"application/octet-stream": {"schema": {"format": "binary"}}}}
    },
)
@body_limit(MAX_TABLE_BYTES)
async def upload_table(
    user: Engineer,
    tank: KnownTank,
    request: Request,
    changes: SiteChanges,
    _: Translate,
    name: Annotated[str, Query(max_length=255, description="The file's name.")] = "table",
    level_unit: UnitName = None,
    volume_unit: UnitName = None,
) -> UploadedTable:
    """Engineer. Read the table in the body and hold it. Nothing is written until a change names it."""
    upload = await run_in_threadpool(changes.upload, await request.body(), name, level_unit, volume_unit)
    return UploadedTable(
        table=TableOutline.of(upload.name, upload.read.table),
        warnings=[_mistake(warning, _) for warning in upload.read.warnings],
    )


@router.post("/preview", responses=refusals(409))
def preview_settings(
    user: Engineer,
    tank: KnownTank,
    change: Change,
    changes: SiteChanges,
    service: RunningService,
    _: Translate,
) -> Preview:
    """Engineer. Check a change as `simon3m check` would, and say what it would do. Nothing is written."""
    proposal = changes.propose(tank.id, change.model_dump(exclude_unset=True))
    changed = proposal.site.tanks[tank.id]
    state = service.protection.snapshot().tanks[tank.id].state
    after = gauge(changed, state.inputs)
    figures = [
        {
            "level_mm": gauged.level_mm,
            "mass_t": gauged.mass_t,
            "warn_pct": rounded(each.percent_full(each.settings.warn_level_mm), 1),
            "trip_pct": rounded(each.percent_full(each.settings.trip_level_mm), 1),
        }
        for each, gauged in ((tank, state), (changed, after))
    ]
    return Preview(
        differences=[
            OldAndNew(key=key_of(found, proposal.site, tank.id), old=found.old, new=found.new)
            for found in proposal.differences
        ],
        effects=[OldAndNew(key=key, old=old, new=figures[1][key]) for key, old in figures[0].items()],
        trips=after.level_mm is not None and after.level_mm >= changed.settings.trip_level_mm,
        warnings=[_mistake(warning, _) for warning in warnings_of(proposal.site, tank.id)],
        confirmation=proposal.confirmation,
    )


@router.post("", responses=refusals(409, 503))
def apply_settings(
    user: Engineer,
    tank: KnownTank,
    change: ConfirmedChange,
    changes: SiteChanges,
    service: RunningService,
    _: Translate,
) -> TankSetup:
    """Engineer. Write a previewed change to the site file and run with it, with no gap in protection.

    409 while the level is rising.
    """
    keys = change.model_dump(exclude_unset=True, exclude={"confirmation"})
    changes.apply(tank.id, keys, change.confirmation, user.name)
    return TankSetup.of(service.site, tank.id, _)


def _mistake(problem: Problem, _: Translator) -> Mistake:
    return Mistake(where=_("{reason}", reason=problem.where), message=_(problem.message))
