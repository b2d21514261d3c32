// A calculation's answer: the figures, the verdict, the papers, and every step.

import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

export function resultView(result) {
  const { saved, comparison } = result;
  const parts = [result, result.states, result.compartments, result.cars, result.transfer, result.total]
    .flat()
    .filter((part) => part?.steps?.length);
  const figure = (step) => el("div", {}, el("dt", {}, step.title), el("dd", { class: "figure" }, step.shown));
  return [
    el("h2", {}, saved ? _("Saved as record {id}", { id: saved.id }) : _("Result"), " ", el("small", {}, result.standard)),
    el("dl", { class: "summary" }, result.summary.map(figure)),
    result.meets_limit !== null && note(result.meets_limit ? _("Within the standard's limit") : _("Over the standard's limit"), result.meets_limit),
    result.warnings.map((warning) => el("p", { class: "note warning" }, warning)),
    el("div", { class: "actions" }, saved ? saved.papers.map(paperLink) : saveButton()),
    comparison && [el("h3", {}, comparison.title), note(comparison.conclusion, comparison.agrees), besideGauge(comparison)],
    parts.map((part) => working(part, parts.length === 1)),
  ].flat().filter(Boolean);
}

function paperLink({ title, url }) {
  return el("a", { class: "button", href: url }, title);
}

function saveButton() {
  return el("button", { id: "save", form: "job", class: "primary" }, _("Save among the records"));
}

function note(text, good) {
  return el("p", { class: good === false ? "note danger" : "note" }, text);
}

function besideGauge({ steps }) {
  const shown = Object.fromEntries(steps.map((step) => [step.key, step]));
  const cell = (key) => el("td", { class: "number" }, shown[key]?.shown);
  const row = (key) => el("tr", {}, el("td", {}, shown[key].title), cell(key), cell(`live_${key}`));
  return el(
    "table",
    { id: "comparison" },
    el("thead", {}, el("tr", {}, el("td"), [_("By hand"), _("By the gauge")].map((title) => el("th", { class: "number" }, title)))),
    el("tbody", {}, ["level_mm", "mass_t", "mass_error_pct", "difference_t", "allowed_difference_t"].map(row)),
  );
}

function working(part, open) {
  const mass = part.steps.find((step) => step.key === "mass_t");
  const row = (title, value, clause) => el("tr", {}, el("td", {}, title), el("td", { class: "number" }, value), el("td", { class: "muted" }, clause));
  return el(
    "details",
    { open },
    el(
      "summary",
      {},
      part.title,
      mass && el("span", {}, `${mass.title}: ${mass.shown}`),
      part.meets_limit === false && el("span", { class: "badge danger" }, _("Over the standard's limit")),
    ),
    el(
      "table",
      {},
      el("thead", {}, el("tr", {}, el("th", {}, _("Quantity")), el("th", { class: "number" }, _("Value")), el("th", {}, _("Clause")))),
      el("tbody", {}, part.table && row(_("Calibration table"), part.table), part.steps.map((step) => row(step.title, step.shown, step.clause))),
    ),
  );
}
