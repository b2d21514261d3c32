// Tape dips, and the Hуст and Kдд that they give.

import { onClick, onSubmit } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { form, setField, tank } from "./form.js";
import { confirmAction, openDialog } from "../shell/dialogs.js";
import { el, redraw, setText } from "../shell/dom.js";
import { _, number, when } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";

const path = tankPath(tank, "/settings/dips");
const dialog = document.getElementById("dip-dialog");
const [useButton, clearButton] = ["use-dips", "clear-dips"].map((id) => document.getElementById(id));
let fit = null;

function dipTable() {
  const row = (tag, first, ...figures) => el("tr", {}, el(tag, {}, first), figures.map((text) => el(tag, { class: "number" }, text)));
  const rows = fit.dips.map((dip) =>
    row("td", `${when(dip.time, "day")} ${when(dip.time, "minute")}`, number(dip.tape_mm, 1), number(dip.head_mbar, 2), number(dip.residual_mm, 1)),
  );
  const head = row("th", _("Time"), _("Tape, mm"), _("Pressure, mbar"), _("Residual, mm"));
  return el("table", { class: "compact" }, el("thead", {}, head), el("tbody", {}, rows));
}

function result() {
  if (fit.pressure_slope !== null) return _("The dips give Hуст = {mount_offset_mm:.1f} mm and Kдд = {pressure_slope:.5f}.", fit);
  return _("The dips give Hуст = {mount_offset_mm:.1f} mm. For Kдд, add one at least 500 mm higher or lower.", fit);
}

function show(answer) {
  fit = answer;
  useButton.hidden = clearButton.hidden = !fit.dips.length;
  redraw(document.getElementById("dips"), fit, () =>
    fit.dips.length
      ? [dipTable(), el("p", { class: "note" }, result()), fit.cautions.map((text) => el("p", { class: "note warning" }, text))]
      : el("p", {}, _("One dip gives Hуст. Two, at least 500 mm apart, give Kдд as well.")),
  );
}

/** The fit depends on g, Kдд and the sensors, so it is asked for again after each change. */
export async function loadDips() {
  show(await api("GET", path));
}

onLive(({ tanks }) => {
  const { level_mm: level, quality } = tanks.find(({ id }) => id === tank);
  const text = quality === "estimated" ? _("The gauge estimates {level:.1f} mm", { level }) : _("The gauge reads {level:.1f} mm", { level });
  setText(document.getElementById("gauged-level"), text);
});

document.getElementById("add-dip").addEventListener("click", () => {
  dialog.querySelector("form").reset();
  dialog.querySelector(".error").hidden = true;
  openDialog(dialog);
});

onSubmit(dialog.querySelector("form"), async (values) => {
  show(await api("POST", path, values));
  dialog.close("done");
});

useButton.addEventListener("click", () => {
  setField("mount_offset_mm", fit.mount_offset_mm);
  if (fit.pressure_slope !== null) setField("pressure_slope", fit.pressure_slope);
  form.dispatchEvent(new Event("input"));
});

onClick(clearButton, async () => {
  if (await confirmAction({ title: _("Clear the dips"), body: _("Hуст and Kдд stay as they are.") })) show(await api("DELETE", path));
});
