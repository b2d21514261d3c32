// A trend: the mean as a line, each step's least and greatest as a band, and an outage as a gap.

import { el, svg } from "../shell/dom.js";
import { _, number, when } from "../shell/i18n.js";
import { QUANTITIES, written } from "../shell/quantities.js";
import { timeTicks, valueTicks } from "./ticks.js";

const MARGIN = { left: 52, right: 10, top: 8, bottom: 22 };
const REACH_PX = 24;

export class Chart {
  constructor(box) {
    this.box = box;
    this.cursor = svg("g", { class: "cursor" });
    this.readout = el("output", { class: "readout", hidden: true });
    this.fingerX = null;
    for (const type of ["pointerdown", "pointermove"]) {
      box.addEventListener(type, (event) => this.#readAt(event.clientX - box.getBoundingClientRect().left));
    }
    // A lifted finger leaves its read-out, which it was covering.
    box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#readAt(null));
    new ResizeObserver(() => this.data && this.draw(this.data)).observe(box);
  }

  /**
   * `points` are `{ time, mean, min, max, quality }` with `mean` null in an outage; `marks` are
   * `{ value, label, kind }`; `scale` is `[low, high]`, or `null` to fit the data.
   */
  draw(data) {
    const { quantity, points, from, to, marks, scale, emptyText } = (this.data = data);
    const [width, height] = [this.box.clientWidth, this.box.clientHeight];
    const [left, right, top, bottom] = [
      MARGIN.left,
      width - MARGIN.right,
      MARGIN.top,
      height - MARGIN.bottom,
    ];
    const known = (this.known = points.filter((point) => point.mean != null));
    const [low, high] = range(known, scale, 10 ** -QUANTITIES[quantity].decimals);
    const x = (this.x = (time) => left + ((time - from) / (to - from)) * (right - left));
    const y = (this.y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top));
    const path = (run, part) =>
      run.map((point) => `${x(point.time).toFixed(1)} ${y(point[part]).toFixed(1)}`).join("L");
    const across = (value) => `M${left} ${y(value)}H${right}`;
    const { values, decimals } = valueTicks(low, high, Math.max(3, (bottom - top) / 40));

    const picture = svg(
      "svg",
      { width, height, role: "img", "aria-label": QUANTITIES[quantity].title },
      values.map((value) => [
        svg("path", { class: "grid", d: across(value) }),
        svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, decimals)),
      ]),
      timeTicks(from, to, Math.max(2, (right - left) / 75)).map(([time, label]) => [
        svg("path", { class: "grid", d: `M${x(time)} ${top}V${bottom}` }),
        x(time) < right - 16 && svg("text", { x: x(time), y: height - 5, "text-anchor": "middle" }, label),
      ]),
      runs(points).map((run) => [
        svg("path", { class: "area", d: `M${x(run[0].time)} ${bottom}L${path(run, "mean")}V${bottom}z` }),
        svg("path", { class: "band", d: `M${path(run, "max")}L${path([...run].reverse(), "min")}z` }),
        svg("path", { class: `line ${run.at(-1).quality}`, d: `M${path(run, "mean")}h0` }),
      ]),
      marks
        .filter(({ value }) => low <= value && value <= high)
        .map(({ value, label, kind }) =>
          svg(
            "g",
            { class: `threshold ${kind}` },
            svg("path", { d: across(value) }),
            svg("text", { x: left + 6, y: y(value) + (kind === "trip" ? -4 : 13) }, label),
          ),
        ),
      this.cursor,
    );
    this.box.replaceChildren(
      picture,
      this.readout,
      ...(known.length ? [] : [el("p", { class: "empty" }, emptyText)]),
    );
    this.#readAt(this.fingerX);
  }

  #readAt(fingerX) {
    this.fingerX = fingerX;
    this.readout.hidden = fingerX === null || !this.known?.length;
    this.cursor.replaceChildren();
    if (this.readout.hidden) return;
    const distance = (point) => Math.abs(this.x(point.time) - fingerX);
    const point = this.known.reduce((best, other) => (distance(other) < distance(best) ? other : best));
    const near = distance(point) <= REACH_PX;
    const at = near ? this.x(point.time) : fingerX;
    this.cursor.append(svg("path", { d: `M${at} ${MARGIN.top}V${this.box.clientHeight - MARGIN.bottom}` }));
    if (near) this.cursor.append(svg("circle", { cx: at, cy: this.y(point.mean), r: 5 }));
    this.readout.classList.toggle("on-left", at > this.box.clientWidth / 2);
    this.readout.replaceChildren(...(near ? this.#describe(point) : [_("No data")]));
  }

  #describe({ time, mean, min, max, quality }) {
    const [least, value, most] = [min, mean, max].map((figure) => written(this.data.quantity, figure));
    const spread = least === most ? [] : [el("small", {}, `${least} … ${most}`)];
    return [
      el("b", {}, quality === "good" ? value : `≈\u00a0${value}`),
      ...spread,
      el("small", {}, when(time)),
    ];
  }
}

/** Never so narrow that the last digit's noise fills the screen, and never cutting the data off. */
function range(points, scale, resolution) {
  const lows = points.map((point) => point.min).concat(scale ?? []);
  const highs = points.map((point) => point.max).concat(scale ?? []);
  if (!lows.length) return [0, 1];
  const [low, high] = [Math.min(...lows), Math.max(...highs)];
  if (scale) return [low, high];
  const margin = Math.max((high - low) * 0.1, resolution * 5);
  return [low >= 0 ? Math.max(low - margin, 0) : low - margin, high + margin];
}

/** Unbroken stretches of one quality. Neighbouring stretches share a point, so that only an outage is a gap. */
function runs(points) {
  const found = [];
  points.forEach((point, place) => {
    const before = points[place - 1];
    if (point.mean == null) return;
    if (before?.mean == null) found.push([point]);
    else if (before.quality !== point.quality) found.push([before, point]);
    else found.at(-1).push(point);
  });
  return found;
}
