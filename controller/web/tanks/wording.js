// A tank's state in words, for its card and for the overview.

import { FLAGS, SENSORS } from "/vocabulary.js";
import { el } from "../shell/dom.js";
import { _, duration, number } from "../shell/i18n.js";
import { tankName } from "../shell/priority.js";

const NO_LEVEL = ["pressure_lost", "level_lost"];
// By the state of the relay: "stopped" is said only where there is one that follows its command.
const STOP_WORDS = {
  following: _("Pump stopped"),
  silent: _("Check the pump"),
  failed: _("Stop the pump by hand"),
  none: _("Stop the pump by hand"),
};
// A longer id is a name in itself, and needs the room.
const SHORT_ID = 5;

export function titleOf({ id, name }) {
  return name ?? (id.length > SHORT_ID ? id : tankName(id));
}

/** One mark for all of a tank's alarms: the most urgent, which flashes while any is unacknowledged. */
export function alarmMark(alarms) {
  return alarms.length > 0 && { ...alarms[0], acknowledged: alarms.every((alarm) => alarm.acknowledged) };
}

/** The gravest flag that `statusTexts` does not tell of. */
export function flagText({ flags }) {
  const flag = flags.find((found) => !NO_LEVEL.includes(found));
  return flag && _(FLAGS[flag].badge);
}

export function pumpText({ id, pump_permit }, { pump_relays }) {
  if (!pump_permit) return STOP_WORDS[pump_relays[id]];
  return pump_relays[id] === "none" ? _("No pump relay") : _("Pump permitted");
}

export function operationTexts({ kind, act_number, opening_t, waybill_t }, { mass_t }) {
  const values = { number: act_number };
  const title = kind === "receipt" ? _("Receipt № {number}", values) : _("Issue № {number}", values);
  if (mass_t == null || opening_t == null) return [title];
  const moved = kind === "receipt" ? mass_t - opening_t : opening_t - mass_t;
  const amounts = { moved, planned: waybill_t };
  return [title, waybill_t ? _("{moved:.2f} of {planned:.2f} t", amounts) : _("{moved:.2f} t", amounts)];
}

/** Why there is no reading, or else the countdown and the flow. */
export function statusTexts(tank) {
  if (tank.isolation) return [_("Isolated: {reason}", { reason: tank.isolation.reason })];
  if (tank.flags.some((flag) => NO_LEVEL.includes(flag))) {
    const ages = Object.entries(tank.ages_s).flatMap(([key, age_s]) => (SENSORS[key].vital ? [age_s] : []));
    if (ages.includes(null)) return [_("No reading since the start")];
    return [_("No reading for {age}", { age: duration(Math.max(...ages)) })];
  }
  const { rate_m3_h, time_to_warn_s, time_to_trip_s } = tank;
  if (!rate_m3_h) return [];
  const rate = Math.abs(rate_m3_h);
  const flow = `${rate_m3_h > 0 ? "↑" : "↓"} ${number(rate, rate < 100 ? 1 : 0)}\u00a0${_("m³/h")}`;
  if (time_to_warn_s) return [_("H0.9 in {time}", { time: duration(time_to_warn_s) }), flow];
  return time_to_trip_s ? [_("H0.95 in {time}", { time: duration(time_to_trip_s) }), flow] : [flow];
}

/** On one line. A later text that does not fit is left out whole, so that no number is cut. */
export function wholeParts(texts) {
  return el(
    "span",
    { class: "whole-parts" },
    texts.map((text) => el("span", {}, text)),
  );
}
