"""A snapshot of the depot as the API and the screens get it."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field

from controller.custody.open_operations import Running
from controller.custody.operations import Kind
from controller.gauging.state import Room
from controller.i18n import Translator
from controller.protection.alarm_kinds import AlarmKind, Priority
from controller.protection.alarms import Alarm, AlarmKey
from controller.protection.latch import StopCause
from controller.protection.snapshot import Snapshot, TankView
from controller.web.shell.models import Answer, TankFigures, Time, rounded
from controller.web.shell.totals import ProductTotal, totals_by_product

PumpRelay = Literal["following", "silent", "failed", "none"]


class RoomLeft(Answer):
    volume_m3: float = Field(description="m³.", examples=[3.2])
    mass_t: float | None = Field(description="Tonnes of the tank's present product.", examples=[2.638])

    @classmethod
    def of(cls, room: Room | None) -> Self | None:
        return None if room is None else cls(volume_m3=room.volume_m3, mass_t=room.mass_t)


class PumpStop(Answer):
    tank: str = Field(description="Which of the tanks that share the pump stops it.", examples=["1"])
    cause: StopCause
    text: str = Field(examples=["the level reached H0.95"])


class TankIsolation(Answer):
    who: str = Field(examples=["Petrov"])
    reason: str = Field(examples=["Cleaning"])
    time: Time


class LabEntry(Answer):
    density_kg_m3: float = Field(description="As measured, kg/m³.", examples=[835.4])
    temperature_c: float = Field(description="Of the sample when measured, °C.", examples=[20])
    who: str = Field(examples=["Ivanov"])
    time: Time


class OpenOperation(Answer):
    act_number: int = Field(examples=[12])
    kind: Kind
    opening_t: float | None = Field(description="The tank's mass at the opening.", examples=[8.4])
    waybill_t: float | None = Field(examples=[9.85])


class LiveTank(TankFigures):
    """A tank now, with what follows from its figures and what protection makes of them."""

    name: str | None = Field(description="What the site calls it, if not by its id.", examples=["РГС-50 № 2"])
    method: str = Field(description="The way of gauging.", examples=["simon", "static"])
    product: str = Field(examples=["ДТ-З-К5"])
    lab_density: LabEntry | None = Field(description="The last one entered, whether it is in use or not.")
    warn_level_mm: float = Field(description="H0.9, mm: the horn.", examples=[2240])
    trip_level_mm: float = Field(description="H0.95, mm: the pump stops.", examples=[2390])
    top_level_mm: float = Field(description="The top row of the table, mm.", examples=[2760])
    percent_full: float | None = Field(description="By volume, of the table's top row.", examples=[86.4])
    room_to_warn: RoomLeft | None = Field(description="What still fits under H0.9.")
    room_to_trip: RoomLeft | None = Field(description="What still fits under H0.95.")
    density_15_kg_m3: float | None = Field(description="At 15 °C, kg/m³.", examples=[824.65])
    density_20_kg_m3: float | None = Field(description="At 20 °C, kg/m³.", examples=[821.05])
    volume_15_m3: float | None = Field(description="At 15 °C, m³.", examples=[22.076])
    volume_20_m3: float | None = Field(description="At 20 °C, m³.", examples=[22.173])
    rate_m3_h: float | None = Field(description="m³/h, above zero while filling.", examples=[24.0])
    time_to_warn_s: float | None = Field(description="Seconds to H0.9 at this rate.", examples=[480])
    time_to_trip_s: float | None = Field(description="Seconds to H0.95 at this rate.", examples=[660])
    ages_s: dict[str, float | None] = Field(
        description="Seconds since each sensor's last valid reading; `null` if it never gave one.",
        examples=[{"pressure": 0.2, "density": 1.4}],
    )
    tripped: bool = Field(
        description="Whether this tank's trip is latched, and needs a reset.", examples=[False]
    )
    stops: list[PumpStop] = Field(description="Why the pump may not run.")
    isolation: TankIsolation | None = Field(description="Set while the tank is out of service.")

    @classmethod
    def shown(cls, view: TankView, _: Translator) -> Self:
        settings, state, isolation = view.tank.settings, view.state, view.isolation
        standard = state.standardised
        return cls.of_view(
            view,
            name=settings.name,
            method=settings.method,
            product=settings.product,
            lab_density=view.lab and LabEntry(**vars(view.lab)),
            warn_level_mm=settings.warn_level_mm,
            trip_level_mm=settings.trip_level_mm,
            top_level_mm=view.tank.table.top_mm,
            percent_full=rounded(state.percent_full, 2),
            room_to_warn=RoomLeft.of(state.room_to_warn),
            room_to_trip=RoomLeft.of(state.room_to_trip),
            density_15_kg_m3=standard and standard.density_15_kg_m3,
            density_20_kg_m3=standard and standard.density_20_kg_m3,
            volume_15_m3=standard and standard.volume_15_m3,
            volume_20_m3=standard and standard.volume_20_m3,
            rate_m3_h=rounded(view.rate_m3_h, 2),
            time_to_warn_s=rounded(view.time_to_warn_s, 0),
            time_to_trip_s=rounded(view.time_to_trip_s, 0),
            ages_s={sensor: rounded(age_s, 1) for sensor, age_s in view.ages_s.items()},
            tripped=view.trip is not None,
            stops=[PumpStop(tank=stop.tank, cause=stop.cause, text=_(stop.text)) for stop in view.stops],
            isolation=isolation
            and TankIsolation(who=isolation.who, reason=isolation.reason, time=isolation.time),
        )


def _pump_relay(snapshot: Snapshot, tank: str) -> PumpRelay:
    """It has failed if it reads back wrong, or if the level goes on rising after a trip."""
    output = snapshot.site.tanks[tank].settings.pump_permit
    if output is None:
        return "none"
    line = snapshot.site.devices[output.device].settings.line
    active = {alarm.key for alarm in snapshot.alarms if alarm.active}
    if active & {
        AlarmKey(AlarmKind.OUTPUT_MISMATCH, tank, "pump_permit"),
        AlarmKey(AlarmKind.RISING_AFTER_TRIP, tank),
    }:
        return "failed"
    if active & {
        AlarmKey(AlarmKind.OUTPUT_LOST, None, output.device),
        AlarmKey(AlarmKind.LINE_LOST, None, line),
    }:
        return "silent"
    return "following"


class LiveAlarm(Answer):
    """An alarm that is active, or that has returned to normal and is not yet acknowledged."""

    id: str = Field(description="Names it when acknowledging.", examples=["high:1:"])
    tank: str | None = Field(description="`null` for a line, a relay module or storage.", examples=["1"])
    kind: str = Field(examples=["high", "high_high", "sensor_lost"])
    subject: str | None = Field(description="The sensor, output, line, module or store.", examples=[None])
    priority: Priority
    active: bool
    acknowledged: bool
    acknowledged_by: str | None = Field(examples=["Ivanov"])
    since: Time = Field(description="When it was last raised.")
    text: str = Field(examples=["Level at H0.9"])
    reason: str | None = Field(description="Why, where the kind alone does not say.", examples=[None])

    @classmethod
    def of(cls, alarm: Alarm, _: Translator) -> Self:
        key = alarm.key
        return cls(
            id=key.id,
            tank=key.tank,
            kind=key.kind,
            subject=key.subject,
            priority=key.priority,
            active=alarm.active,
            acknowledged=alarm.acknowledged,
            acknowledged_by=alarm.acknowledged_by,
            since=alarm.since,
            text=_(key.text),
            reason=_(alarm.reason) if alarm.reason else None,
        )


class LiveState(Answer):
    """One event of the live stream. The most urgent alarm is first."""

    time: Time
    tanks: list[LiveTank]
    alarms: list[LiveAlarm]
    totals: list[ProductTotal]
    operations: dict[str, OpenOperation] = Field(description="The open ones, by tank.")
    pump_relays: dict[str, PumpRelay] = Field(
        description="By tank: whether its `pump_permit` can be trusted to reach the pump.",
        examples=[{"1": "following"}],
    )

    @classmethod
    def of(cls, snapshot: Snapshot, _: Translator, running: Mapping[str, Running]) -> Self:
        return cls(
            time=snapshot.time,
            tanks=[LiveTank.shown(view, _) for view in snapshot.tanks.values()],
            alarms=[LiveAlarm.of(alarm, _) for alarm in snapshot.alarms],
            totals=totals_by_product(snapshot.tanks.values()),
            operations={
                tank: OpenOperation.model_validate(found, from_attributes=True)
                for tank, found in running.items()
            },
            pump_relays={tank: _pump_relay(snapshot, tank) for tank in snapshot.tanks},
        )
