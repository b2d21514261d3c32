// A tank's past: the choice of quantity and span, and fetching it.

import { send, tankPath } from "../shell/api.js";
import { Chart } from "./chart.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";
import { QUANTITIES } from "../shell/quantities.js";
import { onTank, tankId } from "../tanks/tank.js";

const HOUR_MS = 3_600_000;
const SPANS = [
  [1, _("1 h")],
  [8, _("8 h")],
  [24, _("Day")],
  [7 * 24, _("Week")],
  [30 * 24, _("Month")],
  [365 * 24, _("Year")],
];
const POINTS = 360;
const SLOWEST_REFRESH_MS = 60_000;
// The recorder samples every 10 s; further from the live reading than this, there was an outage.
const SAMPLES_LATE_MS = 30_000;

const byId = (id) => document.getElementById(id);
const chart = new Chart(byId("chart"));
const marksOf = JSON.parse(byId("trend").dataset.marks);
let spanMs = HOUR_MS;
let endMs = null; // While null, the trend follows the present.
let now = null;
let history = { points: [], to: null, failure: null };
let requests = 0;
let loadedAt = -Infinity;

async function load() {
  if (!now) return;
  const request = ++requests;
  const to = endMs ?? now.time;
  loadedAt = now.time;
  const query = new URLSearchParams({
    from: new Date(to - spanMs).toISOString(),
    to: new Date(to).toISOString(),
    points: POINTS,
  });
  let answer;
  try {
    answer = { points: await send("GET", tankPath(tankId, `/history?${query}`)), to, failure: null };
  } catch (error) {
    answer = { points: [], to, failure: error.message };
  }
  if (request !== requests) return;
  history = answer;
  draw();
}

function draw() {
  if (history.to === null) return;
  const quantity = byId("quantity").value;
  const to = endMs ?? now.time;
  const points = history.points
    .map((point) => ({
      time: Date.parse(point.time),
      quality: point.quality,
      mean: point[quantity],
      min: point.min[quantity],
      max: point.max[quantity],
    }))
    .filter((point) => point.time >= to - spanMs && point.time <= to);
  if (endMs === null && !history.failure) {
    const value = now.tank[quantity];
    if (to - points.at(-1)?.time > SAMPLES_LATE_MS + (3 * spanMs) / POINTS) points.push({ mean: null });
    points.push({ time: to, quality: now.tank.quality, mean: value, min: value, max: value });
  }
  const [warn, trip, top] = marksOf[quantity] ?? [];
  byId("zoom").disabled = !top;
  byId("later").disabled = endMs === null;
  chart.draw({
    quantity,
    points,
    from: to - spanMs,
    to,
    marks: top
      ? [
          { value: warn, label: "H0.9", kind: "warn" },
          { value: trip, label: "H0.95", kind: "trip" },
        ]
      : [],
    scale: top && byId("zoom").ariaPressed !== "true" ? [0, top * 1.04] : null,
    emptyText: history.failure ?? _("No data for this period"),
  });
}

function move(spans) {
  if (!now) return;
  const to = (endMs ?? now.time) + spans * spanMs;
  endMs = to > now.time - spanMs / 4 ? null : to;
  load();
}

for (const [name, { title, unit }] of Object.entries(QUANTITIES))
  byId("quantity").append(el("option", { value: name }, `${title}, ${unit}`));
for (const [hours, title] of SPANS) {
  const choose = ({ target }) => {
    for (const button of byId("spans").children) button.ariaPressed = String(button === target);
    spanMs = hours * HOUR_MS;
    load();
  };
  byId("spans").append(
    el(
      "button",
      { type: "button", "aria-pressed": String(hours * HOUR_MS === spanMs), onclick: choose },
      title,
    ),
  );
}
byId("quantity").addEventListener("change", draw);
byId("earlier").addEventListener("click", () => move(-0.5));
byId("later").addEventListener("click", () => move(0.5));
byId("zoom").addEventListener("click", ({ target }) => {
  target.ariaPressed = String(target.ariaPressed !== "true");
  draw();
});
onTank((tank, { time }) => {
  now = { tank, time: Date.parse(time) };
  if (endMs !== null) return;
  if (Math.abs(now.time - loadedAt) >= Math.min(spanMs / POINTS, SLOWEST_REFRESH_MS)) load();
  else draw();
});
