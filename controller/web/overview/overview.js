// Every tank, as pictures or as a table, and the totals by product.

import { el, redraw } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";
import { written } from "../shell/quantities.js";
import { Card } from "../tanks/card.js";
import { TankTable } from "./table.js";
import { Tile } from "./tile.js";

// What a screen of 1024 × 768 has room for.
const MOST_CARDS = 8;
const MOST_TILES = 24;

const place = document.getElementById("tanks");
const product = document.getElementById("product");
const switches = document.querySelectorAll("[data-view]");
const outlines = JSON.parse(place.dataset.outlines);
const count = Object.keys(outlines).length;

class Pictures {
  element = el("div", { class: count > MOST_CARDS ? "tank-tiles" : "tank-cards" });
  #pictures = new Map();

  show(tanks, state) {
    for (const tank of tanks) {
      if (!this.#pictures.has(tank.id)) {
        const picture = count > MOST_CARDS ? new Tile(tank.id) : new Card(tank.id, outlines[tank.id]);
        this.#pictures.set(tank.id, picture);
        this.element.append(picture.element);
      }
      this.#pictures.get(tank.id).show(tank, state);
    }
  }
}

const views = { pictures: new Pictures(), table: new TankTable() };
let view = null;
let latest = null;

function choose(name) {
  view = views[name];
  for (const button of switches) button.ariaPressed = String(button.dataset.view === name);
  product.hidden = name !== "table" || product.length <= 2;
  place.replaceChildren(view.element);
  show();
}

function show() {
  if (!latest) return;
  const { tanks, totals } = latest;
  view.show(
    tanks.filter(({ id }) => Object.hasOwn(outlines, id)),
    latest,
    product.value,
  );
  redraw(document.getElementById("totals"), totals, () => [el("h2", {}, _("Totals")), totals.map(total)]);
}

function total({ product, quality, mass_t, volume_m3 }) {
  const about = quality === "estimated" && mass_t != null ? "≈\u00a0" : "";
  const volume = volume_m3 != null && el("small", {}, about + written("volume_m3", volume_m3, 1));
  return el("p", {}, el("span", {}, product), el("b", {}, about + written("mass_t", mass_t)), volume);
}

for (const button of switches) {
  button.addEventListener("click", () => {
    localStorage.setItem("overview", button.dataset.view);
    choose(button.dataset.view);
  });
}
product.addEventListener("change", show);
choose(localStorage.getItem("overview") ?? (count > MOST_TILES ? "table" : "pictures"));
onLive((state) => {
  latest = state;
  show();
});
