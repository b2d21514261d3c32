"""The two charts of an analysis, as SVG in the colour of the text around it, for the screen and for paper."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from html import escape

from calc.losses.result import Analysis
from calc.message import Message, say
from controller.documents.model import Picture
from controller.i18n import Translator

Point = tuple[float, float]

_WIDTH, _HEIGHT = 640, 240
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 622, 10, 214
_HOUR_S = 3600
_DAY_S = 86_400


def charts(found: Analysis, zone: tzinfo | None, _: Translator) -> list[Picture]:
    pictures = []
    if len(found.over_time) > 1:
        caption = say(
            "Gauged less metered, l. The band is the steady loss ± 2u. Deliveries and steps are left out."
        )
        pictures.append(_over_time(caption, found, zone, _))
    if found.by_level:
        caption = say(
            "The meters' correction to the table, l, against level, mm. The band is ± 2u. "
            "The dashes are what the limits allow."
        )
        pictures.append(_by_level(caption, found, _))
    return pictures


def _over_time(caption: Message, found: Analysis, zone: tzinfo | None, _: Translator) -> Picture:
    points = found.over_time
    first_s, last_s = points[0].time_s, points[-1].time_s
    in_days = last_s - first_s > 3 * _DAY_S
    unit_s = _DAY_S if in_days else min(_HOUR_S, max(60, (last_s - first_s) // 300 * 60))
    offset = datetime.fromtimestamp(first_s, UTC).astimezone(zone).utcoffset()
    offset_s = offset.total_seconds() if offset else 0
    ticks = _ticks((first_s + offset_s) / unit_s, (last_s + offset_s) / unit_s)
    form = ("%d.%m" if _.language == "ru" else "%m-%d") if in_days else "%H:%M"
    labels = {t * unit_s - offset_s: datetime.fromtimestamp(t * unit_s, UTC).strftime(form) for t in ticks}
    line = [(point.time_s, point.difference_l) for point in points]
    band = _band([(point.time_s, point.steady_l, point.uncertainty_l) for point in points])
    return Picture(caption, _draw(_(caption), line, band, [], labels, _))


def _by_level(caption: Message, found: Analysis, _: Translator) -> Picture:
    points = found.by_level
    line = [(point.level_mm, point.correction_l) for point in points]
    band = _band([(point.level_mm, point.correction_l, point.uncertainty_l) for point in points])
    limits = [[(point.level_mm, sign * point.limit_l) for point in points] for sign in (1, -1)]
    labels = {tick: _.number(tick, 0) for tick in _ticks(points[0].level_mm, points[-1].level_mm)}
    return Picture(caption, _draw(_(caption), line, band, limits, labels, _))


def _band(rows: Sequence[tuple[float, float, float]]) -> list[Point]:
    return [(x, y + 2 * u) for x, y, u in rows] + [(x, y - 2 * u) for x, y, u in reversed(rows)]


def _ticks(low: float, high: float) -> list[float]:
    """Whole, round values.

    >>> _ticks(-12, 47)
    [-10, 0, 10, 20, 30, 40]
    """
    rough = max((high - low) / 7, 1)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _draw(
    title: str,
    line: list[Point],
    band: list[Point],
    dashed: list[list[Point]],
    labels: dict[float, str],
    _: Translator,
) -> str:
    values = [y for points in (line, band, *dashed) for x, y in points]
    low, high = min(*values, -5), max(*values, 5)
    left, right = line[0][0], line[-1][0]

    def across(x: float) -> float:
        return round(_LEFT + (x - left) / (right - left) * (_RIGHT - _LEFT), 1)

    def down(y: float) -> float:
        return round(_BOTTOM - (y - low) / (high - low) * (_BOTTOM - _TOP), 1)

    def path(points: list[Point], style: str) -> str:
        return f'<path d="M{" ".join(f"{across(x)},{down(y)}" for x, y in points)}" {style}/>'

    def text(x: float, y: float, anchor: str, words: str) -> str:
        return (
            f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="currentColor" stroke="none">{words}</text>'
        )

    parts = [path(band, 'fill="currentColor" fill-opacity="0.18" stroke="none"')]
    for tick in _ticks(low, high):
        parts.append(path([(left, tick), (right, tick)], f'stroke-opacity="{0.15 if tick else 0.6}"'))
        parts.append(text(_LEFT - 6, down(tick) + 4, "end", _.number(tick, 0)))
    for tick, label in labels.items():
        parts.append(path([(tick, low), (tick, high)], 'stroke-opacity="0.15"'))
        parts.append(text(across(tick), _HEIGHT - 7, "middle", label))
    parts += [path(points, 'stroke-dasharray="6 4"') for points in dashed]
    parts.append(path(line, 'stroke-width="1.6" stroke-linejoin="round"'))
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(title)}">'
        f'<g fill="none" stroke="currentColor" font-size="13">{"".join(parts)}</g></svg>'
    )
