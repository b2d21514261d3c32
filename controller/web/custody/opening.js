// Before a receipt or an issue: will the planned amount fit, and how well will it be measured?

import { onSubmit } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { shownOperation, look, proceed, showNotes, watch, waybillMass } from "./operation.js";
import { _, parseNumber } from "../shell/i18n.js";

const amount = document.getElementById("amount");
const unit = document.getElementById("unit");
const form = document.getElementById("opening");

/** With no planned amount, the waybill's is the plan. */
function plan() {
  const typed = parseNumber(amount.value);
  const value = typed ?? waybillMass();
  if (!(value > 0)) return null;
  const change = shownOperation.kind === "issue" ? -value : value;
  return String(new URLSearchParams(typed !== null && unit.value === "l" ? { volume_m3: change / 1000 } : { mass_t: change }));
}

function notesOn({ refusal, verdict, level_mm: level, mass_t: mass, mass_error_pct: error }) {
  if (refusal) return [[refusal, "danger"]];
  const verdicts = {
    fits: [_("The level will be {level:.0f} mm, which is in order", { level })],
    above_warn: [_("The level will be {level:.0f} mm, above H0.9: the horn will sound", { level }), "warning"],
    above_trip: [_("It does not fit: the pump will stop at H0.95"), "danger"],
    not_enough: [_("The tank holds less than that"), "danger"],
  };
  if (error == null) return [verdicts[verdict]];
  const values = { mass: Math.abs(mass), error };
  const accuracy =
    error > Number(shownOperation.limitPct)
      ? [_("{mass:.3f} t will be measured to ±{error:.2f} %, and the method allows ±0.65 %", values), "warning"]
      : [_("{mass:.3f} t will be measured to ±{error:.2f} %", values)];
  return [verdicts[verdict], accuracy];
}

async function showOutlook() {
  const query = plan();
  const notes = query ? notesOn(await look(`/forecast?${query}`)) : [];
  if (query === plan()) showNotes("outlook", notes);
}

document.getElementById("operation").addEventListener("input", showOutlook);
onSubmit(form, (waybill) =>
  proceed(
    () => api("POST", tankPath(shownOperation.tank, "/operations"), { kind: shownOperation.kind, ...waybill }),
    () => location.pathname,
  ),
);
watch(showOutlook);
