// A tank in a few words, for a tile or a row: how full it is, and what is the matter with it.

import { el, redraw, setText } from "../shell/dom.js";
import { _, number } from "../shell/i18n.js";
import { alarmText, PRIORITY_WORDS, priorityMark } from "../shell/priority.js";
import { alarmMark, flagText, operationTexts, pumpText, statusTexts, wholeParts } from "../tanks/wording.js";

const PRIORITIES = Object.keys(PRIORITY_WORDS);
// The full words of these two would be cut before the threshold's name.
const REACHED = {
  high: _("{threshold} is reached", { threshold: "H0.9" }),
  high_high: _("{threshold} is reached", { threshold: "H0.95" }),
};

/** `rank` is the lower the sooner a person should look. `needsAttention` leaves out ordinary work. */
export function briefOf(tank, state) {
  const alarms = state.alarms.filter((alarm) => alarm.tank === tank.id);
  const active = alarms.find((alarm) => alarm.active);
  const operation = state.operations[tank.id];
  const stopped = !tank.pump_permit && !tank.isolation;
  const troubles = [
    ...PRIORITIES.map((priority) => active?.priority === priority),
    stopped,
    tank.quality !== "good" && !tank.isolation,
    alarms.length > 0,
  ];
  const rank = [...troubles, tank.rate_m3_h > 0, operation, tank.rate_m3_h, tank.isolation, true].findIndex(
    Boolean,
  );
  const flag = flagText(tank);
  const line = (kind, ...texts) => texts[0] && { kind, texts };
  // The weightiest first, since a tile or a row has room for two.
  const lines = [
    active && line("alarm", REACHED[active.kind] ?? active.text),
    stopped && line("stop", pumpText(tank, state)),
    line(tank.isolation || tank.quality === "bad" ? "doubt" : "flow", ...statusTexts(tank)),
    operation && line("work", ...operationTexts(operation, tank)),
    !active && tank.quality !== "good" && line("doubt", flag),
    !active && alarms.length > 0 && line("alarm", alarmText(alarms[0])),
    !active && tank.quality === "good" && line("doubt", flag),
  ].filter(Boolean);
  return {
    rank,
    needsAttention: rank < troubles.length,
    priority: active?.priority,
    mark: alarmMark(alarms),
    lines: lines.length ? lines.slice(0, 2) : [line("calm", _("At rest"))],
    hasOperation: Boolean(operation),
  };
}

/** Colours a tile or a row, and fills its `.state`. */
export function showBrief(element, tank, { priority, mark, lines, hasOperation }) {
  element.classList.toggle("operating", hasOperation);
  element.dataset.quality = tank.quality;
  if (priority) element.dataset.priority = priority;
  else delete element.dataset.priority;
  redraw(element.querySelector(".state"), [mark, lines], () => [
    mark && priorityMark(mark, ""),
    el(
      "span",
      {},
      lines.map(({ kind, texts }) => el("span", { class: kind }, wholeParts(texts))),
    ),
  ]);
}

/** The level as a bar, with H0.9 and H0.95 across it. The figure is by volume, as on a tank's drawing. */
export class LevelBar {
  element = el("span", { class: "level-bar" }, el("i"), el("i"));
  percent = el("span", { class: "percent" });

  show({ level_mm, warn_level_mm, trip_level_mm, top_level_mm, percent_full }) {
    for (const [name, mm] of Object.entries({
      level: level_mm ?? 0,
      warn: warn_level_mm,
      trip: trip_level_mm,
    }))
      this.element.style.setProperty(`--${name}`, `${Math.min((100 * mm) / top_level_mm, 100).toFixed(1)}%`);
    setText(this.percent, percent_full == null ? "?" : `${number(percent_full)}\u00a0%`);
  }
}
