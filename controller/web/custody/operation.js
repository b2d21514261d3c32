// What the screens for opening and closing an operation share: the tank now, and what would be recorded.

import { send, tankPath } from "../shell/api.js";
import { el, redraw } from "../shell/dom.js";
import { number, parseNumber } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";
import { Drawing } from "../tanks/drawing.js";
import { isDipped } from "./dips.js";
import { keepTyped } from "./waybill.js";

const REFRESH_MS = 1000;
// These describe many a normal delivery. They go on the act, and are no cause to stop and look.
const USUAL_FLAGS = ["not_settled", "over_limit", "outside_method", "below_range", "dead_cavity", "density_stale", "manual"];

const screen = document.getElementById("operation");
export const shownOperation = screen.dataset;
const drawing = new Drawing(JSON.parse(shownOperation.outline));
const forgetTyped = keepTyped(
  `waybill:${shownOperation.tank}:${shownOperation.operation ?? shownOperation.kind}`,
  screen.querySelectorAll(".waybill input, #amount, #unit"),
);

/** Each note is its text and, if it is abnormal, "warning" or "danger". */
export const noteElements = (notes) => notes.map(([text, look = ""]) => el("p", { class: `note ${look}` }, text));

export function showNotes(id, notes) {
  redraw(document.getElementById(id), notes, () => noteElements(notes));
}

export function showFacts(id, facts) {
  redraw(document.getElementById(id), facts, () => facts.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));
}

/** A forecast has no level above the table's top, where the drawing shows the tank full. */
export function showPlan({ level_mm: level, verdict }) {
  drawing.plan(level ?? (verdict === "above_trip" ? Infinity : null));
}

export function remarksOn({ flags, remarks }) {
  return remarks.map((remark, place) => [remark, USUAL_FLAGS.includes(flags[place]) ? "" : "warning", flags[place]]);
}

/** The answer, or else `{ refusal }`: a screen that only watches never asks for a login. */
export function look(rest, tank = shownOperation.tank) {
  return send("GET", tankPath(tank, rest)).catch((error) => ({ refusal: error.message }));
}

/** The waybill's mass as it is typed now, if it is one. */
export function waybillMass() {
  const mass = parseNumber(screen.querySelector("[name=waybill_mass_t]")?.value ?? "");
  return mass >= 0.001 && mass <= 1e6 ? mass : null;
}

/** Calls `show` with each preview, which has no `outcome` while nothing could be sealed. */
export async function watch(show) {
  for (;;) {
    if (!document.hidden) {
      const kind = shownOperation.kind === "receipt" ? "receipt" : "issue";
      const preview = await look(`/operation-preview?${new URLSearchParams({ kind, ...(waybillMass() && { waybill_mass_t: waybillMass() }) })}`);
      // Somebody else opened or closed one. A press of this screen's own button leads on by itself.
      const stale = preview.operation !== undefined && String(preview.operation ?? "") !== (shownOperation.operation ?? "");
      if (stale && !shownOperation.leaving) return location.reload();
      showNotes("refusal", preview.refusal && !isDipped() ? [[preview.refusal, "danger"]] : []);
      await show(preview);
    }
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  }
}

/** Send a change, and go to the address that `next` makes of the answer. */
export async function proceed(request, next) {
  shownOperation.leaving = "yes";
  try {
    const answer = await request();
    forgetTyped();
    location.assign(next(answer));
  } catch (error) {
    delete shownOperation.leaving;
    throw error;
  }
}

/** Calls `show` with the tank's live state, and a way to write its figures. */
export function onTank(show) {
  onLive(({ tanks, alarms }) => {
    const tank = tanks.find(({ id }) => id === shownOperation.tank);
    if (!tank) return;
    screen.dataset.quality = tank.quality;
    drawing.show(tank, alarms.filter((alarm) => alarm.active && alarm.tank === tank.id).map(({ kind }) => kind));
    show(tank, (value, decimals) => (tank.quality === "estimated" && value != null ? "≈" : "") + number(value, decimals));
  });
}

document.getElementById("picture").append(drawing.element);
