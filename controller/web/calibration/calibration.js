// The page that builds a table: a protocol typed in or uploaded, and the plan of a filling.

import { contents, showChoice } from "../calculations/files.js";
import { explain, jobOf, labelled, prepare, showWhileTrue } from "../calculations/form.js";
import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { DRAFTS, draftView } from "./draft.js";

const form = document.getElementById("job");
const answerWith = showWhileTrue(form, document.getElementById("result"));

prepare(form);
form.querySelectorAll("[type=file]").forEach(showChoice);

onSubmit(form, async ({ protocol: uploaded, doses_file, ...values }, button) => {
  const chosen = [...(form.querySelector("[type=file]:enabled")?.files ?? [])];
  const protocol = uploaded
    ? (chosen.find(({ name }) => /\.toml$/i.test(name)) ?? uploaded).name
    : { ...jobOf(form, withLoneReadings(values)), doses_file: doses_file?.name };
  const view = (draft) => draftView(uploaded ? draft : { ...draft, warnings: draft.warnings.map((text) => labelled(form, text)) });
  try {
    await answerWith(view, async () => api("POST", DRAFTS, { protocol, files: await contents(chosen), save: button?.id === "save" }));
  } catch (error) {
    for (const problem of error.problems ?? []) problem.where = firstBoxOf(problem.where);
    if (!uploaded) explain(form, error);
    throw error;
  }
});

onSubmit(document.getElementById("plan"), async (sizes) => {
  const url = `/api/v1/dose-plan?${new URLSearchParams(sizes)}`;
  // Asked for first, so that a refusal is shown in the form.
  await api("GET", url);
  location.assign(url);
});

/** A size with one of its two boxes filled is a finished figure, and not a list of readings. */
function withLoneReadings(values) {
  const merged = { ...values };
  for (const size of form.querySelectorAll(".size:has(input:enabled)")) {
    const names = [...size.querySelectorAll("input")].map(({ name }) => name);
    const readings = names.map((name) => values[name]).filter((value) => value !== null);
    if (readings.length !== 1) continue;
    for (const name of names) delete merged[name];
    merged[names[0].replace(/\[1\]$/, "")] = readings[0];
  }
  return merged;
}

/** The service names a size as a whole, and the form has a box for each reading. */
function firstBoxOf(key) {
  return !form.elements.namedItem(key) && form.elements.namedItem(`${key}[1]`) ? `${key}[1]` : key;
}
