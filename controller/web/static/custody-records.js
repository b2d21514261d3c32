// Taking an inventory, and choosing the period of a balance or an export.

import { onClick, onSubmit } from "./actions.js";
import { api, ApiError, tankPath } from "./api.js";
import { el } from "./dom.js";
import { _ } from "./i18n.js";

const LONGEST_EXPORT_MS = 366 * 86_400_000;

const button = document.getElementById("take-inventory");
if (button) onClick(button, async () => location.assign(`/records/${(await api("POST", "/api/v1/inventories")).id}`));

for (const form of document.querySelectorAll("form.period")) {
  onSubmit(form, ({ tank, from, to }) => {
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
