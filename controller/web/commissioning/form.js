// The settings form's values, and the page that confirms a change of them.

import { confirmAction } from "../shell/dialogs.js";
import { el } from "../shell/dom.js";
import { _, DECIMAL_MARK, NO_VALUE, number, parseNumber, quoted } from "../shell/i18n.js";
import { tankName } from "../shell/priority.js";

export const form = document.getElementById("settings");
export const tank = form.dataset.tank;

const NAMES = {
  table: _("Table file"),
  table_checksum: _("Table's checksum"),
  vents_freely: _("Free venting"),
  vapour_pressure: _("Vapour pressure"),
  table_level_unit: _("Unit of level"),
  table_volume_unit: _("Unit of volume"),
};
const EFFECTS = {
  level_mm: [_("Level now, mm"), 1],
  mass_t: [_("Mass now, t"), 3],
  warn_pct: [_("H0.9, % of capacity"), 1],
  trip_pct: [_("H0.95, % of capacity"), 1],
};

function spelled(key, value) {
  if (typeof value === "number") return String(value).replace(".", DECIMAL_MARK);
  return key === "table_expires" && value ? value.split("-").reverse().join(".") : (value ?? "");
}

export function setField(key, value) {
  const field = form.elements[key];
  if (field.type === "checkbox") field.checked = Boolean(value);
  else field.value = spelled(key, value);
}

/** As the service takes it. A date that is not DD.MM.YYYY goes as typed, for the service to judge. */
export function fieldValue(key) {
  const field = form.elements[key];
  if (field.type === "checkbox") return field.checked || null;
  if ((field.dataset.mode ?? field.inputMode) === "decimal") return parseNumber(field.value);
  const text = field.value.trim();
  if (key !== "table_expires" || !/^\d\d?\.\d\d?\.\d{4}$/.test(text)) return text || null;
  return text.split(".").reverse().map((digits) => digits.padStart(2, "0")).join("-");
}

function nameOf(key) {
  return NAMES[key] ?? form.elements.namedItem(key)?.labels[0].innerText.split("\n")[0] ?? key;
}

/** The service names the site file's keys, and the engineer sees the form's labels. */
export function warningNote({ where, message }) {
  const text = message.replace(/\b[a-z]+(_[a-z0-9]+)+\b(?!\.\w)/g, (key) => (form.elements.namedItem(key) ? quoted(nameOf(key)) : key));
  return el("p", { class: "note warning" }, where ? `${nameOf(where)}: ${text}` : text);
}

function shown(key, value) {
  if (typeof value === "boolean") return value ? _("Yes") : _("No");
  const options = [...(form.elements.namedItem(key)?.options ?? [])];
  return options.find((option) => option.value === value)?.text ?? (spelled(key, value) || NO_VALUE);
}

/** Whether the engineer agreed to a preview. */
export function confirmChange({ differences, effects, trips, warnings }) {
  const row = (tag, ...cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  const isNewFile = differences.some(({ key }) => key === "table");
  const changes = differences.filter(({ key }) => !(isNewFile && key === "table_checksum"));
  const table = el(
    "table",
    { class: "compact differences" },
    el("thead", {}, row("th", _("What changes"), _("Before the change"), _("After the change"))),
    el("tbody", {}, changes.map((change) => row("td", nameOf(change.key), shown(change.key, change.old), shown(change.key, change.new)))),
    el("thead", {}, row("th", _("What follows"), "", "")),
    el("tbody", {}, effects.map((effect) => {
      const [name, decimals] = EFFECTS[effect.key];
      return row("td", name, number(effect.old, decimals), number(effect.new, decimals));
    })),
  );
  // The focus starts here, or a long dialog would open scrolled down to its buttons.
  const outcome = el(
    "p",
    { class: trips && "note danger", tabindex: -1, autofocus: true },
    trips ? _("The level is at or above this H0.95: the pump will be stopped.") : _("They take effect at once, with no restart."),
  );
  return confirmAction({
    title: _("{tank}: apply these settings?", { tank: tankName(tank) }),
    body: [outcome, table, ...warnings.map(warningNote)],
    action: _("Apply"),
    danger: trips,
  });
}
