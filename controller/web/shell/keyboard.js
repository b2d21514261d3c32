// The on-screen keypad and keyboard, for a panel PC that has neither. It attaches itself to any text field.

import { el } from "./dom.js";
import { _, DECIMAL_MARK, language } from "./i18n.js";

const FIELDS = "textarea, input:is(:not([type]), [type=text], [type=password], [type=search])";
const LAYOUTS = {
  number: ["12345−⌫", `67890${DECIMAL_MARK}⏎`],
  en: ["1234567890-⌫", "qwertyuiop:/", "asdfghjkl,.⏎", "⇧zxcvbnm ⇄▾"],
  ru: ["1234567890-ё⌫", "йцукенгшщзхъ/", "фывапролджэ.⏎", "⇧ячсмитьбю ⇄▾"],
  signs: ["1234567890-⌫", "!@#$%^&*()_=", "+[]{}<>\\|~`⏎", "№;:'\"?«» ⇄▾"],
};
const NEXT_LAYOUT = { ru: "en", en: "signs", signs: "ru" };
const LAYOUT_NAMES = { en: "ABC", ru: "АБВ", signs: "#+=" };

const board = el("div", { id: "keyboard", hidden: true });
const toggles = document.querySelectorAll("[data-toggles-keyboard]");
let field = null;
let layout = language;
let askedFor = "";
let shifted = false;

/** On by default for a touch screen that is not a phone's, since a phone brings its own. */
function isWanted() {
  const choice = localStorage.getItem("keyboard");
  if (choice) return choice === "on";
  return navigator.maxTouchPoints > 0 && !/Android|iPhone|iPad|Macintosh|Mobile/.test(navigator.userAgent);
}

function attach(target) {
  if (field) {
    field.inputMode = field.dataset.mode;
    delete field.dataset.mode;
  }
  // A field of a dialog that has just closed keeps the focus until the next frame.
  field = isWanted() && target?.matches(FIELDS) && !target.readOnly && target.checkVisibility() ? target : null;
  if (field) {
    // A field may ask for its own letters with `lang`.
    if (field.lang !== askedFor) layout = (askedFor = field.lang) || language;
    // "none" keeps the system's own keyboard away.
    field.dataset.mode = field.inputMode;
    field.inputMode = "none";
    draw();
  }
  board.hidden = !field;
  document.documentElement.style.setProperty("--keyboard-height", `${board.offsetHeight}px`);
  field?.scrollIntoView({ block: "nearest" });
}

function draw() {
  const isNumber = ["decimal", "numeric"].includes(field.dataset.mode);
  const rows = isNumber ? LAYOUTS.number : LAYOUTS[layout];
  board.replaceChildren(
    ...rows.map((row) => el("div", {}, [...(shifted ? row.toUpperCase() : row)].map(key))),
  );
}

function key(sign) {
  const names = {
    "⌫": _("Erase"),
    "⏎": _("Next"),
    "⇧": _("Capitals"),
    "⇄": _("Other letters"),
    "▾": _("Hide"),
    " ": _("Space"),
  };
  const attributes = {
    type: "button",
    tabindex: -1,
    class: { " ": "space", "⏎": "primary" }[sign],
    "aria-label": names[sign],
    "aria-pressed": sign === "⇧" && String(shifted),
    onclick: () => press(sign),
  };
  return el("button", attributes, sign === "⇄" ? LAYOUT_NAMES[NEXT_LAYOUT[layout]] : sign);
}

function press(sign) {
  if (sign === "▾") return attach(null);
  if (sign === "⏎") return advance();
  if (sign === "⇄") layout = NEXT_LAYOUT[layout];
  else if (sign === "⌫") document.execCommand("delete");
  else if (sign !== "⇧") document.execCommand("insertText", false, sign.replace("−", "-"));
  const wasShifted = shifted;
  shifted = sign === "⇧" && !shifted;
  if (sign === "⇄" || shifted !== wasShifted) draw();
}

/** To the form's next field, and from its last one, submit. */
function advance() {
  const { form } = field;
  const fields = [...(form?.querySelectorAll(FIELDS) ?? [])].filter((found) => found.checkVisibility());
  const next = fields[fields.indexOf(field) + 1];
  if (next) return next.focus();
  attach(null);
  form?.requestSubmit();
}

function showChoice() {
  for (const toggle of toggles) toggle.ariaPressed = String(isWanted());
}

for (const toggle of toggles) {
  toggle.addEventListener("click", () => {
    localStorage.setItem("keyboard", isWanted() ? "off" : "on");
    showChoice();
    toggle.closest("dialog").querySelector(FIELDS)?.focus();
  });
}
showChoice();
document.body.append(board);
// Pressing a key must leave the focus in the field.
board.addEventListener("mousedown", (event) => event.preventDefault());
document.addEventListener("focusin", ({ target }) => target.matches(FIELDS) && attach(target));
// Closed on the click and not on losing the focus, or the button would move away from under the finger.
document.addEventListener(
  "click",
  (event) => event.composedPath().includes(board) || attach(document.activeElement),
);
document.addEventListener("close", () => attach(document.activeElement), true);
