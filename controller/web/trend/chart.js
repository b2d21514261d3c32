// Pens one under another on one axis of time, with operations and alarms across them, and a read-out.

import { el, redraw, svg } from "../shell/dom.js";
import { _, when } from "../shell/i18n.js";
import { priorityMark } from "../shell/priority.js";
import { QUANTITIES, written } from "../shell/quantities.js";
import { drawPen } from "./pen.js";
import { timeTicks } from "./ticks.js";

const MARGIN = { left: 52, right: 42, top: 22, bottom: 38 };
const REACH_PX = 24;
const LETTER_PX = 7.5;
const MOST_READ_OUT = 3;
// The shapes of the priorities, the gravest last, so that it lies on top.
const SHAPES = { low: "m0-7 7 7-7 7-7-7z", high: "m0-7 7 14h-14z", critical: "m-6-6h12v12h-12z" };

export class Chart {
  #picture = svg("svg", { role: "img", "aria-label": _("Trend") });
  #cursor = svg("path", { class: "cursor" });
  #readout = el("output", { class: "readout", hidden: true });
  #data = null;
  #readTime = null;

  constructor(box) {
    this.box = box;
    box.append(this.#picture, this.#readout);
    new ResizeObserver(() => this.#data && this.draw(this.#data)).observe(box);
  }

  /** Where a place on the screen lies, from 0 at the axis's start to 1 at its end. */
  shareAt(x) {
    return (x - MARGIN.left) / (this.box.clientWidth - MARGIN.left - MARGIN.right);
  }

  /** `pens` are as `drawPen` takes them, and `marks` as the service gives them, but with times in ms. */
  draw(data) {
    const { pens, marks, from, to, emptyText } = (this.#data = data);
    const [width, height] = [this.box.clientWidth, this.box.clientHeight];
    const [left, right, top, bottom] = [
      MARGIN.left,
      width - MARGIN.right,
      MARGIN.top,
      height - MARGIN.bottom,
    ];
    const x = (this.x = (time) => left + ((time - from) / (to - from)) * (right - left));
    const frame = { x, left, right, top, bottom };
    // A pen with thresholds has twice the height of another.
    const weights = pens.map((pen) => (pen.limits ? 2 : 1));
    const edge = (place) => top + ((bottom - top) * sum(weights.slice(0, place))) / sum(weights);
    const isEmpty = pens.every((pen) => pen.points.every((point) => point.mean == null));
    const caption = `${when(from).slice(0, -3)} — ${when(to).slice(0, -3)}`;

    this.#picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const parts = [
      svg("clipPath", { id: "plot" }, svg("rect", { x: left, width: right - left + 2, height })),
      marks.operations.map((operation) => drawOperation(operation, frame)),
      timeTicks(from, to, Math.max(2, (right - left) / 75)).map(([time, label]) => [
        svg("path", { class: "grid", d: `M${x(time)} ${top}V${bottom}` }),
        svg("text", { x: x(time), y: bottom + 16, "text-anchor": "middle" }, label),
      ]),
      pens.map((pen, place) => drawPen(pen, { ...frame, top: edge(place), bottom: edge(place + 1) })),
      Object.keys(SHAPES).map((priority) =>
        marks.alarms.filter((alarm) => alarm.priority === priority).map((alarm) => drawAlarm(alarm, frame)),
      ),
      svg(
        "text",
        { class: "caption", x: width / 2, y: height - 4, "text-anchor": "middle" },
        marks.complete ? caption : _("Only the newest marks are shown: zoom in"),
      ),
      isEmpty && svg("text", { class: "empty", x: (left + right) / 2, y: height / 2 }, emptyText),
      this.#cursor,
    ];
    this.#picture.replaceChildren(svg("g", {}, parts));
    this.#showReadout();
  }

  /** It stays with that time while the trend moves on. */
  readAt(x) {
    if (!this.#data) return;
    const { from, to } = this.#data;
    this.#readTime = x === null ? null : from + Math.min(this.shareAt(x), 1) * (to - from);
    this.#showReadout();
  }

  #showReadout() {
    const { pens, marks, from, to } = this.#data;
    const asked = this.#readTime;
    this.#readout.hidden = asked === null || asked < from || asked > to;
    this.#cursor.removeAttribute("d");
    if (this.#readout.hidden) return;
    const away = ({ time }) => Math.abs(this.x(time) - this.x(asked));
    const near = (list) => list.filter((found) => away(found) <= REACH_PX).sort((a, b) => away(a) - away(b));
    const time = near(pens.flatMap((pen) => pen.points.filter((point) => point.mean != null)))[0]?.time;
    const points = pens.map((pen) => [pen.quantity, pen.points.find((point) => point.time === time) ?? {}]);
    const alarms = near(marks.alarms).slice(0, MOST_READ_OUT);
    const operations = marks.operations.map((found) => ({
      ...found,
      time: Math.min(Math.max(asked, found.start), found.end ?? to),
    }));
    const [operation] = near(operations);
    const at = this.x(time ?? asked);
    this.#cursor.setAttribute("d", `M${at} ${MARGIN.top}V${this.box.clientHeight - MARGIN.bottom}`);
    this.#readout.classList.toggle("on-left", at > this.box.clientWidth / 2);
    redraw(this.#readout, [time ?? asked, points, alarms, operation?.text], () => [
      el("small", {}, when(time ?? asked)),
      time === undefined ? _("No data") : el("dl", {}, points.map(describe)),
      alarms.map((alarm) =>
        el(
          "p",
          {},
          priorityMark({ ...alarm, active: true, acknowledged: true }, when(alarm.time, "minute")),
          alarm.text,
        ),
      ),
      operation && el("a", { class: "button", href: operation.link }, operation.text),
    ]);
  }
}

function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

function describe([quantity, { mean, min, max, quality }]) {
  const [least, value, most] = [min, mean, max].map((figure) => written(quantity, figure));
  return [
    el("dt", {}, QUANTITIES[quantity].title),
    el(
      "dd",
      {},
      el("b", {}, quality === "good" || mean == null ? value : `≈\u00a0${value}`),
      least !== most && el("small", {}, `${least} … ${most}`),
    ),
  ];
}

function drawOperation({ start, end, kind, text }, { x, left, right, bottom }) {
  const [first, last] = [Math.max(x(start), left), end === null ? right : Math.min(x(end), right)];
  const sign = kind === "receipt" ? "↑" : "↓";
  const label = [text, text.split(":")[0], sign].find(
    (words) => (words.length + 1) * LETTER_PX < last - first,
  );
  const box = { x: first, width: Math.max(last - first, 2) };
  return (
    first <= last &&
    svg(
      "g",
      { class: "operation-mark" },
      svg("rect", { ...box, height: bottom }),
      svg("rect", { ...box, height: MARGIN.top - 2 }),
      label && svg("text", { x: first + 4, y: 15 }, label),
    )
  );
}

/** Its sign stands under the operations' names. */
function drawAlarm({ time, priority }, { x, left, right, top, bottom }) {
  return (
    left <= x(time) &&
    x(time) <= right &&
    svg(
      "g",
      { class: "alarm-mark", "data-priority": priority },
      svg("path", { d: `M${x(time)} ${top}V${bottom}` }),
      svg("path", { d: `M${x(time)} ${top + 8}${SHAPES[priority]}` }),
    )
  );
}
