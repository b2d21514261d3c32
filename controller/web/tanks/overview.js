// Every tank, and the totals by product.

import { Card } from "./card.js";
import { el, redraw } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";
import { written } from "../shell/quantities.js";

const grid = document.getElementById("tanks");
const outlines = JSON.parse(grid.dataset.outlines);
const cards = new Map();

function total({ product, quality, mass_t, volume_m3 }) {
  const about = quality === "estimated" && mass_t != null ? "≈\u00a0" : "";
  const volume = volume_m3 != null && el("small", {}, about + written("volume_m3", volume_m3, 1));
  return el("p", {}, el("span", {}, product), el("b", {}, about + written("mass_t", mass_t)), volume);
}

onLive((state) => {
  const { tanks, totals } = state;
  for (const tank of tanks.filter(({ id }) => id in outlines)) {
    if (!cards.has(tank.id)) {
      cards.set(tank.id, new Card(tank.id, outlines[tank.id]));
      grid.append(cards.get(tank.id).element);
    }
    cards.get(tank.id).show(tank, state);
  }
  redraw(document.getElementById("totals"), totals, () => [el("h2", {}, _("Totals")), totals.map(total)]);
});
