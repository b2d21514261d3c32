// A tank's past: the choice of pens and period, and fetching it.

import { send, tankPath } from "../shell/api.js";
import { openDialog } from "../shell/dialogs.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";
import { tankPage } from "../shell/priority.js";
import { QUANTITIES } from "../shell/quantities.js";
import { onTank, tankId } from "../tanks/tank.js";
import { Chart } from "./chart.js";
import { followGestures } from "./gestures.js";
import { HOUR_MS, Period } from "./period.js";

const SPANS = [
  [1, _("1 h")],
  [8, _("8 h")],
  [24, _("Day")],
  [7 * 24, _("Week")],
  [30 * 24, _("Month")],
  [365 * 24, _("Year")],
];
const PENS = ["level_mm", "mass_t", "temperature_c", "density_kg_m3", "volume_m3", "water_level_mm"];
const POINTS = 360;
const REFRESH_MS = { quickest: 2000, slowest: 60_000 };
// The recorder samples every 10 s; further from the live reading than this, there was an outage.
const SAMPLES_LATE_MS = 30_000;
// A drag is drawn from what is at hand, and fetched once the finger rests.
const REST_MS = 200;
const NO_MARKS = { operations: [], alarms: [], complete: true };

const byId = (id) => document.getElementById(id);
const chart = new Chart(byId("chart"));
const period = new Period();
const limits = JSON.parse(byId("trend").dataset.limits);
const choice = JSON.parse(localStorage.getItem("trend")) ?? { pens: PENS.slice(0, 4), wholeTank: true };
// The alarm history leads here with the time of an alarm.
const askedTime = Date.parse(new URLSearchParams(location.search).get("at"));
let live = null;
let past = null;
let requests = 0;
let loadedAt = -Infinity;
let resting = null;
let awaited = false;

async function load() {
  const request = ++requests;
  const { from, to, follows } = period;
  loadedAt = period.now;
  const query = new URLSearchParams({ from: new Date(from).toISOString(), to: new Date(to).toISOString() });
  let answer;
  try {
    const [points, marks] = await Promise.all([
      send("GET", tankPath(tankId, `/history?${query}&points=${POINTS}`)),
      send("GET", `${tankPage(tankId)}/marks?${query}`),
    ]);
    const { operations, alarms, complete } = marks;
    answer = {
      points: points.map(withTimes),
      marks: { operations: operations.map(withTimes), alarms: alarms.map(withTimes), complete },
      follows,
    };
  } catch (error) {
    answer = { points: [], marks: NO_MARKS, failure: error.message };
  }
  if (request !== requests) return;
  [past, awaited] = [answer, false];
  draw();
}

function withTimes(found) {
  const times = ["time", "start", "end"]
    .filter((key) => found[key])
    .map((key) => [key, Date.parse(found[key])]);
  return { ...found, ...Object.fromEntries(times) };
}

function pointsOf(quantity) {
  const { from, to, length, follows } = period;
  const points = past.points
    .filter(({ time }) => from <= time && time <= to)
    .map(({ time, quality, min, max, [quantity]: mean }) => ({
      time,
      quality,
      mean,
      min: min[quantity],
      max: max[quantity],
    }));
  if (follows && past.follows) {
    const value = live[quantity];
    if (to - points.at(-1)?.time > SAMPLES_LATE_MS + (3 * length) / POINTS) points.push({ mean: null });
    points.push({ time: to, quality: live.quality, mean: value, min: value, max: value });
  }
  return points;
}

function draw() {
  byId("later").disabled = byId("present").disabled = period.follows;
  SPANS.forEach(([hours], place) => {
    byId("spans").children[place].ariaPressed = String(hours * HOUR_MS === period.length);
  });
  if (!past) return;
  chart.draw({
    pens: choice.pens.map((quantity) => ({
      quantity,
      points: pointsOf(quantity),
      limits: limits[quantity],
      wholeTank: choice.wholeTank,
    })),
    marks: past.marks,
    from: period.from,
    to: period.to,
    emptyText: past.failure ?? (awaited ? "" : _("No data for this period")),
  });
}

/** Makes of a change of the period something that a button or a gesture can call. */
function changing(change) {
  return (...given) => {
    if (!live) return;
    change(...given);
    chart.readAt(null);
    clearTimeout(resting);
    resting = setTimeout(load, REST_MS);
    awaited = true;
    draw();
  };
}

function choosePens() {
  const ticked = [...byId("pens").querySelectorAll(".fields :checked")];
  choice.pens = ticked.map((box) => box.value);
  choice.wholeTank = byId("whole-tank").checked;
  for (const box of ticked) box.disabled = ticked.length === 1;
  localStorage.setItem("trend", JSON.stringify(choice));
  draw();
}

for (const [hours, title] of SPANS) {
  const onclick = changing(() => (period.length = hours * HOUR_MS));
  byId("spans").append(el("button", { type: "button", onclick }, title));
}
for (const [id, change] of Object.entries({
  wider: () => period.zoom(0.5),
  closer: () => period.zoom(2),
  earlier: () => period.move(0, 0.5),
  later: () => period.move(0.5, 0),
  present: () => period.follow(),
})) {
  byId(id).addEventListener("click", changing(change));
}
followGestures(byId("chart"), {
  read: (x) => chart.readAt(x),
  move: changing((fromX, toX, stretch) => period.move(chart.shareAt(fromX), chart.shareAt(toX), stretch)),
});

for (const pen of PENS) {
  const box = el("input", { type: "checkbox", value: pen, checked: choice.pens.includes(pen) });
  byId("pens")
    .querySelector(".fields")
    .append(el("label", {}, box, QUANTITIES[pen].title));
}
byId("whole-tank").checked = choice.wholeTank;
byId("pens").addEventListener("change", choosePens);
byId("choose-pens").addEventListener("click", () => openDialog(byId("pens")));
choosePens();

onTank((tank, { time }) => {
  const isFirst = !live;
  [live, period.now] = [tank, Date.parse(time)];
  if (isFirst && askedTime) period.centreOn(askedTime);
  if (!isFirst && !period.follows) return;
  const refreshMs = Math.min(Math.max(period.length / POINTS, REFRESH_MS.quickest), REFRESH_MS.slowest);
  if (Math.abs(period.now - loadedAt) >= refreshMs) load();
  else draw();
});
