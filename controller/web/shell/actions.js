// Buttons and forms that call the service: one press at a time, and a refusal is always shown.

import { el } from "./dom.js";
import { _, parseNumber } from "./i18n.js";

const TOAST_MS = 7000;

/** Only the latest is shown, so that an old refusal never stands beside a new success. */
export function toast(text, { refused = false } = {}) {
  const element = el("p", { class: refused ? "toast refused" : "toast" }, text);
  document.getElementById("toasts").replaceChildren(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

async function attempt(control, action, showRefusal) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    if (!error.refusal) throw error;
    showRefusal(error);
  } finally {
    control.ariaBusy = null;
  }
}

export function onClick(button, action) {
  button.addEventListener("click", () =>
    attempt(button, action, (error) => toast(error.message, { refused: true })),
  );
  return button;
}

/**
 * `action` gets the named fields: a number for `inputmode="decimal"` or `"numeric"`, a boolean for a checkbox, a
 * File, or trimmed text; and `null` for one left empty. Digits stay text in a password and under `data-text`.
 * A refusal goes to the form's `.error`, or to a toast.
 */
export function onSubmit(form, action) {
  form.noValidate = true;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    showProblems(form, null);
    const button = event.submitter ?? form.querySelector("button:not([type=button])") ?? form;
    attempt(
      button,
      () => action(valuesOf(form), event.submitter),
      (error) => showProblems(form, error),
    );
  });
}

/** To throw from an action, for mistakes that the page itself finds: a list of `{ where, message }`. */
export function refusal(problems) {
  return Object.assign(new Error(), { refusal: true, problems });
}

export function resetForm(form) {
  form.reset();
  showProblems(form, null);
}

function valuesOf(form) {
  const values = {};
  const problems = [];
  for (const field of form.querySelectorAll(":is(input, select, textarea)[name]:enabled")) {
    if (field.type === "radio" && !field.checked) continue;
    const value = (values[field.name] = valueOf(field));
    if (Number.isNaN(value)) problems.push({ where: field.name, message: _("must be a number") });
    else if (field.required && (value === null || value === false))
      problems.push({ where: field.name, message: _("fill this in") });
  }
  if (problems.length) throw refusal(problems);
  return values;
}

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.type === "file") return field.files[0] ?? null;
  if (field.type === "password") return field.value || null;
  if (!("text" in field.dataset) && ["decimal", "numeric"].includes(field.dataset.mode ?? field.inputMode)) return parseNumber(field.value);
  return field.value.trim() || null;
}

/** A problem with a field of this form goes by the field's label, and marks it. */
function showProblems(form, error) {
  for (const field of form.elements) field.ariaInvalid = null;
  let named = false;
  const lines = (error?.problems ?? []).map(({ where, message }) => {
    const field = form.elements.namedItem(where);
    const label = field?.labels?.[0];
    if (label) [field.ariaInvalid, named] = ["true", true];
    const name = label ? label.firstChild.textContent.trim() || label.textContent.trim() : where;
    return name ? `${name}: ${message}` : message;
  });
  const text = named || !error?.message ? lines.join("\n") : error.message;
  const place = form.querySelector(".error");
  if (place) {
    Object.assign(place, { textContent: text, hidden: !error });
    if (error) place.scrollIntoView({ block: "nearest" });
  } else if (error) toast(text, { refused: true });
}
