// Work on a line: starting it, showing how it stands, and taking what it found into the draft.

import { onClick, onSubmit, toast } from "../shell/actions.js";
import { api, send } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const POLL_MS = 500;
const view = document.getElementById("work");
const stop = onClick(el("button", { type: "button", hidden: true }, _("Stop")), () => api("POST", "/setup/stop"));
view.after(el("div", { class: "actions" }, stop));
let shown = null;

async function poll() {
  const fragment = await send("GET", `/setup/work?${view.dataset.query}`).catch(() => null);
  const html = fragment ? (await fragment.text()).trim() : "";
  // The service's own template has escaped whatever users wrote.
  if (html !== shown) view.innerHTML = shown = html;
  stop.hidden = !view.querySelector("[data-running]");
  setTimeout(poll, POLL_MS);
}
poll();

function mayPause() {
  return confirmAction({
    title: _("Pause the gauging?"),
    body: _("The service polls this port. Until this work ends, no tank is gauged, no horn can sound and every pump is stopped."),
    action: _("Pause the gauging"),
    danger: true,
  });
}

for (const form of document.querySelectorAll("[data-starts]")) {
  onSubmit(form, async (values) => {
    if (!("polled" in view.dataset) || (await mayPause())) await api("POST", form.dataset.starts, values);
  });
}

view.addEventListener("click", async ({ target }) => {
  const { at, value, keys } = target.dataset;
  if (!keys) return;
  try {
    await api("POST", `/setup/edit?at=${at ?? `${view.dataset.map}.values.${value}`}`, { fields: JSON.parse(keys) });
    location.reload();
  } catch (error) {
    if (!error.refusal) throw error;
    toast(error.message, { refused: true });
  }
});
