// Entering a tape dip or the base height. Each leads to its act.

import { onSubmit } from "../shell/actions.js";
import { api, tankPath } from "../shell/api.js";
import { openDialog } from "../shell/dialogs.js";
import { DECIMAL_MARK } from "../shell/i18n.js";

let tank = null;

async function record(route, body) {
  location.assign(`/records/${(await api("POST", tankPath(tank, route), body)).id}`);
}

for (const button of document.querySelectorAll("[data-check]")) {
  button.addEventListener("click", () => {
    const { check, certifiedMm } = button.dataset;
    const dialog = document.getElementById(check);
    const form = dialog.querySelector("form");
    tank = button.dataset.tank;
    form.reset();
    form.querySelector(".error").hidden = true;
    form.querySelector(".tank-name").textContent = tank;
    const certified = form.elements.certified_mm;
    if (certified) Object.assign(certified, { value: certifiedMm.replace(".", DECIMAL_MARK), readOnly: certifiedMm !== "" });
    openDialog(dialog);
  });
}

onSubmit(document.querySelector("#tape form"), (dip) => record("/tape-checks", dip));
onSubmit(document.querySelector("#base_height form"), (found) => {
  const members = (found.members ?? "").split(",").filter((name) => name.trim());
  return record("/base-height-checks", { ...found, members });
});
