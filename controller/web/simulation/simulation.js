// The demo's controls for one tank: bring a tanker, draw fuel, break the pressure sensor.

import { onClick } from "../shell/actions.js";
import { api, send } from "../shell/api.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const REFRESH_MS = 3000;

/** `null` on a real site. */
export function simulationControls(id) {
  if (!document.querySelector(".simulated")) return null;
  const path = `/simulation/${encodeURIComponent(id)}`;
  const control = (title, key, on, off) => {
    const button = el("button", { type: "button", "aria-pressed": "false" }, title);
    onClick(button, async () =>
      show(await api("POST", path, { [key]: button.ariaPressed === "true" ? off : on })),
    );
    return { button, key, on };
  };
  const controls = [
    control(_("Start a tanker"), "flow", "tanker", "none"),
    control(_("Draw fuel"), "flow", "draw", "none"),
    control(_("Break the sensor"), "sensor_broken", true, false),
  ];
  const show = (state) =>
    controls.forEach(({ button, key, on }) => (button.ariaPressed = String(state[key] === on)));
  // A lost service is the veil's to report.
  const refresh = () => send("GET", path).then(show, () => null);
  refresh();
  setInterval(refresh, REFRESH_MS);
  return el(
    "div",
    { class: "simulation", role: "group", "aria-label": _("Simulation") },
    controls.map(({ button }) => button),
  );
}
