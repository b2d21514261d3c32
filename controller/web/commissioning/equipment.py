"""The engineer's hold on the depot: line diagnostics, the proof test, and taking a tank out of service."""

from collections.abc import Iterator

from fastapi import APIRouter
from pydantic import Field

from calc.message import say
from config.keys import Name
from config.sensors import SENSORS
from controller.i18n import Translator
from controller.protection.snapshot import Snapshot
from controller.web.shell.dependencies import Engineer, KnownTank, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.live_state import LiveTank
from controller.web.shell.models import Answer, Body, Time, rounded
from drivers.readings import Reading

router = APIRouter(prefix="/api/v1", tags=["Commissioning"])


class SensorValue(Answer):
    role: str = Field(examples=["pressure"])
    value: float | None = Field(description="The last valid one, in mbar, kg/m³, °C or mm.", examples=[174.0])
    registers: tuple[int, ...] = Field(description="As they came.", examples=[[17198, 0]])
    age_s: float | None = Field(examples=[0.2])


class LatestReading(Answer):
    quantity: str = Field(examples=["density_kg_m3"])
    value: float | None = Field(description="As decoded, whether or not it is believed.", examples=[998.0])
    registers: tuple[int, ...] = Field(description="As they came.", examples=[[17529, 32768]])
    age_s: float = Field(examples=[0.2])
    refused: str | None = Field(description="Why it is not used; `null` if it is.", examples=[None])


class DeviceDiagnosis(Answer):
    id: str = Field(examples=["p1"])
    address: int = Field(examples=[1])
    profile: str = Field(examples=["korund-mrs"])
    verified: bool = Field(description="Whether the profile's register map is verified.")
    answering: bool
    replies: int = Field(description="Since the start.", examples=[7200])
    errors: dict[str, int] = Field(description="Of each kind, since the start.", examples=[{"timeout": 2}])
    last_error: str | None = Field(description="Until the next good reply.", examples=[None])
    values: list[SensorValue] = Field(description="The last that a tank believed.")
    readings: list[LatestReading] = Field(description="The latest try at each quantity.")
    reply_time_s: float | None = Field(description="How long it takes to answer.", examples=[0.04])


class LineDiagnosis(Answer):
    id: str = Field(examples=["a"])
    port: str = Field(examples=["/dev/ttyUSB0"])
    lost: bool
    port_error: str | None = Field(examples=[None])
    scan_time_s: float | None = Field(description="The longest between two pressures.", examples=[0.5])
    load: float | None = Field(description="The share of the line's time that it needs.", examples=[0.4])
    overload: str | None = Field(
        description="The real period and the cure, if it has too little.", examples=[None]
    )
    devices: list[DeviceDiagnosis]


class ProofTestResult(Answer):
    """Whether each relay was read back in its test position: `null` while running, or if it is not wired."""

    time: Time
    who: str = Field(examples=["Petrov"])
    running: bool
    horn_confirmed: bool | None
    permit_confirmed: bool | None
    switch_confirmed: bool | None = Field(description="Whether the high-level switch was seen to open.")


class IsolationReason(Body):
    reason: Name = Field(examples=["Cleaning"])


@router.get("/lines")
async def list_lines(service: RunningService, _: Translate) -> list[LineDiagnosis]:
    """Each line, with each device's replies, errors and latest values."""
    snapshot = service.protection.recent_snapshot()
    site = snapshot.site
    values: dict[str, dict[str, SensorValue]] = {name: {} for name in site.devices}
    for device, value in _sensor_values(snapshot):
        values[device][value.role] = value
    statuses, now_s = service.line_statuses(), service.clock.monotonic()
    return [
        LineDiagnosis(
            id=line.id,
            port=line.port,
            lost=status.lost,
            port_error=_(status.port_problem) if status.port_problem else status.port_error,
            load=rounded(status.load, 2),
            overload=_(status.overload) if status.overload else None,
            scan_time_s=rounded(status.scan_time_s, 2),
            devices=[
                DeviceDiagnosis(
                    id=name,
                    address=site.devices[name].settings.address,
                    profile=site.devices[name].settings.profile,
                    verified=site.devices[name].profile.verified,
                    answering=device.answering,
                    replies=device.replies,
                    errors=dict(device.errors),
                    last_error=device.last_error,
                    values=list(values[name].values()),
                    readings=[_latest(reading, snapshot, now_s, _) for reading in device.readings.values()],
                    reply_time_s=rounded(device.reply_time_s, 3),
                )
                for name, device in status.devices.items()
            ],
        )
        for line in site.settings.lines
        if (status := statuses.get(line.id))
    ]


@router.get("/tanks/{id}/proof-test", responses=refusals(404))
async def read_proof_test(tank: KnownTank, service: RunningService) -> ProofTestResult | None:
    """The latest since the service started, or `null`. The audit log has them all."""
    test = service.protection.snapshot().tanks[tank.id].proof_test
    return ProofTestResult(**vars(test)) if test else None


@router.post("/tanks/{id}/proof-test", responses=refusals(404, 409))
async def start_proof_test(
    user: Engineer, tank: KnownTank, service: RunningService
) -> ProofTestResult | None:
    """Engineer. Sound the horn for 4 s and trip the pump, which stays stopped until it is reset."""
    service.protection.start_proof_test(tank.id, user.name)
    return await read_proof_test(tank, service)


@router.post("/tanks/{id}/isolation", responses=refusals(404, 409))
async def isolate_tank(
    user: Engineer, tank: KnownTank, isolation: IsolationReason, service: RunningService, _: Translate
) -> LiveTank:
    """Engineer. Take a tank out of service, so that it no longer stops a pump that it shares."""
    service.protection.isolate(tank.id, user.name, isolation.reason)
    return LiveTank.shown(service.protection.snapshot().tanks[tank.id], _)


@router.delete("/tanks/{id}/isolation", responses=refusals(404))
async def end_isolation(user: Engineer, tank: KnownTank, service: RunningService, _: Translate) -> LiveTank:
    """Engineer. Put a tank back in service."""
    service.protection.end_isolation(tank.id, user.name)
    return LiveTank.shown(service.protection.snapshot().tanks[tank.id], _)


def _latest(reading: Reading, snapshot: Snapshot, now_s: float, _: Translator) -> LatestReading:
    key = reading.device, reading.quantity
    doubts = (view.disbelieved[key] for view in snapshot.tanks.values() if key in view.disbelieved)
    no_value = say("no value") if reading.value is None else None
    refused = reading.fault or no_value or next(doubts, None)
    return LatestReading(
        quantity=reading.quantity,
        value=rounded(reading.value, 3),
        registers=reading.registers,
        age_s=round(now_s - reading.at_s, 1),
        refused=_(refused) if refused else None,
    )


def _sensor_values(snapshot: Snapshot) -> Iterator[tuple[str, SensorValue]]:
    for view in snapshot.tanks.values():
        inputs = view.gauged.inputs
        for role, sensor in SENSORS.items():
            value = inputs.vapour_mbar if role == "vapour_pressure" else getattr(inputs, sensor.quantity)
            age_s, registers = view.ages_s.get(role), inputs.registers.get(role, ())
            shown = None if age_s is None else rounded(value, 3)
            for device in view.tank.settings.devices_for(role):
                yield (
                    device,
                    SensorValue(role=role, value=shown, registers=registers, age_s=rounded(age_s, 1)),
                )
