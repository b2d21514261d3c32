// How an alarm is shown and acknowledged, wherever it appears.

import { api } from "./api.js";
import { el } from "./dom.js";
import { _ } from "./i18n.js";
import { onLive } from "./live.js";

export const PRIORITY_WORDS = { critical: _("Critical"), high: _("Warning"), low: _("Advisory") };

/** Only an unacknowledged alarm flashes, and one that has returned to normal is hollow. */
export function priorityMark({ priority, active, acknowledged }, text = PRIORITY_WORDS[priority]) {
  const classes = ["priority", !active && "returned", !acknowledged && "unacknowledged"];
  return el("span", { class: classes.filter(Boolean).join(" "), "data-priority": priority }, text);
}

export function alarmText({ text, active }) {
  return active ? text : `${text} · ${_("returned to normal")}`;
}

/** By name, so that an alarm that came while the finger was on its way stays unacknowledged. */
export function acknowledge(alarms) {
  return api("POST", "/api/v1/alarms/acknowledge", { ids: alarms.map((alarm) => alarm.id) });
}

let names = new Map();
onLive(({ tanks }) => (names = new Map(tanks.map(({ id, name }) => [id, name]))));

export function tankName(id) {
  return names.get(id) ?? _("Tank {id}", { id });
}

export function tankPage(id) {
  return `/tanks/${encodeURIComponent(id)}`;
}
