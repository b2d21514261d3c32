// Logging in with gloves: on the panel PC's own screen, pick a name and press a PIN.

import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

const MAX_DIGITS = 8;

export const pinForm = document.getElementById("pin-template").content.firstElementChild;
const [names, pad] = [".tiles", ".pad"].map((part) => pinForm.querySelector(part));
const { name: nameField, pin: pinField } = pinForm.elements;

function pick(name) {
  [nameField.value, pinField.value] = [name, ""];
  for (const button of names.children) button.ariaPressed = String(button.textContent === name);
  pad.hidden = !name;
}

export function offerNames(list) {
  names.replaceChildren(...list.map((name) => el("button", { type: "button", onclick: () => pick(name) }, name)));
  pick(list.length === 1 ? list[0] : "");
}

function key(sign, change, label) {
  const onclick = () => (pinField.value = change(pinField.value).slice(0, MAX_DIGITS));
  return el("button", { type: "button", onclick, "aria-label": label }, sign);
}

const digit = (sign) => key(sign, (typed) => typed + sign);
pad.append(
  ...[..."123456789"].map(digit),
  key("⌫", (typed) => typed.slice(0, -1), _("Erase")),
  digit("0"),
  el("button", { class: "primary" }, _("Log in")),
);
