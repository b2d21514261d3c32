// Will it fit? The answer follows the typing, and the level too while that moves.

import { send, tankPath } from "../shell/api.js";
import { el, redraw } from "../shell/dom.js";
import { _, NO_VALUE, number, parseNumber } from "../shell/i18n.js";
import { written } from "../shell/quantities.js";
import { card, onTank, tankId } from "./tank.js";

const VERDICTS = {
  fits: ["", _("It fits")],
  above_warn: ["warning", _("Over H0.9: the horn will sound")],
  above_trip: ["danger", _("It does not fit: the pump will stop at H0.95")],
};
const LARGEST_AMOUNT = 1e9;

const form = document.querySelector("#fit form");
const units = [...form.querySelectorAll("[data-unit]")];
const outlook = document.getElementById("outlook");
let tank = null;
let questions = 0;
let waiting = 0;

const inLitres = () => units[0].ariaPressed === "true";

function roomFacts() {
  const room = (left) =>
    left
      ? `${number(Math.round(left.volume_m3 * 1000))}\u00a0${_("L")} · ${written("mass_t", left.mass_t)}`
      : NO_VALUE;
  return [
    [_("Room to H0.9 now"), room(tank.room_to_warn)],
    [_("Room to H0.95 now"), room(tank.room_to_trip)],
  ];
}

function show(kind, headline, facts = [], level_mm = null) {
  const rows = [...facts, ...roomFacts()];
  const estimated = tank.quality === "estimated";
  card.drawing.plan(level_mm);
  redraw(outlook, [kind, headline, rows, estimated, tank.isolation], () => [
    headline && el("p", { class: `note verdict ${kind}` }, headline),
    tank.isolation && el("p", { class: "note danger" }, _("This tank is isolated: do not fill it.")),
    estimated &&
      el("p", { class: "note warning" }, _("The tank's figures are an estimate, and so is this answer.")),
    el(
      "dl",
      { class: "facts" },
      rows.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]),
    ),
  ]);
}

function showOutlook({ verdict, level_mm, percent_full, volume_m3, mass_t, mass_error_pct }) {
  const level =
    level_mm == null
      ? _("above the table")
      : `${written("level_mm", level_mm)} · ${number(percent_full, 1)}\u00a0%`;
  const limit = mass_error_pct == null ? "" : ` ±${number(mass_error_pct, 2)}\u00a0%`;
  const facts = [
    [_("Level afterwards"), level],
    [_("The delivery"), `${written("volume_m3", volume_m3)} · ${written("mass_t", mass_t)}${limit}`],
  ];
  show(...VERDICTS[verdict], facts, level_mm ?? Infinity);
}

async function ask() {
  if (!tank) return;
  const question = ++questions;
  const amount = parseNumber(form.elements.amount.value);
  if (amount === null || amount === 0) return show("", null);
  if (inLitres() && /[.,]/.test(form.elements.amount.value))
    return show("warning", _("Enter whole litres, with no point or comma"));
  if (!(amount > 0 && amount < LARGEST_AMOUNT)) return show("warning", _("Enter a number above zero"));
  if (tank.volume_m3 == null)
    return show("warning", _("The tank's volume is unknown at present, so there is no forecast"));
  const query = new URLSearchParams(inLitres() ? { volume_m3: amount / 1000 } : { mass_t: amount });
  waiting += 1;
  try {
    const answer = await send("GET", tankPath(tankId, `/forecast?${query}`));
    if (question === questions) showOutlook(answer);
  } catch (error) {
    if (!error.refusal) throw error;
    if (question === questions) show("warning", error.message);
  } finally {
    waiting -= 1;
  }
}

for (const unit of units) {
  unit.addEventListener("click", () => {
    for (const other of units) other.ariaPressed = String(other === unit);
    ask();
  });
}
form.addEventListener("input", ask);
form.addEventListener("submit", (event) => event.preventDefault());
onTank((live) => {
  tank = live;
  if (!waiting) ask();
});
