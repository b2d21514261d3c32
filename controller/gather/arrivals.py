"""What sites publish, read and checked. A field that a later release adds is passed over."""

import json
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from controller.gather.schema import VALUES
from controller.records.chain import seal_of, time_text

MAX_PAYLOAD_BYTES = 16_000_000

_TOPIC = re.compile(r"simon3m/([\w.-]{1,64})/(status|state|samples|records)(/[^/]+)?")

_Word = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]
_Number = Annotated[int, Field(ge=1, lt=2**62, strict=True)]
_Value = Annotated[float | None, Field(gt=-1e30, lt=1e30)]
_Time = Annotated[AwareDatetime, AfterValidator(lambda time: time.astimezone(UTC))]


class Arrival(NamedTuple):
    """A `retained` message was kept by the broker from some earlier time."""

    topic: str
    payload: bytes
    retained: bool = False


class _Published(BaseModel):
    model_config = ConfigDict(frozen=True)


class _Figures(_Published):
    quality: _Word
    flags: tuple[_Word, ...] = ()
    level_mm: _Value = None
    water_level_mm: _Value = None
    density_kg_m3: _Value = None
    temperature_c: _Value = None
    volume_m3: _Value = None
    mass_t: _Value = None
    mass_error_pct: _Value = None

    @property
    def columns(self) -> dict[str, object]:
        values = {name: getattr(self, name) for name in VALUES}
        return {"quality": self.quality, "flags": " ".join(self.flags), **values}


class PublishedTank(_Figures):
    id: _Word
    product: _Word
    horn: bool | None = None
    pump_permit: bool | None = None


class PublishedAlarm(_Published):
    kind: _Word
    tank: _Word | None = None
    subject: _Word | None = None
    active: bool
    acknowledged: bool


class PublishedState(_Published):
    """One that comes tank by tank names `all_tanks`."""

    name: _Word
    time: _Time
    tanks: tuple[PublishedTank, ...]
    alarms: tuple[PublishedAlarm, ...] = ()
    all_tanks: tuple[_Word, ...] | None = None


class PublishedSample(_Figures):
    sequence: _Number
    time: _Time
    tank: _Word


class PublishedRecord(_Published):
    sequence: _Number
    time: _Time
    kind: _Word
    tank: _Word | None
    who: _Word | None
    body: dict[str, Any]
    previous: _Word
    hash: _Word

    @property
    def columns(self) -> dict[str, Any]:
        """The body is the very text that was sealed, so the seal can be checked again from the table."""
        body = json.dumps(self.body, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
        row = {name: getattr(self, name) for name in type(self).model_fields}
        row["body"] = body.encode(errors="backslashreplace").decode()
        return row | {"intact": seal_of(row | {"time": time_text(self.time)}) == self.hash}


@dataclass
class SiteNews:
    """One site's part of a batch. `states` has the latest of each topic, and whether it was retained."""

    status: str | None = None
    heard_at: datetime | None = None
    states: dict[str, tuple[PublishedState, bool]] = field(default_factory=dict)
    samples: list[PublishedSample] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)


def sort_out(arrivals: list[Arrival], now: datetime) -> tuple[dict[str, SiteNews], list[tuple[Arrival, str]]]:
    """The news by site, and what cannot be read, with the reason."""
    news: dict[str, SiteNews] = {}
    unreadable = []
    # An empty message only clears a retained one.
    for arrival in (arrival for arrival in arrivals if arrival.payload):
        try:
            topic = _TOPIC.fullmatch(arrival.topic)
            if not topic:
                raise ValueError("the topic names no site")
            of_site = news.get(topic[1]) or SiteNews()
            _read(of_site, topic[2], arrival, now)
            news[topic[1]] = of_site
        except ValidationError as error:
            first = error.errors()[0]
            unreadable.append((arrival, f"{'.'.join(map(str, first['loc']))}: {first['msg']}".lstrip(": ")))
        except (ValueError, OverflowError, RecursionError) as error:
            unreadable.append((arrival, str(error)))
    return news, unreadable


def _read(news: SiteNews, kind: str, arrival: Arrival, now: datetime) -> None:
    if len(arrival.payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"over {MAX_PAYLOAD_BYTES} bytes")
    if kind == "status":
        if arrival.payload not in (b"online", b"offline"):
            raise ValueError("neither online nor offline")
        news.status = arrival.payload.decode()
    elif kind == "samples":
        news.samples.append(PublishedSample.model_validate_json(arrival.payload))
    elif kind == "records":
        # Pydantic's own parser refuses half of a surrogate pair, which a sealed body may hold.
        news.records.append(PublishedRecord.model_validate(json.loads(arrival.payload)).columns)
    else:
        news.states[arrival.topic] = PublishedState.model_validate_json(arrival.payload), arrival.retained
        if not arrival.retained:
            news.status = "online"
    if not arrival.retained and arrival.payload != b"offline":
        news.heard_at = now
