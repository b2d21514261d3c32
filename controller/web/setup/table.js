// The form of one table of the settings. The service reads what was typed, so it goes as text.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const form = document.getElementById("table");
const fields = [...form.querySelectorAll("[data-key]")];
const { elements } = form;

function typed(field) {
  const inputs = [...field.querySelectorAll("input, select")];
  const { control } = field.dataset;
  if (control === "switch") return inputs[0].checked;
  if (control === "channel") return inputs.map((input) => input.value.trim());
  return inputs[0].value;
}

// A field that the tank's way of gauging or the device's kind has no use for is hidden, and goes as empty.
const chooser = elements.namedItem(form.dataset.chooser);
const idle = new Map(Object.entries(JSON.parse(form.dataset.idle)));

function hideIdle({ unlessFilled = false }) {
  for (const field of fields) {
    const isIdle = idle.get(chooser.value)?.includes(field.dataset.key) ?? false;
    field.hidden = isIdle && !(unlessFilled && typed(field));
  }
}
if (chooser) {
  chooser.addEventListener("change", () => hideIdle({}));
  hideIdle({ unlessFilled: true });
}

let onwards = null;
onSubmit(form, async () => {
  const next = onwards;
  onwards = null;
  const entries = fields.map((field) => [field.dataset.key, field.hidden ? null : typed(field)]);
  const { url } = await api("POST", `/setup/edit?at=${form.dataset.at}`, { fields: Object.fromEntries(entries) });
  const fromScan = url === "/setup" && new URLSearchParams(location.search).get("from") === "scan";
  location.assign(next ?? (fromScan ? document.referrer : url));
});

// What was typed is kept before a table under this one is opened.
for (const link of document.querySelectorAll("main a[href^='/setup/edit']:not(.bottom-bar *)")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    onwards = link.href;
    form.requestSubmit();
  });
}

for (const button of form.querySelectorAll("[data-types]")) {
  button.addEventListener("click", () => {
    elements.port.value = button.dataset.types;
    if (button.dataset.types.endsWith("/")) elements.port.focus();
  });
}

function tableFacts({ table, warnings }) {
  elements.warn_level_mm.value ||= table.level_at_90_pct_mm;
  elements.trip_level_mm.value ||= table.level_at_95_pct_mm;
  const [top, full] = table.curve.at(-1);
  return [
    el("p", {}, _("Rows: {rows}. Top: {top:.0f} mm, {full:.3f} m³.", { rows: table.rows, top, full })),
    ...warnings.map((warning) => el("p", { class: "note warning" }, warning)),
  ];
}

function takesFile(field) {
  const [name, picker] = field.querySelectorAll("input");
  const about = field.querySelector("[data-about]");
  const units = field.dataset.key === "table" ? { level_unit: elements.table_level_unit, volume_unit: elements.table_volume_unit } : null;

  async function upload() {
    const [file] = picker.files;
    if (!file) return;
    const stated = Object.entries(units ?? {}).map(([key, select]) => [key, select.value]);
    const query = new URLSearchParams([["name", file.name], ...stated.filter(([, unit]) => unit)]);
    try {
      const held = await api("POST", `/setup/${units ? "table" : "key"}?${query}`, file);
      name.value = held.name;
      about.replaceChildren(...(units ? tableFacts(held) : []));
    } catch (error) {
      if (!error.refusal) throw error;
      about.replaceChildren(el("p", { class: "note danger", role: "alert" }, error.message));
    }
  }

  field.querySelector("[data-chooses]").addEventListener("click", () => {
    picker.value = "";
    picker.click();
  });
  field.querySelector("[data-clears]")?.addEventListener("click", () => (name.value = ""));
  for (const control of [picker, ...Object.values(units ?? {})]) control.addEventListener("change", upload);
}
fields.filter((field) => field.dataset.control === "file").forEach(takesFile);
