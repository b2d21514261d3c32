// Taking an inventory, and choosing the period of a balance or an export.

import { onClick, onSubmit } from "../shell/actions.js";
import { api, ApiError, tankPath } from "../shell/api.js";
import { el } from "../shell/dom.js";
import { _, when } from "../shell/i18n.js";

const LONGEST_EXPORT_MS = 366 * 86_400_000;

/** From "31.01.2030 08:00" or "2030-01-31 08:00", with any marks between and the time optional, to ISO 8601. */
function readTime(text, where) {
  const parts = text.match(/\d+/g) ?? [];
  const [year, month, day] = parts[0]?.length === 4 ? parts : parts.slice(0, 3).reverse();
  const [MM, DD, hh, mm] = [month, day, parts[3], parts[4]].map((part) => (part ?? "").padStart(2, "0"));
  const iso = `${year}-${MM}-${DD}T${hh}:${mm}`;
  if (/^[12]/.test(iso) && new Date(`${iso}Z`).toJSON()?.startsWith(iso)) return iso;
  const message = _("write a date and a time, such as {example}", { example: when(Date.now()).slice(0, -3) });
  throw new ApiError(422, message, [{ where, message }]);
}

const button = document.getElementById("take-inventory");
if (button) onClick(button, async () => location.assign(`/records/${(await api("POST", "/api/v1/inventories")).id}`));

for (const form of document.querySelectorAll("form.period")) {
  onSubmit(form, ({ tank, ...typed }) => {
    const [from, to] = ["from", "to"].map((name) => typed[name] && readTime(typed[name], name));
    const query = new URLSearchParams(to ? { from, to } : { from });
    if (to && from > to) throw new ApiError(422, _("The period ends before it begins"));
    if (!tank) return location.assign(`?${query}`);
    // The browser saves the file as it comes, and would not show the service's refusal.
    if (new Date(to ?? Date.now()) - new Date(from) > LONGEST_EXPORT_MS) {
      throw new ApiError(422, _("An export covers a year at most; take a shorter period"));
    }
    el("a", { href: tankPath(tank, `/samples.csv?${query}`), download: true }).click();
  });
}
