// One quantity in a lane of its own: the mean as a line, each step's least and greatest as a band.

import { svg } from "../shell/dom.js";
import { number } from "../shell/i18n.js";
import { QUANTITIES } from "../shell/quantities.js";
import { valueTicks } from "./ticks.js";

const TITLE_PX = 20;

/**
 * `points` are `{ time, mean, min, max, quality }`, with `mean` null in an outage. `limits` are H0.9, H0.95
 * and the top in this quantity, if it has them. `frame` is `{ x, left, right, top, bottom }`.
 */
export function drawPen({ quantity, points, limits = [], wholeTank }, { x, left, right, top, bottom }) {
  const { title, unit, decimals: places } = QUANTITIES[quantity];
  const [warn, trip, full] = limits;
  const known = points.filter((point) => point.mean != null);
  const scale = full && wholeTank ? [0, full] : null;
  const [low, high] = range(known, scale, 10 ** -places);
  const height = bottom - top - TITLE_PX;
  const y = (value) => bottom - ((value - low) / (high - low)) * height;
  const path = (run, part) =>
    run.map((point) => `${x(point.time).toFixed(1)} ${y(point[part]).toFixed(1)}`).join("L");
  const across = (value) => `M${left} ${y(value)}H${right}`;
  const { values, decimals } = valueTicks(low, high, Math.max(3.5, height / 28));
  const threshold = (value, kind, label) =>
    low <= value &&
    value <= high &&
    svg(
      "g",
      { class: `threshold ${kind}` },
      svg("path", { d: across(value) }),
      svg("text", { x: right + 4, y: y(value) + (kind === "trip" ? 1 : 8) }, label),
    );

  return svg(
    "g",
    { class: "pen", "data-quantity": quantity },
    (known.length || scale ? values : []).map((value) => [
      svg("path", { class: "grid", d: across(value) }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, decimals)),
    ]),
    svg(
      "g",
      { "clip-path": "url(#plot)" },
      runs(points).map((run) => [
        scale &&
          svg("path", { class: "area", d: `M${x(run[0].time)} ${bottom}L${path(run, "mean")}V${bottom}z` }),
        svg("path", { class: "band", d: `M${path(run, "max")}L${path(run.toReversed(), "min")}z` }),
        svg("path", { class: `line ${run.at(-1).quality}`, d: `M${path(run, "mean")}h0` }),
      ]),
    ),
    threshold(warn, "warn", "H0.9"),
    threshold(trip, "trip", "H0.95"),
    svg("path", { class: "axis", d: `M${left} ${bottom}H${right}` }),
    svg("text", { class: "title", x: left + 4, y: top + 15 }, `${title}, ${unit}`),
  );
}

/** Never so narrow that the last digit's noise fills the lane, and never cutting the data off. */
function range(points, scale, resolution) {
  const lows = points.map((point) => point.min).concat(scale ?? []);
  const highs = points.map((point) => point.max).concat(scale ?? []);
  if (!lows.length) return [0, 1];
  const [low, high] = [Math.min(...lows), Math.max(...highs)];
  if (scale) return [low, high];
  const margin = Math.max((high - low) * 0.1, resolution * 5, Math.abs(high) / 1000);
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
