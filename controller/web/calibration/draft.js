// A draft table: its warnings, the tank's sketch, the curve, and the papers of a saved one.

import { plot, sampleRows } from "../commissioning/curve.js";
import { el } from "../shell/dom.js";
import { _ } from "../shell/i18n.js";

export const DRAFTS = "/api/v1/table-drafts";

export function draftView(draft) {
  const { saved } = draft;
  const sketch = el("img", { class: "sketch", alt: _("Sketch of the tank"), src: `data:image/svg+xml,${encodeURIComponent(draft.sketch)}` });
  return [
    el("h2", {}, saved ? _("Saved as record {id}", { id: saved.id }) : _("Draft table"), " ", el("small", {}, draft.extent)),
    ...draft.warnings.map((warning) => el("p", { class: "note warning" }, warning)),
    el("div", { class: "columns" }, sketch, el("div", { class: "stack" }, plot(draft, null, []), sampleRows(draft))),
    el("div", { class: "actions" }, saved ? papers(draft) : el("button", { id: "save", form: "job", class: "primary" }, _("Save, and get the forms"))),
    el("p", { class: "note" }, draft.caveat),
  ];
}

function papers({ papers, csv_url }) {
  const links = papers.map(({ title, url }) => el("a", { class: "button", href: url }, title));
  return [...links, el("a", { class: "button", href: csv_url, download: true }, _("The table as CSV"))];
}
