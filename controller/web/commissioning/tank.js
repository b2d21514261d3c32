// A tank's settings. What is typed or uploaded changes nothing until it has been checked and confirmed.

import { onSubmit, toast } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { percentAt, plot, sampleRows } from "./curve.js";
import { loadDips } from "./dips.js";
import { confirmChange, fieldValue, form, setField, tank, warningNote } from "./form.js";
import "./outputs.js";
import { el, redraw, setText } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const part = (id) => document.getElementById(id);
const path = tankPath(tank, "/settings");
// These describe one table, and must not pass to the next unnoticed.
const TABLE_KEYS = ["table_error_pct", "table_expires"];
let saved = null;
let upload = null;

const table = () => (upload ?? saved).table;

function change() {
  const was = (key) => (saved.values[key] === false ? null : saved.values[key]);
  const keys = Object.keys(saved.values).filter((key) => fieldValue(key) !== was(key));
  return { ...Object.fromEntries(keys.map((key) => [key, fieldValue(key)])), ...(upload && { table: upload.table.name }) };
}

function tableView(marks) {
  const { name, rows, curve, stated_error_pct: error } = table();
  const [top, full] = curve.at(-1);
  const facts = _("Rows: {rows}. Top: {top:.0f} mm, {full:.3f} m³.", { rows, top, full });
  return [
    upload && el("p", { class: "note" }, _("The new table is not applied yet. The present one is dashed.")),
    el("p", {}, el("b", {}, name), el("br"), facts, error && ` ${_("Stated error: {error} %.", { error })}`),
    plot(table(), upload && saved.table, marks),
    sampleRows(table()),
    upload?.warnings.map(warningNote),
  ];
}

function refresh() {
  const marks = [[_("H0.9"), fieldValue("warn_level_mm")], [_("H0.95"), fieldValue("trip_level_mm")]];
  redraw(part("table-view"), [upload, saved.table, marks], () => tableView(marks));
  part("drop-table").hidden = !upload;
  for (const output of form.querySelectorAll("[data-percent-of]")) {
    const level = fieldValue(output.dataset.percentOf);
    const percent = percentAt(table(), level);
    setText(output, percent !== null ? _("{percent:.1f} % of capacity", { percent }) : level === null ? "" : _("outside the table"));
  }
  const pending = change();
  for (const key in saved.values) form.elements[key].classList.toggle("changed", key in pending);
  const count = Object.keys(pending).length;
  part("apply-bar").classList.toggle("pending", count > 0);
  setText(part("pending"), count ? _("Not applied: {count}", { count }) : "");
}

function forgetFile() {
  upload = null;
  for (const id of ["table-file", "level-unit", "volume-unit"]) part(id).value = "";
  part("table-refusal").hidden = true;
}

function show(setup) {
  saved = setup;
  forgetFile();
  for (const [key, value] of Object.entries(saved.values)) setField(key, value);
  form.hidden = false;
  part("cautions").replaceChildren(...saved.warnings.map(warningNote));
  refresh();
  return loadDips();
}

function takeUpload(answer) {
  if (answer || upload) for (const key of TABLE_KEYS) setField(key, answer ? null : saved.values[key]);
  upload = answer;
  refresh();
}

async function sendTable() {
  const [file] = part("table-file").files;
  if (!file) return;
  const units = ["level", "volume"].map((quantity) => [`${quantity}_unit`, part(`${quantity}-unit`).value]);
  const query = new URLSearchParams([["name", file.name], ...units.filter(([, unit]) => unit)]);
  part("table-refusal").hidden = true;
  try {
    takeUpload(await api("POST", `${path}/table?${query}`, file));
  } catch (error) {
    if (!error.refusal) throw error;
    takeUpload(null);
    Object.assign(part("table-refusal"), { textContent: error.message, hidden: false });
  }
}

part("choose-table").addEventListener("click", () => {
  // Or the same file, once corrected, could not be chosen again.
  part("table-file").value = "";
  part("table-file").click();
});
for (const id of ["table-file", "level-unit", "volume-unit"]) part(id).addEventListener("change", sendTable);
part("drop-table").addEventListener("click", () => {
  takeUpload(null);
  forgetFile();
});

part("suggest").addEventListener("click", () => {
  setField("warn_level_mm", table().level_at_90_pct_mm);
  setField("trip_level_mm", table().level_at_95_pct_mm);
  refresh();
});

form.addEventListener("input", refresh);
onSubmit(form, async () => {
  const keys = change();
  const preview = await api("POST", `${path}/preview`, keys);
  if (!preview.differences.length) return toast(_("There is nothing to change"));
  if (!(await confirmChange(preview))) return;
  await show(await api("POST", path, { ...keys, confirmation: preview.confirmation }));
  toast(_("The settings are saved and in force"));
});

await show(await api("GET", path));
