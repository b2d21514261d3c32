// Correcting the waybill of the act that the page shows.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { openDialog } from "../shell/dialogs.js";
import { agreesToWaybill } from "./waybill.js";

const dialog = document.getElementById("correct");
const form = dialog.querySelector("form");

document.getElementById("ask-correct").addEventListener("click", () => openDialog(dialog));
onSubmit(form, async (correction) => {
  if (!(await agreesToWaybill(correction.waybill_mass_t, Number(form.dataset.net)))) return;
  await api("POST", form.getAttribute("action"), correction);
  location.reload();
});
