"""From protection's live objects to what a snapshot keeps of a tank."""

from datetime import datetime, timedelta

from controller.gauging.flags import Flag
from controller.protection.interlocks import Interlocks
from controller.protection.snapshot import Gauged, TankView
from controller.protection.tank_protection import TankProtection


class Viewer:
    """Keeps each tank's `Gauged` for as long as its inputs stay the same."""

    def __init__(self, interlocks: Interlocks) -> None:
        self._interlocks = interlocks
        self._gauged: dict[str, Gauged] = {}

    def view(self, tank: TankProtection, now_s: float, time: datetime) -> TankView:
        interlocks, sensors, source = self._interlocks, tank.sensors, tank.sensors.source
        flags = {Flag.CHECK_DUE} if tank.check_due else set()
        flags |= {Flag.LEVEL_DOUBTFUL} if tank.doubts.standing else set()
        inputs, gauged = sensors.inputs(now_s, time, flags), self._gauged.get(tank.id)
        if not gauged or gauged.inputs != inputs or gauged.tank is not sensors.tank:
            gauged = self._gauged[tank.id] = Gauged(sensors.tank, inputs)
        has_level = inputs.pressure_mbar is not None or inputs.level_mm is not None
        trend = source.estimator.trend if has_level else None
        flow_m3_s = tank.flow_m3_s() if has_level else None
        oldest = {key: min(tracks, key=lambda track: track.at_s) for key, tracks in sensors.tracks.items()}
        return TankView(
            gauged=gauged,
            time=time - timedelta(seconds=now_s - source.track.at_s) if has_level else time,
            ages_s={
                key: None if track.value is None else now_s - track.at_s for key, track in oldest.items()
            },
            disbelieved={
                (each.device.id, each.sensor.quantity): each.objection
                for each in sensors.all_tracks
                if each.objection
            },
            still_s=source.estimator.still_s(now_s),
            horn=interlocks.horn(tank),
            stops=interlocks.stops(tank),
            trip=tank.permit.trip,
            isolation=tank.permit.isolation,
            proof_test=interlocks.proof_tests.latest.get(tank.id),
            filling=(flow_m3_s or 0) > 0
            or interlocks.running_since_s(tank) is not None
            or tank.receipt_since_s is not None,
            rate_mm_min=trend.rate_mm_s * source.scale(sensors.last_density_kg_m3) * 60 if trend else None,
            rate_m3_h=flow_m3_s and flow_m3_s * 3600,
            lab=sensors.lab.density if sensors.lab else None,
        )
