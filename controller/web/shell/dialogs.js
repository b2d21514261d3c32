// Dialogs that cover the page but never the alarm strip, so that the horn is always one touch from silence.

import { el } from "./dom.js";
import { _ } from "./i18n.js";

const layer = document.getElementById("dialogs");
const stack = [];

function restack() {
  layer.hidden = !stack.length;
  document.querySelector("main").inert = stack.length > 0;
  for (const dialog of stack) dialog.inert = dialog !== stack.at(-1);
}

/** Resolves on closing, with what was given to `dialog.close`: "" for Escape or a `[data-closes]` button. */
export function openDialog(dialog) {
  if (!dialog.open) {
    layer.append(dialog);
    stack.push(dialog);
    restack();
    dialog.returnValue = "";
    dialog.show();
    // With nothing to type, start at the top, where Enter presses no button by accident.
    if (document.activeElement.matches("button, a")) {
      dialog.tabIndex = -1;
      dialog.focus({ preventScroll: true });
      dialog.scrollTop = 0;
    }
  }
  return new Promise((resolve) => {
    const closed = () => {
      if (stack.includes(dialog)) stack.splice(stack.indexOf(dialog), 1);
      restack();
      resolve(dialog.returnValue);
    };
    dialog.addEventListener("close", closed, { once: true });
  });
}

/** Whether the person agreed. `body` is a text, an element, or a list of them. */
export async function confirmAction({ title, body = [], action = _("Confirm"), danger = false }) {
  const dialog = el(
    "dialog",
    { "aria-label": title },
    el("h2", {}, title),
    [body].flat().map((part) => (typeof part === "string" ? el("p", {}, part) : part)),
    el(
      "div",
      { class: "actions" },
      el("button", { type: "button", "data-closes": true }, _("Cancel")),
      el(
        "button",
        { type: "button", class: danger ? "danger" : "primary", onclick: () => dialog.close("yes") },
        action,
      ),
    ),
  );
  const result = await openDialog(dialog);
  dialog.remove();
  return result === "yes";
}

layer.addEventListener("click", ({ target }) => target.closest("[data-closes]")?.closest("dialog").close(""));
document.addEventListener("keydown", ({ key }) => key === "Escape" && stack.at(-1)?.close(""));
