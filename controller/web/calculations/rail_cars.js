// The library of rail cars' tables: adding a type, replacing its table, and removing it.

import { onClick, onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { _ } from "../shell/i18n.js";
import { base64, showChoice } from "./files.js";
import { prepare } from "./form.js";

const PATH = "/api/v1/rail-cars/tables";
const form = document.getElementById("job");
const library = document.getElementById("library");

prepare(form);
showChoice(form.elements.file);
offerRemoval();

onSubmit(form, async ({ type, file, table_level_unit: level_unit, table_volume_unit: volume_unit }) => {
  const { warnings } = await api("POST", PATH, { type, name: file.name, content: await base64(file), level_unit, volume_unit });
  form.reset();
  form.querySelector(".chosen").textContent = "";
  Object.assign(form.querySelector(".note"), { textContent: warnings.join("\n"), hidden: !warnings.length });
  await refresh();
});

function offerRemoval() {
  for (const row of library.querySelectorAll("[data-type]")) {
    const { type } = row.dataset;
    onClick(row.querySelector(".remove"), async () => {
      if (!(await confirmAction({ title: _("Remove the table of type {type}?", { type }), action: _("Remove") }))) return;
      await api("DELETE", `${PATH}?${new URLSearchParams({ type })}`);
      await refresh();
    });
  }
}

/** The page is not reloaded, so that the reader's warnings stay in sight. */
async function refresh() {
  const page = new DOMParser().parseFromString(await (await api("GET", location.pathname)).text(), "text/html");
  library.replaceChildren(...page.getElementById("library").childNodes);
  offerRemoval();
}
