// A calculation form: its alternatives, its repeated rows, and the job that its fields make.

import { el } from "../shell/dom.js";
import { _, DECIMAL_MARK, quoted } from "../shell/i18n.js";

export function prepare(form) {
  offerWays(form);
  for (const list of form.querySelectorAll("[data-rows]")) {
    list.querySelector(".add").addEventListener("click", () => addRow(list));
    if (Number(list.dataset.least)) addRow(list);
  }
  // Two ways may have the same key, and a refusal must find the field that is in use.
  const nameFields = () => {
    for (const field of form.querySelectorAll("[data-key]:not(.row *)")) field.name = field.matches(":enabled") ? field.dataset.key : "";
  };
  form.addEventListener("change", nameFields);
  nameFields();
}

/**
 * A result never outlives the readings that gave it. Gives a function that asks for an answer and shows its
 * `view`, unless the form was edited meanwhile and nothing was saved.
 */
export function showWhileTrue(form, result) {
  let edits = 0;
  form.addEventListener("input", (event) => {
    if (event.target.name === "note") return;
    edits += 1;
    result.hidden = true;
  });
  return async (view, ask) => {
    const askedAt = edits;
    const answer = await ask();
    if (edits !== askedAt && !answer.saved) return;
    result.replaceChildren(...view(answer));
    result.hidden = false;
    result.scrollIntoView();
  };
}

function offerWays(root) {
  for (const choice of root.querySelectorAll(".choice")) {
    const select = choice.querySelector("select.way");
    const ways = [...choice.querySelectorAll(":scope > fieldset.way")];
    const show = () => ways.forEach((way, index) => (way.hidden = way.disabled = index !== select.selectedIndex));
    select.append(...ways.map((way) => el("option", {}, way.dataset.title)));
    select.addEventListener("change", show);
    show();
  }
}

function addRow(list, values = {}) {
  const row = list.querySelector("template").content.firstElementChild.cloneNode(true);
  offerWays(row);
  row.querySelector(".remove").addEventListener("click", () => {
    row.remove();
    renumber(list);
  });
  for (const field of row.querySelectorAll("[data-key]")) {
    const value = values[field.dataset.key];
    if (field.type === "checkbox") field.checked = value === true;
    else if (value != null) field.value = typeof value === "number" ? String(value).replace(".", DECIMAL_MARK) : value;
  }
  list.querySelector(".rows").append(row);
  renumber(list);
}

export function fillRows(list, rows) {
  list.querySelector(".rows").replaceChildren();
  for (const values of rows) addRow(list, values);
}

/** A field's name is its key as the service writes it in a refusal, such as `cars[3].level_mm`. */
function renumber(list) {
  const rows = list.querySelectorAll(".row");
  rows.forEach((row, index) => {
    const path = `${list.dataset.rows}[${index + 1}]`;
    row.querySelector(".remove").hidden = rows.length <= Number(list.dataset.least);
    if (row.dataset.path === path && list.dataset.rows !== "states") return;
    Object.assign(row.dataset, { path, title: rowTitle(list.dataset, index + 1, rows.length) });
    row.querySelector(".row-title").textContent = row.closest(".cars") ? index + 1 : row.dataset.title;
    for (const field of row.querySelectorAll("[data-key]")) field.name = `${path}.${field.dataset.key}`;
  });
  list.querySelector(".add").hidden = rows.length >= Number(list.dataset.most);
  list.dispatchEvent(new Event("input", { bubbles: true }));
}

function rowTitle({ rows: key, title }, place, count) {
  if (title) return `${title} ${place}`;
  if (key === "compartments") return _("Compartment {place}", { place });
  if (key !== "states") return _("Car {place}", { place });
  if (count === 1) return _("In the tank");
  return place === 1 ? _("Before the transfer") : _("After the transfer");
}

/** Fields left empty are left out. An empty row stays, so that the service names what it lacks. */
export function jobOf(form, values) {
  const job = { method: form.dataset.method };
  for (const row of form.querySelectorAll(".row:not(:disabled *)")) put(job, row.dataset.path, {});
  for (const [name, value] of Object.entries(values)) {
    if (value !== null && value !== false) put(job, name, value);
  }
  return job;
}

function put(job, name, value) {
  const path = name.split(/[.[\]]+/).filter(Boolean).map((part) => (/^\d+$/.test(part) ? part - 1 : part));
  const last = path.pop();
  const parent = path.reduce((node, part, at) => (node[part] ??= typeof (path[at + 1] ?? last) === "number" ? [] : {}), job);
  parent[last] = value;
}

/** The text, with each key in it called by its field's label. */
export function labelled(form, text) {
  const labelOf = (key) => form.querySelector(`label:has(:is([data-key^="${key}"], [data-key$=".${key}"], [data-key*=".${key}["]))`)?.firstChild.textContent;
  return text.replace(/\b[a-z]+(_[a-z0-9]+)+\b(?!\.\w)/g, (key) => (labelOf(key) ? quoted(labelOf(key)) : key));
}

/** A refusal names rows and keys as the form does, and a field that is refused is brought into sight. */
export function explain(form, error) {
  const rows = new Map([...form.querySelectorAll(".row")].map((row) => [row.dataset.path, row.dataset.title]));
  error.message = labelled(form, error.message);
  for (const problem of error.problems ?? []) {
    problem.message = labelled(form, problem.message);
    form.querySelector(`[name="${CSS.escape(problem.where)}"]:enabled`)?.closest("details")?.setAttribute("open", "");
    if (rows.has(problem.where)) [problem.where, error.message] = [rows.get(problem.where), ""];
  }
}
