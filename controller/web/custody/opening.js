// Before an operation: will the planned amount fit, and how well will it be measured?

import { onSubmit } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { _, parseNumber } from "../shell/i18n.js";
import { tankName } from "../shell/priority.js";
import { nameDips, withDips } from "./dips.js";
import { look, onTank, proceed, remarksOn, showFacts, showNotes, showPlan, shownOperation, watch, waybillMass } from "./operation.js";

const amount = document.getElementById("amount");
const unit = document.getElementById("unit");
const form = document.getElementById("opening");
const { kind, tank } = shownOperation;
const direction = kind === "receipt" ? 1 : -1;
const target = form.elements.to;

/** With no planned amount, the waybill's is the plan. */
function plan(sign) {
  const typed = parseNumber(amount.value);
  const value = typed ?? waybillMass();
  if (!(value > 0)) return null;
  return String(new URLSearchParams(typed !== null && unit.value === "l" ? { volume_m3: (sign * value) / 1000 } : { mass_t: sign * value }));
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
  // An issue can be made larger. A delivery is what it is, so its accuracy is no warning.
  const accuracy =
    error > Number(shownOperation.limitPct)
      ? [_("{mass:.3f} t will be measured to ±{error:.2f} %, and the method allows ±0.65 %", values), direction > 0 ? "" : "warning"]
      : [_("{mass:.3f} t will be measured to ±{error:.2f} %", values)];
  return [verdicts[verdict], accuracy];
}

async function showOutlook() {
  const query = plan(direction);
  const forecast = query ? await look(`/forecast?${query}`) : null;
  const notes = forecast ? notesOn(forecast) : [];
  if (query && target?.value) {
    const [[text, tone]] = notesOn(await look(`/forecast?${plan(1)}`, target.value));
    notes.push([`${tankName(target.value)}: ${text}`, tone]);
  }
  if (query !== plan(direction)) return;
  showNotes("outlook", notes);
  showPlan(forecast ?? {});
}

/** Nothing is gauged yet, so the waybill can only be held against what the tank could take or give. */
async function agreesToWaybill(waybill) {
  const { verdict } = waybill ? await look(`/forecast?mass_t=${direction * waybill}`) : {};
  if (!["above_trip", "not_enough"].includes(verdict)) return true;
  const body = _("The waybill says {waybill} t, which is too much for this tank. The field is in tonnes.", { waybill });
  return confirmAction({ title: _("Is the waybill's mass right?"), body, action: _("It is right"), danger: true });
}

target?.addEventListener("change", () => {
  form.querySelectorAll("[data-dip]")[1].dataset.dip = target.value;
  nameDips();
});
document.getElementById("operation").addEventListener("input", showOutlook);
onSubmit(form, async (values) => {
  if (!(await agreesToWaybill(values.waybill_mass_t))) return;
  const [path, own] = target ? ["/api/v1/transfers", { from: tank }] : [tankPath(tank, "/operations"), { kind }];
  await proceed(
    () => api("POST", path, { ...own, ...withDips(values) }),
    () => (target ? `/operations/tanks/${encodeURIComponent(target.value)}` : location.pathname),
  );
});
watch(({ outcome }) => {
  showNotes("remarks", outcome ? remarksOn(outcome) : []);
  return showOutlook();
});
onTank((live, figure) =>
  showFacts("now", [
    [_("Level now, mm"), figure(live.level_mm, 1)],
    [_("Mass now, t"), figure(live.mass_t, 3)],
    ...(direction > 0 ? [[_("Room under H0.9, t"), figure(live.room_to_warn?.mass_t, 3)]] : []),
  ]),
);
