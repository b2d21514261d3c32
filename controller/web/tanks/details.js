// All that is known of a tank beyond its card.

import { onSubmit, resetForm, toast } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { el, redraw, setText } from "../shell/dom.js";
import { _, duration, NO_VALUE, when } from "../shell/i18n.js";
import { tankName } from "../shell/priority.js";
import { FLAGS, SENSORS } from "/vocabulary.js";
import { reading, written } from "../shell/quantities.js";
import { onTank, tankId } from "./tank.js";

const DOUBTS = ["level_doubtful", "density_unsteady"];
const confirmForm = document.getElementById("confirm");
const labForm = document.getElementById("lab");

function sendTo(form, path, done) {
  onSubmit(form, async (values) => {
    await api("POST", tankPath(tankId, path), values);
    resetForm(form);
    toast(done);
  });
}
sendTo(confirmForm, "/confirm", _("The readings are confirmed"));
sendTo(labForm, "/lab-density", _("The density is entered"));

function labText(lab) {
  if (!lab) return _("None has been entered.");
  return _("{density:.1f} kg/m³ at {temperature:.1f} °C, entered by {name} at {time}.", {
    density: lab.density_kg_m3,
    temperature: lab.temperature_c,
    name: lab.who,
    time: when(lab.time),
  });
}

function list(id, rows) {
  redraw(document.getElementById(id), rows, () =>
    rows.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]),
  );
}

function notes({ flags, isolation, stops }) {
  const isolated =
    isolation &&
    _("Isolated by {name} at {time}: {reason}", {
      name: isolation.who,
      time: when(isolation.time),
      reason: isolation.reason,
    });
  const stopped = stops.map((stop) =>
    _("The pump is stopped. {tank}: {cause}.", { tank: tankName(stop.tank), cause: stop.text }),
  );
  return [isolated, ...stopped, ...flags.map((flag) => _(FLAGS[flag].meaning))].filter(Boolean);
}

onTank((tank, { alarms }) => {
  const isHigh = alarms.some((alarm) => alarm.tank === tankId && alarm.kind === "high" && alarm.active);
  confirmForm.hidden = !(tank.flags.some((flag) => DOUBTS.includes(flag)) || (isHigh && tank.level_mm == null));
  labForm.hidden = "density" in tank.ages_s && !tank.lab_density && !tank.flags.includes("density_lost");
  setText(document.getElementById("lab-last"), labText(tank.lab_density));
  const room = (left) =>
    left ? `${reading(tank, "volume_m3", left.volume_m3)} · ${written("mass_t", left.mass_t)}` : NO_VALUE;
  const texts = notes(tank);
  redraw(document.getElementById("flags"), texts, () =>
    texts.map((text) => el("p", { class: "note warning" }, text)),
  );
  list("product", [
    [_("Grade"), tank.product],
    [_("Level"), reading(tank, "level_mm", tank.level_mm, 1)],
    [_("Water"), reading(tank, "water_level_mm")],
    [_("Density at 15 °C"), reading(tank, "density_kg_m3", tank.density_15_kg_m3)],
    [_("Density at 20 °C"), reading(tank, "density_kg_m3", tank.density_20_kg_m3)],
    [_("Volume at 15 °C"), reading(tank, "volume_m3", tank.volume_15_m3)],
    [_("Volume at 20 °C"), reading(tank, "volume_m3", tank.volume_20_m3)],
  ]);
  list("protection", [
    [_("Horn at H0.9"), written("level_mm", tank.warn_level_mm)],
    [_("Room to H0.9"), room(tank.room_to_warn)],
    [_("Pump stop at H0.95"), written("level_mm", tank.trip_level_mm)],
    [_("Room to H0.95"), room(tank.room_to_trip)],
  ]);
  list(
    "ages",
    Object.entries(tank.ages_s).map(([sensor, age_s]) => [_(SENSORS[sensor].title), duration(age_s)]),
  );
});
