"""Tape dips, and the Hуст and Kдд that they give. Applying those is an ordinary change of settings."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from pydantic import Field

from config.tank import SiteTank
from controller.commissioning.dips import DipBook, dip_now, fit_mount
from controller.i18n import Translator
from controller.service import Service
from controller.web.shell.dependencies import Engineer, KnownTank, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Body, Time

router = APIRouter(prefix="/api/v1/tanks/{id}/settings/dips", tags=["Commissioning"], responses=refusals(404))


class TapeLevel(Body):
    tape_mm: float = Field(gt=0, le=30_000, description="The level by the tape, now.", examples=[1204])


class MountDip(Answer):
    time: Time
    who: str = Field(examples=["Petrov"])
    tape_mm: float = Field(examples=[1204])
    head_mbar: float = Field(description="The liquid's own pressure.", examples=[93.5])
    density_kg_m3: float = Field(examples=[835.2])
    residual_mm: float = Field(description="The tape less the level by the new constants.", examples=[0.3])


class MountFit(Answer):
    dips: list[MountDip]
    mount_offset_mm: float | None = Field(description="Hуст; `null` with no dips.", examples=[63.4])
    pressure_slope: float | None = Field(
        description="Kдд; `null` until two dips are 500 mm apart.", examples=[1.0012]
    )
    cautions: list[str] = Field(examples=[[]])


async def _book(request: Request, service: RunningService) -> DipBook:
    state = request.app.state
    book: DipBook = state.dip_book if "dip_book" in state else DipBook(service.site.data_dir)
    state.dip_book = book
    return book


Book = Annotated[DipBook, Depends(_book)]


@router.get("")
def read_mount_dips(tank: KnownTank, book: Book, service: RunningService, _: Translate) -> MountFit:
    """The last ten dips, and the constants that fit them with the present g."""
    return _fitted(tank, book, service, _)


@router.post("", responses=refusals(409, 503))
def add_mount_dip(
    user: Engineer, tank: KnownTank, tape: TapeLevel, book: Book, service: RunningService, _: Translate
) -> MountFit:
    """Engineer. Pair a tape's level with the sensors' readings; 409 unless they are live and steady."""
    service.protection.take_dip(tank.id, tape.tape_mm, user.name)
    dip = dip_now(service.protection.snapshot().tanks[tank.id], tape.tape_mm, user.name)
    book.add(tank, dip)
    facts = {"tape_mm": dip.tape_mm, "head_mbar": round(dip.head_mbar, 4), "density_kg_m3": dip.density_kg_m3}
    service.events.put("mount_dip", tank.id, user.name, **facts)
    return _fitted(tank, book, service, _)


@router.delete("", responses=refusals(503))
def clear_mount_dips(
    user: Engineer, tank: KnownTank, book: Book, service: RunningService, _: Translate
) -> MountFit:
    """Engineer. Start again, as after a wrong dip or a new sensor."""
    book.clear(tank)
    service.events.put("mount_dips_cleared", tank.id, user.name)
    return _fitted(tank, book, service, _)


def _fitted(tank: SiteTank, book: DipBook, service: Service, _: Translator) -> MountFit:
    if not (dips := book.of(tank)):
        return MountFit(dips=[], mount_offset_mm=None, pressure_slope=None, cautions=[])
    fit = fit_mount(dips, tank.mount, service.site.settings.site.tape_tolerance_mm)
    return MountFit(
        dips=[
            MountDip(**vars(dip), residual_mm=residual_mm)
            for dip, residual_mm in zip(dips, fit.residuals_mm, strict=True)
        ],
        mount_offset_mm=fit.mount.offset_mm,
        pressure_slope=fit.mount.slope if fit.slope_fitted else None,
        cautions=[_(caution) for caution in fit.cautions],
    )
