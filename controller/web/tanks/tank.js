// What each of a tank's pages has: its card and its alarms.

import { onClick } from "../shell/actions.js";
import { Card } from "./card.js";
import { el, redraw } from "../shell/dom.js";
import { onLive } from "../shell/live.js";
import { acknowledge, alarmText, priorityMark } from "../shell/priority.js";

const page = document.getElementById("tank");
const banner = document.getElementById("tank-alarms");
let shown = [];

export const tankId = page.dataset.id;
export const card = new Card(tankId, JSON.parse(page.dataset.outline));

/** As `onLive`, with this tank first. */
export function onTank(listener) {
  onLive((state) => {
    const tank = state.tanks.find(({ id }) => id === tankId);
    if (tank) listener(tank, state);
  });
}

onTank((tank, state) => {
  card.show(tank, state);
  if (!card.element.isConnected) page.prepend(card.element);
  shown = state.alarms.filter((alarm) => alarm.tank === tankId);
  banner.hidden = !shown.length;
  banner.querySelector("button").hidden = shown.every((alarm) => alarm.acknowledged);
  redraw(banner.querySelector("ul"), shown, () =>
    shown.map((alarm) => el("li", {}, priorityMark(alarm), alarmText(alarm))),
  );
});
onClick(banner.querySelector("button"), () => acknowledge(shown));
