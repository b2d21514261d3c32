// The list of present alarms.

import { onClick } from "../shell/actions.js";
import { el, redraw } from "../shell/dom.js";
import { _, when } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";
import { acknowledge, priorityMark, tankName, tankPage } from "../shell/priority.js";

const table = document.getElementById("alarms");
const all = document.getElementById("acknowledge-all");
let shown = [];

function stateText({ active, acknowledged, acknowledged_by }) {
  if (acknowledged) return _("Acknowledged by {name}", { name: acknowledged_by });
  return active ? _("Not acknowledged") : _("Returned to normal");
}

function row(alarm) {
  const button = onClick(el("button", { type: "button" }, _("Acknowledge")), () => acknowledge([alarm]));
  return el(
    "tr",
    {},
    el("td", {}, priorityMark(alarm)),
    el("td", {}, when(alarm.since)),
    el(
      "td",
      { class: "nowrap" },
      alarm.tank && el("a", { href: tankPage(alarm.tank) }, tankName(alarm.tank)),
    ),
    el(
      "td",
      { class: "wide" },
      el("b", {}, alarm.text),
      alarm.reason && el("div", { class: "muted" }, alarm.reason),
    ),
    el("td", {}, stateText(alarm)),
    el("td", { class: "number" }, !alarm.acknowledged && button),
  );
}

onLive(({ alarms }) => {
  shown = alarms;
  table.hidden = !alarms.length;
  document.getElementById("no-alarms").hidden = alarms.length > 0;
  all.hidden = alarms.every((alarm) => alarm.acknowledged);
  redraw(table.tBodies[0], alarms, () => alarms.map(row));
});
onClick(all, () => acknowledge(shown));
