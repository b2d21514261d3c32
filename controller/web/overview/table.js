// A row for each tank, with what needs attention first. Rows never change places under a finger.

import { el, setText } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";
import { tankPage } from "../shell/priority.js";
import { QUANTITIES, reading } from "../shell/quantities.js";
import { titleOf } from "../tanks/wording.js";
import { briefOf, LevelBar, showBrief } from "./brief.js";

// The order is kept for so long after the last touch or scroll.
const HOLD_MS = 5000;
// A press this soon after the rows moved was aimed at another row.
const AIM_MS = 700;

const FIGURES = {
  level: { title: QUANTITIES.level_mm.title, text: (tank) => reading(tank, "level_mm") },
  mass: { title: QUANTITIES.mass_t.title, text: (tank) => reading(tank, "mass_t") },
  room: {
    title: _("Room to H0.9"),
    text: (tank) => reading(tank, "volume_m3", tank.room_to_warn?.volume_m3 ?? null, 1),
  },
  temperature: { title: "T", text: (tank) => reading(tank, "temperature_c") },
};

class Row {
  #bar = new LevelBar();
  #title = el("b");
  #product = el("span", { class: "product-name" });
  #cells = Object.keys(FIGURES).map((name) => el("td", { class: `number ${name}-cell` }));

  constructor(id) {
    this.element = el(
      "tr",
      { "data-tank": id },
      el("th", { scope: "row" }, el("a", { href: tankPage(id) }, this.#title, this.#product)),
      el("td", {}, el("p", { class: "state" })),
      el("td", { class: "full" }, el("div", {}, this.#bar.element, this.#bar.percent)),
      this.#cells,
    );
  }

  show(tank, brief) {
    showBrief(this.element, tank, brief);
    this.#bar.show(tank);
    setText(this.#title, titleOf(tank));
    setText(this.#product, tank.product);
    Object.values(FIGURES).forEach(({ text }, place) => setText(this.#cells[place], text(tank)));
  }
}

export class TankTable {
  #rows = new Map();
  #body = el("tbody");
  #stateHeading = el("th");
  #product = "";
  #order = "";
  #pressed = false;
  #touchedAt = -Infinity;
  #movedAt = -Infinity;

  constructor() {
    const headings = [
      el("th", {}, _("Tank")),
      this.#stateHeading,
      el("th", { class: "full" }, _("How full")),
      Object.entries(FIGURES).map(([name, { title }]) => el("th", { class: `number ${name}-cell` }, title)),
    ];
    this.element = el("table", { class: "tank-table" }, el("thead", {}, el("tr", {}, headings)), this.#body);
    for (const type of [
      "pointerdown",
      "pointermove",
      "pointerup",
      "pointercancel",
      "pointerleave",
      "focusin",
    ]) {
      this.element.addEventListener(type, ({ buttons }) => {
        this.#pressed = buttons > 0 && type !== "pointerleave";
        this.#touchedAt = performance.now();
      });
    }
    addEventListener("scroll", () => (this.#touchedAt = performance.now()));
    this.#body.addEventListener("click", (event) => {
      if (performance.now() - this.#movedAt < AIM_MS) event.preventDefault();
    });
  }

  /** A tank that needs attention is listed whatever `product` is chosen. */
  show(tanks, state, product) {
    const entries = tanks.map((tank) => ({ tank, brief: briefOf(tank, state) }));
    for (const { tank, brief } of entries) this.#rowOf(tank.id).show(tank, brief);
    const listed = entries
      .filter(({ tank, brief }) => !product || tank.product === product || brief.needsAttention)
      .sort((one, other) => one.brief.rank - other.brief.rank);
    const count = listed.filter(({ brief }) => brief.needsAttention).length;
    setText(this.#stateHeading, count ? _("State · need attention: {count}", { count }) : _("State"));

    const ids = listed.map(({ tank }) => tank.id);
    const asked = !this.#order || product !== this.#product;
    const held = this.#pressed || performance.now() - this.#touchedAt < HOLD_MS;
    if (JSON.stringify(ids) !== this.#order && (asked || !held)) {
      this.#body.replaceChildren(...ids.map((id) => this.#rowOf(id).element));
      this.#order = JSON.stringify(ids);
      if (!asked) this.#movedAt = performance.now();
    }
    this.#product = product;
  }

  #rowOf(id) {
    if (!this.#rows.has(id)) this.#rows.set(id, new Row(id));
    return this.#rows.get(id);
  }
}
