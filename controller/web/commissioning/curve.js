// A calibration table as a plot and a few of its rows, to hold against the signed paper.

import { el, svg } from "../shell/dom.js";
import { _, number } from "../shell/i18n.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [460, 220, 48, 18, 24, 24];
const SAMPLE_ROWS = 5;

/** Per cent of the top row's volume, or `null` outside the table. */
export function percentAt({ curve }, level) {
  const above = curve.findIndex(([rowLevel]) => rowLevel >= level);
  if (!Number.isFinite(level) || above < 0 || level < curve[0][0]) return null;
  const [[level0, volume0], [level1, volume1]] = curve.slice(Math.max(above - 1, 0));
  return (100 * (volume0 + ((volume1 - volume0) * (level - level0)) / (level1 - level0))) / curve.at(-1)[1];
}

function ticks(top) {
  const power = 10 ** Math.floor(Math.log10(top / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => top / size <= 6);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  return Array.from({ length: Math.floor(top / step) + 1 }, (_none, index) => [index * step, number(index * step, decimals)]);
}

/** `old`, if given, is dashed behind it. `marks` are `[name, level]`, the lower first. */
export function plot(table, old, marks) {
  const [topLevel, topVolume] = [0, 1].map((axis) => Math.max(table.curve.at(-1)[axis], old?.curve.at(-1)[axis] ?? 0));
  const x = (level) => LEFT + ((WIDTH - LEFT - RIGHT) * level) / topLevel;
  const y = (volume) => HEIGHT - BOTTOM - ((HEIGHT - TOP - BOTTOM) * volume) / topVolume;
  const line = ({ curve }, name) => svg("polyline", { class: name, points: curve.map(([h, v]) => `${x(h)},${y(v)}`).join(" ") });
  const upright = (level, name) => svg("line", { class: name, x1: x(level), x2: x(level), y1: TOP, y2: y(0) });
  const text = (left, top, anchor, words) => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
  const title = _("Volume, m³, against level, mm");
  return svg(
    "svg",
    { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    text(LEFT, 15, "start", title),
    ticks(topLevel).map(([level, label]) => [upright(level), text(x(level), HEIGHT - 7, "middle", label)]),
    ticks(topVolume).map(([volume, label]) => [
      svg("line", { x1: LEFT, x2: x(topLevel), y1: y(volume), y2: y(volume) }),
      text(LEFT - 5, y(volume) + 4, "end", label),
    ]),
    old && line(old, "old"),
    line(table),
    marks.map(([name, level], index) => level > 0 && level <= topLevel && [upright(level, "mark"), text(x(level) - 3, y(0) - 6 - 16 * index, "end", name)]),
  );
}

export function sampleRows({ curve }) {
  const count = Math.min(SAMPLE_ROWS, curve.length);
  const rows = Array.from({ length: count }, (_none, index) => curve[Math.round((index * (curve.length - 1)) / (count - 1))]);
  const line = (title, texts) => el("tr", {}, el("th", {}, title), texts.map((words) => el("td", { class: "number" }, words)));
  const levels = rows.map(([level]) => number(level, Number.isInteger(level) ? 0 : 1));
  const body = el("tbody", {}, line(_("mm"), levels), line(_("m³"), rows.map(([, volume]) => number(volume, 3))));
  return el("div", { class: "scrolls" }, el("table", { class: "compact" }, body));
}
