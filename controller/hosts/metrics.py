"""The service's figures for Prometheus. An unknown value is NaN."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from controller.gauging.flags import QUALITIES
from controller.protection.snapshot import Snapshot
from controller.records.schema import VALUES
from drivers.readings import LineStatus

Labels = TypeVar("Labels", bound=tuple[str, ...])


@dataclass(frozen=True)
class Metrics:
    """A collector of one instant. `mqtt_connected` is `None` at a site with no broker."""

    snapshot: Snapshot
    lines: Mapping[str, LineStatus]
    queues: Mapping[str, int | None]
    mqtt_connected: bool | None

    def collect(self) -> Iterator[Metric]:
        yield from self._of_tanks()
        yield from self._of_lines()
        yield _gauge(
            "queue_depth", "Items waiting.", ["queue"], {(n,): depth for n, depth in self.queues.items()}
        )
        if self.mqtt_connected is not None:
            yield _gauge("mqtt_connected", "1 while the broker is reached.", [], {(): self.mqtt_connected})

    def _of_tanks(self) -> Iterator[Metric]:
        views = {(name,): view for name, view in self.snapshot.tanks.items()}
        for name in VALUES:
            values = {tank: getattr(view.state, name) for tank, view in views.items()}
            yield _gauge(f"tank_{name}", f"{name} of the HTTP API.", ["tank"], values)
        for name, meaning, series in (
            (
                "quality",
                "0 good, 1 estimated, 2 bad.",
                {t: QUALITIES.index(v.state.quality) for t, v in views.items()},
            ),
            ("horn", "1 while the horn sounds.", {t: v.horn for t, v in views.items()}),
            ("pump_permit", "1 while the pump may run.", {t: v.pump_permit for t, v in views.items()}),
        ):
            yield _gauge(f"tank_{name}", meaning, ["tank"], series)
        flags = {(name, str(flag)): 1 for (name,), view in views.items() for flag in view.state.flags}
        yield _gauge("tank_flag", "1 while the flag stands, absent otherwise.", ["tank", "flag"], flags)
        alarms = {(a.key.kind, a.key.tank or "", a.key.subject or ""): a.active for a in self.snapshot.alarms}
        meaning = "1 while active, 0 once returned but unacknowledged, absent otherwise."
        yield _gauge("alarm_active", meaning, ["kind", "tank", "subject"], alarms)

    def _of_lines(self) -> Iterator[Metric]:
        lines = {(name,): status for name, status in self.lines.items()}
        yield _gauge(
            "line_up", "0 while the line is lost.", ["line"], {k: not s.lost for k, s in lines.items()}
        )
        scans = {line: status.scan_time_s for line, status in lines.items()}
        yield _gauge("line_scan_seconds", "The last round of the pressures.", ["line"], scans)
        loads = {line: status.load for line, status in lines.items()}
        yield _gauge(
            "line_load_ratio", "The share of the line's time that its periods need.", ["line"], loads
        )
        overloads = {line: status.overload is not None for line, status in lines.items()}
        yield _gauge("line_overloaded", "1 while the line cannot meet its periods.", ["line"], overloads)
        times = {
            (line, name): device.reply_time_s
            for line, status in self.lines.items()
            for name, device in status.devices.items()
        }
        yield _gauge("device_reply_seconds", "How long the device takes to reply.", ["line", "device"], times)
        replies = CounterMetricFamily("simon3m_device_replies", "Good replies.", labels=["line", "device"])
        errors = CounterMetricFamily("simon3m_device_errors", "By kind.", labels=["line", "device", "kind"])
        for line, status in self.lines.items():
            for name, device in status.devices.items():
                replies.add_metric([line, name], device.replies)
                for kind, count in device.errors.items():
                    errors.add_metric([line, name, kind], count)
        yield from (replies, errors)


def _gauge(name: str, meaning: str, labels: list[str], series: Mapping[Labels, float | None]) -> Metric:
    family = GaugeMetricFamily(f"simon3m_{name}", meaning, labels=labels)
    for label_values, value in series.items():
        family.add_metric(label_values, math.nan if value is None else float(value))
    return family
