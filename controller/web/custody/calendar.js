// A calendar for the button beside each date field, with days large enough for a glove.

import { openDialog } from "../shell/dialogs.js";
import { el } from "../shell/dom.js";
import { _, language, localParts } from "../shell/i18n.js";

const utc = (year, month, day) => new Date(Date.UTC(year, month, day));
const named = (date, parts) => date.toLocaleDateString(language, { timeZone: "UTC", ...parts });

function typed(date) {
  const iso = date.toISOString().slice(0, 10);
  return language === "ru" ? iso.split("-").reverse().join(".") : iso;
}

/** The day in the field if it is written out in full, or else today. */
function dayIn(field) {
  const [first, month, last] = (field.value.match(/\d+/g) ?? []).map(Number);
  const [year, day] = first > 999 ? [first, last] : [last, first];
  if (year > 999 && year < 3000 && month <= 12 && day <= 31) return utc(year, month - 1, day);
  const today = localParts(Date.now());
  return utc(today.year, today.month - 1, today.day);
}

function showMonth(dialog, first, chosen) {
  const [year, month] = [first.getUTCFullYear(), first.getUTCMonth()];
  const turn = (months, sign, label) =>
    el("button", { type: "button", "aria-label": label, onclick: () => showMonth(dialog, utc(year, month + months, 1), chosen) }, sign);
  const lead = (first.getUTCDay() + 6) % 7;
  const dates = Array.from({ length: 42 }, (_blank, place) => utc(year, month, place - lead + 1));
  const day = (date) =>
    date.getUTCMonth() === month
      ? el("button", { type: "button", "aria-pressed": String(+date === +chosen), onclick: () => dialog.close(typed(date)) }, String(date.getUTCDate()))
      : el("span");
  dialog.replaceChildren(
    el("header", {}, turn(-1, "‹", _("The month before")), el("h2", {}, named(first, { month: "long", year: "numeric" })), turn(1, "›", _("The month after"))),
    el("div", { class: "days" }, dates.slice(0, 7).map((date) => el("small", {}, named(date, { weekday: "short" }))), dates.map(day)),
    el("div", { class: "actions" }, el("button", { type: "button", "data-closes": true }, _("Cancel"))),
  );
}

for (const place of document.querySelectorAll(".date")) {
  const field = place.querySelector("input");
  place.querySelector("button").addEventListener("click", async () => {
    const [dialog, chosen] = [el("dialog", { class: "calendar", "aria-label": _("Calendar") }), dayIn(field)];
    showMonth(dialog, utc(chosen.getUTCFullYear(), chosen.getUTCMonth(), 1), chosen);
    field.value = (await openDialog(dialog)) || field.value;
    dialog.remove();
  });
}
