// One tank of many. The whole tile leads to the tank's own page.

import { el, setText } from "../shell/dom.js";
import { tankPage } from "../shell/priority.js";
import { reading } from "../shell/quantities.js";
import { titleOf } from "../tanks/wording.js";
import { briefOf, LevelBar, showBrief } from "./brief.js";

export class Tile {
  #bar = new LevelBar();
  #title = el("h2");
  #product = el("span", { class: "product-name" });
  #mass = el("strong");
  #level = el("span");

  constructor(id) {
    this.element = el(
      "a",
      { class: "tile", "data-tank": id, href: tankPage(id) },
      this.#bar.element,
      el("header", {}, this.#title, this.#product),
      el("p", { class: "figures" }, this.#mass, this.#level, this.#bar.percent),
      el("p", { class: "state" }),
    );
  }

  show(tank, state) {
    showBrief(this.element, tank, briefOf(tank, state));
    this.#bar.show(tank);
    setText(this.#title, titleOf(tank));
    setText(this.#product, tank.product);
    setText(this.#mass, reading(tank, "mass_t"));
    setText(this.#level, reading(tank, "level_mm"));
  }
}
