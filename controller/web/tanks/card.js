// One tank at a glance: its drawing, its figures and its pump.

import { onClick, toast } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { el, icon, redraw, setText } from "../shell/dom.js";
import { Drawing } from "./drawing.js";
import { _, number } from "../shell/i18n.js";
import { priorityMark, tankName, tankPage } from "../shell/priority.js";
import { QUANTITIES, reading } from "../shell/quantities.js";
import { simulationControls } from "../simulation/simulation.js";
import "./reload.js";
import {
  alarmMark,
  flagText,
  operationTexts,
  pumpText,
  statusTexts,
  titleOf,
  wholeParts,
} from "./wording.js";

const FIGURES = ["level_mm", "volume_m3", "density_kg_m3", "temperature_c"];

export class Card {
  constructor(id, outline) {
    this.id = id;
    this.drawing = new Drawing(outline);
    this.title = el("h2");
    this.product = el("span", { class: "product-name" });
    this.marks = el("span", { class: "marks" });
    this.mass = el("strong");
    this.limit = el("span");
    this.values = Object.fromEntries([...FIGURES, "room"].map((name) => [name, el("dd")]));
    this.status = el("span");
    this.operation = el("a", { class: "operation", href: `/operations${tankPage(id)}`, hidden: true });
    this.pumpState = el("span", { class: "pump-state" });
    this.reset = onClick(el("button", { type: "button", hidden: true }, _("Reset")), () => this.#resetPump());
    this.pump = el("div", { class: "pump" }, this.pumpState, this.reset);
    const titles = (name) => QUANTITIES[name]?.title ?? _("Room to H0.9");
    const face = el(
      "a",
      { class: "face", href: tankPage(id) },
      el("header", {}, this.title, this.product),
      el("div", { class: "picture" }, this.drawing.element),
      el("p", { class: "mass" }, this.mass, this.limit),
      el(
        "dl",
        {},
        Object.entries(this.values).map(([name, value]) =>
          el("div", { class: name }, el("dt", {}, titles(name)), value),
        ),
      ),
      el("p", { class: "status" }, this.marks, this.status),
    );
    this.element = el(
      "article",
      { class: "tank", "data-tank": id },
      face,
      this.operation,
      this.pump,
      simulationControls(id),
    );
  }

  show(tank, state) {
    const alarms = state.alarms.filter((alarm) => alarm.tank === this.id);
    const active = alarms.filter((alarm) => alarm.active);
    this.element.dataset.quality = tank.quality;
    if (active.length) this.element.dataset.priority = active[0].priority;
    else delete this.element.dataset.priority;
    this.drawing.show(
      tank,
      active.map((alarm) => alarm.kind),
    );
    setText(this.title, titleOf(tank));
    setText(this.product, tank.product);
    const [mark, flag] = [alarmMark(alarms), flagText(tank)];
    redraw(this.marks, [mark, flag], () => [
      mark && priorityMark(mark),
      flag && el("span", { class: "badge" }, flag),
    ]);
    setText(this.mass, reading(tank, "mass_t"));
    setText(this.limit, limitText(tank));
    for (const name of FIGURES) setText(this.values[name], reading(tank, name));
    setText(this.values.room, reading(tank, "volume_m3", tank.room_to_warn?.volume_m3 ?? null));
    const status = statusTexts(tank);
    redraw(this.status, status, () => status.length > 0 && wholeParts(status));
    const operation = state.operations[this.id];
    this.operation.hidden = !operation;
    const progress = operation ? operationTexts(operation, tank) : [];
    redraw(this.operation, progress, () => wholeParts(progress));
    this.#showPump(tank, pumpText(tank, state));
  }

  #showPump(tank, headline) {
    this.pump.classList.toggle("stopped", !tank.pump_permit);
    this.reset.hidden = !tank.tripped;
    redraw(this.pumpState, [headline, tank.stops], () => {
      const stop = tank.stops.find((found) => found.tank === this.id) ?? tank.stops[0];
      const reason = stop && (stop.tank === this.id ? stop.text : `${tankName(stop.tank)}: ${stop.text}`);
      const words = el("span", {}, el("b", {}, headline), reason && el("small", {}, reason));
      return [icon(stop ? "stop" : "pump"), words];
    });
  }

  async #resetPump() {
    const agreed = await confirmAction({
      title: _("{tank}: reset the pump?", { tank: tankName(this.id) }),
      body: _("The pump may start at once. Make sure that the cause has gone and the hoses are safe."),
      action: _("Reset the pump"),
    });
    if (!agreed) return;
    const tank = await api("POST", tankPath(this.id, "/pump-reset"));
    toast(
      tank.pump_permit
        ? _("Pump permitted")
        : _("The trip is reset, but the pump is still stopped for another reason"),
    );
  }
}

function limitText(tank) {
  if (tank.quality === "estimated") return _("estimate");
  return tank.mass_error_pct == null ? "" : `±${number(tank.mass_error_pct, 2)}\u00a0%`;
}
