// An open operation: the screen that is watched while the product moves, and its closing.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { el, setText } from "../shell/dom.js";
import { _, duration, NO_VALUE, number } from "../shell/i18n.js";
import { isDipped, withDips } from "./dips.js";
import { look, noteElements, onTank, proceed, remarksOn, showFacts, showNotes, showPlan, shownOperation, watch, waybillMass } from "./operation.js";
import { agreesToWaybill } from "./waybill.js";

const form = document.getElementById("closing");
const direction = shownOperation.kind === "receipt" ? 1 : -1;
let settlesIn = null;
let flowing = false;
let hasBegun = false;

const signed = (tonnes) => (tonnes > 0 ? "+" : "") + number(tonnes, 3);
const verdict = (explained) => (explained ? _("within the measurement's error") : _("beyond the measurement's error"));
const hasMoved = (outcome) => Math.abs(outcome.net_t) > outcome.net_error_t;

/** A change that is smaller than its own limit may be noise, and its limit in per cent would run to thousands. */
function resultText({ net_t: net, metered_t: metered, mass_error_pct: error, net_error_t: limit }) {
  if (net == null) return NO_VALUE;
  if (error == null && !metered) return _("nothing moved");
  if (error > 100 || metered) return _("{change} t ±{limit:.3f} t", { change: signed(net), limit });
  return _("{change} t ±{error:.2f} %", { change: signed(net), error });
}

function comparisonNotes({ waybill_comparison: comparison }) {
  if (!comparison) return [];
  const difference = _("{difference} t against the waybill", { difference: signed(comparison.difference_t) });
  return [[`${difference}: ${verdict(comparison.explained)}`, comparison.explained ? "" : "warning"]];
}

function meteredNotes({ change_t: change, metered_t: metered }) {
  if (!metered) return [];
  return [[_("Gauged {change} t, and through the meters {metered} t", { change: signed(change), metered: signed(metered) })]];
}

function question({ outcomes, transfer }) {
  const early = settlesIn > 0 && !isDipped();
  const remarks = new Map(outcomes.flatMap(remarksOn).map(([text, tone, flag]) => [text, [text, early && flag === "not_settled" ? "warning" : tone]]));
  if (transfer) {
    const figures = { out: transfer.out_t, into: transfer.in_t, difference: signed(transfer.difference_t) };
    const note = [`${_("In less out is {difference} t", figures)}: ${verdict(transfer.explained)}`, transfer.explained ? "" : "warning"];
    return [el("p", { class: "figure" }, _("Out {out:.3f} t, in {into:.3f} t", figures)), ...noteElements([note, ...remarks.values()])];
  }
  const [outcome] = outcomes;
  return [el("p", { class: "figure" }, resultText(outcome)), ...noteElements([...meteredNotes(outcome), ...comparisonNotes(outcome), ...remarks.values()])];
}

// The service holds the state that it shows, and seals that very state, or refuses if the tank has moved since.
onSubmit(form, async (values) => {
  const { manual, ...waybill } = withDips(values);
  const { operation, transfer } = shownOperation;
  const shown = await api("POST", `/api/v1/operations/${operation}/hold`, { ...waybill, manual });
  const [outcome] = shown.outcomes;
  if (outcome.waybill_is_far && !(await agreesToWaybill(waybill.waybill_mass_t, Math.abs(outcome.net_t)))) return;
  const action = form.querySelector(".primary").textContent;
  if (!(await confirmAction({ title: _("Seal this result?"), body: question(shown), action }))) return;
  const path = transfer ? `/api/v1/transfers/${transfer}/close` : `/api/v1/operations/${operation}/close`;
  await proceed(
    () => api("POST", path, { ...waybill, held: shown.held }),
    ({ id }) => `/records/${id}`,
  );
});

/** How far the delivery has come, and where the rest of it will bring the level. */
async function showProgress(outcome) {
  const [planned, bar] = [waybillMass(), document.getElementById("progress")];
  bar.parentElement.hidden = !(planned && outcome);
  const done = Math.max(direction * outcome?.net_t, 0);
  const left = planned - done;
  const ahead = planned && left > outcome?.net_error_t ? await look(`/forecast?mass_t=${direction * left}`) : {};
  showPlan(ahead);
  if (bar.parentElement.hidden) return [];
  bar.value = done / planned;
  setText(document.getElementById("progress-text"), _("{done:.3f} of {planned:.3f} t on the waybill", { done, planned }));
  if (ahead.verdict === "above_trip") return [[_("The rest does not fit: the pump will stop at H0.95"), "danger"]];
  return ahead.verdict === "above_warn" ? [[_("The level will be {level:.0f} mm, above H0.9: the horn will sound", { level: ahead.level_mm }), "warning"]] : [];
}

watch(async ({ outcome, settles_in_s: seconds, level_has_moved: begun }) => {
  settlesIn = seconds;
  hasBegun = begun;
  setText(document.getElementById("moved"), resultText(outcome ?? {}));
  const notes = await showProgress(outcome);
  if (outcome) {
    // Until the product has come and settled, a difference from the waybill means nothing.
    const over = begun && hasMoved(outcome) && !flowing && (!seconds || outcome.waybill_comparison?.explained);
    const abnormal = remarksOn(outcome).filter(([, tone, flag]) => tone && (flag !== "wrong_direction" || hasMoved(outcome)));
    notes.push(...meteredNotes(outcome), ...(over ? comparisonNotes(outcome) : []), ...abnormal);
  }
  showNotes("remarks", notes);
});

function settlingText(tank) {
  if (flowing || !hasBegun || settlesIn == null || tank.level_mm == null) return NO_VALUE;
  return settlesIn ? _("{time} more", { time: duration(settlesIn) }) : _("settled");
}

onTank((tank, figure) => {
  flowing = Boolean(tank.rate_m3_h);
  const countdowns = [
    [_("Time to H0.9"), duration(tank.time_to_warn_s)],
    [_("Time to H0.95"), duration(tank.time_to_trip_s)],
  ];
  showFacts("now", [
    [_("Level now, mm"), figure(tank.level_mm, 1)],
    [_("Flow, m³/h"), number(tank.rate_m3_h, 1)],
    ...(direction > 0 ? [[_("Room under H0.9, t"), figure(tank.room_to_warn?.mass_t, 3)], ...countdowns] : [[_("Mass now, t"), figure(tank.mass_t, 3)]]),
    [_("Settling"), settlingText(tank)],
  ]);
  showNotes("pump", direction > 0 ? tank.stops.map(({ text }) => [_("The pump is stopped: {reason}", { reason: text }), "danger"]) : []);
});
