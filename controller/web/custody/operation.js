// What the screens for opening and closing an operation share: the tank now, and what would be recorded.

import { send, tankPath } from "../shell/api.js";
import { el, redraw } from "../shell/dom.js";
import { _, number, parseNumber } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";

const REFRESH_MS = 1000;

export const shownOperation = document.getElementById("operation").dataset;

/** Each note is its text and, if it is abnormal, "warning" or "danger". */
export function showNotes(id, notes) {
  redraw(document.getElementById(id), notes, () => notes.map(([text, look = ""]) => el("p", { class: `note ${look}` }, text)));
}

/** The answer, or else `{ refusal }`: a screen that only watches never asks for a login. */
export function look(rest) {
  return send("GET", tankPath(shownOperation.tank, rest)).catch((error) => ({ refusal: error.message }));
}

/** The waybill's mass as it is typed now, if it is one. */
export function waybillMass() {
  const mass = parseNumber(document.querySelector("[name=waybill_mass_t]").value);
  return mass >= 0.001 && mass <= 1e6 ? mass : null;
}

/** Calls `show` with each outcome, or with nothing while there is none. */
export async function watch(show) {
  for (;;) {
    if (!document.hidden) {
      const query = new URLSearchParams({ kind: shownOperation.kind, ...(waybillMass() && { waybill_mass_t: waybillMass() }) });
      const { operation, refusal, outcome } = await look(`/operation-preview?${query}`);
      // Somebody else opened or closed one. A press of this screen's own button leads on by itself.
      const stale = operation !== undefined && String(operation ?? "") !== (shownOperation.operation ?? "");
      if (stale && !shownOperation.leaving) return location.reload();
      showNotes("remarks", refusal ? [[refusal, "danger"]] : outcome.remarks.map((remark) => [remark, "warning"]));
      await show(outcome);
    }
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  }
}

/** Send a change, and go to the address that `next` makes of the answer. */
export async function proceed(request, next) {
  shownOperation.leaving = "yes";
  try {
    location.assign(next(await request()));
  } catch (error) {
    delete shownOperation.leaving;
    throw error;
  }
}

onLive(({ tanks }) => {
  const tank = tanks.find(({ id }) => id === shownOperation.tank);
  const shown = (value, decimals) => (tank.quality === "estimated" && value != null ? "≈" : "") + number(value, decimals);
  const facts = [
    [_("Level now, mm"), shown(tank.level_mm, 1)],
    [_("Mass now, t"), shown(tank.mass_t, 3)],
  ];
  if (shownOperation.kind === "receipt") facts.push([_("Room under H0.9, t"), shown(tank.room_to_warn?.mass_t, 3)]);
  redraw(document.getElementById("now"), facts, () => facts.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));
});
