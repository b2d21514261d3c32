// The proof test and isolation.

import { onClick, onSubmit } from "../shell/actions.js";
import { api, send, tankPath } from "../shell/api.js";
import { tank } from "./form.js";
import { confirmAction, openDialog } from "../shell/dialogs.js";
import { el, redraw, setText } from "../shell/dom.js";
import { _, when } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";
import { tankName } from "../shell/priority.js";

const part = (id) => document.getElementById(id);
const [proofPath, isolationPath] = ["/proof-test", "/isolation"].map((rest) => tankPath(tank, rest));
const dialog = part("isolation-dialog");
let test = null;

function relay(name, confirmed) {
  const failed = el("span", { class: "badge danger" }, _("did not follow"));
  return [el("dt", {}, name), el("dd", {}, confirmed === null ? _("not wired") : confirmed ? _("followed") : failed)];
}

function testResult() {
  if (!test) return null;
  if (test.running) return el("p", { class: "note warning" }, _("The test is running…"));
  return [
    el("p", { class: "muted wraps" }, `${when(test.time)} · ${test.who}`),
    el("dl", { class: "facts" }, relay(_("Horn relay"), test.horn_confirmed), relay(_("Pump permit relay"), test.permit_confirmed), relay(_("High-level switch"), test.switch_confirmed)),
    test.switch_confirmed === false && el("p", { class: "note warning" }, _("Work the high-level switch by hand before you reset the trip.")),
    el("small", {}, _("Only the relays are read back. Make sure that the horn was heard and that the pump cannot start.")),
  ];
}

onLive(async ({ tanks }) => {
  const { isolation, stops } = tanks.find(({ id }) => id === tank);
  part("isolate").hidden = Boolean(isolation);
  part("end-isolation").hidden = part("isolation-state").hidden = !isolation;
  if (isolation) setText(part("isolation-state"), `${when(isolation.time)} · ${isolation.who} · ${isolation.reason}`);

  const stoppedByTest = stops.some((stop) => stop.tank === tank && stop.cause === "proof_test");
  if (stoppedByTest || test?.running) await loadTest();
  part("proof-reset").hidden = !stoppedByTest || Boolean(test?.running);
});

async function loadTest() {
  test = await send("GET", proofPath).catch(() => test);
  redraw(part("proof-result"), test, testResult);
}

onClick(part("proof-test"), async () => {
  const agreed = await confirmAction({
    title: _("{tank}: run the proof test?", { tank: tankName(tank) }),
    body: _("Warn the people on site. The pump stops for every tank that shares it."),
    action: _("Sound the horn and stop the pump"),
    danger: true,
  });
  if (agreed) await api("POST", proofPath);
});
onClick(part("proof-reset"), async () => {
  const agreed = await confirmAction({
    title: _("{tank}: reset the pump?", { tank: tankName(tank) }),
    body: _("The pump may start at once. Make sure that nobody is working on it."),
    action: _("Reset the trip"),
  });
  if (agreed) await api("POST", tankPath(tank, "/pump-reset"));
});

part("isolate").addEventListener("click", () => openDialog(dialog));
onSubmit(dialog.querySelector("form"), async (values) => {
  await api("POST", isolationPath, values);
  dialog.close("done");
});
onClick(part("end-isolation"), () => api("DELETE", isolationPath));

loadTest();
