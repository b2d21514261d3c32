// An open operation: what has moved so far, and its closing.

import { onSubmit } from "./actions.js";
import { api } from "./api.js";
import { desk, proceed, watch } from "./custody-desk.js";
import { confirmAction } from "./dialogs.js";
import { setText } from "./dom.js";
import { _, NO_VALUE, number } from "./i18n.js";

const moved = document.getElementById("moved");
let remarks = [];

onSubmit(document.getElementById("closing"), async (waybill, button) => {
  const action = (button ?? document.querySelector("#closing .primary")).textContent;
  const body = [moved.textContent, ...remarks.map((remark) => `– ${remark}`)];
  if (!(await confirmAction({ title: _("Seal this result? It cannot be edited afterwards."), body, action }))) return;
  await proceed(
    () => api("POST", `/api/v1/operations/${desk.operation}/close`, waybill),
    ({ id }) => `/records/${id}`,
  );
});

watch((outcome) => {
  remarks = outcome?.remarks ?? [];
  if (outcome?.change_t == null) return setText(moved, NO_VALUE);
  const { change_t: change, mass_error_pct: error } = outcome;
  const mass = (change > 0 ? "+" : "") + number(change, 3);
  setText(moved, error == null ? _("nothing moved") : _("{change} t ±{error:.2f} %", { change: mass, error }));
});
