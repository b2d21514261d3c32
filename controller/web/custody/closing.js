// An open operation: what has moved so far, and its closing.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { shownOperation, proceed, showNotes, watch } from "./operation.js";
import { confirmAction } from "../shell/dialogs.js";
import { el, setText } from "../shell/dom.js";
import { _, NO_VALUE, number } from "../shell/i18n.js";

const form = document.getElementById("closing");
// The level may still be moving while the question is open, so its copy of the result is live too.
const results = [document.getElementById("moved"), el("p", { class: "figure" })];

function signed(tonnes) {
  return (tonnes > 0 ? "+" : "") + number(tonnes, 3);
}

/** A change that is smaller than its own limit may be noise, and its limit in per cent would run to thousands. */
function resultText({ change_t: change, mass_error_pct: error, mass_error_t: limit }) {
  if (change == null) return NO_VALUE;
  if (error == null) return _("nothing moved");
  if (error > 100) return _("{change} t ±{limit:.3f} t", { change: signed(change), limit });
  return _("{change} t ±{error:.2f} %", { change: signed(change), error });
}

function comparisonNote({ difference_t, explained }) {
  const verdict = explained ? _("within the measurement's error") : _("beyond the measurement's error");
  return [`${_("{difference} t against the waybill", { difference: signed(difference_t) })}: ${verdict}`, explained ? "" : "warning"];
}

onSubmit(form, async (waybill) => {
  const body = [results[1], ...[...form.querySelectorAll(".note")].map((note) => note.cloneNode(true))];
  const action = form.querySelector(".primary").textContent;
  if (!(await confirmAction({ title: _("Seal this result? It cannot be edited afterwards."), body, action }))) return;
  await proceed(
    () => api("POST", `/api/v1/operations/${shownOperation.operation}/close`, waybill),
    ({ id }) => `/records/${id}`,
  );
});

watch((outcome) => {
  for (const result of results) setText(result, resultText(outcome ?? {}));
  showNotes("comparison", outcome?.waybill_comparison ? [comparisonNote(outcome.waybill_comparison)] : []);
});
