// Voiding the record that the page shows.

import { onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { openDialog } from "../shell/dialogs.js";

const dialog = document.getElementById("void");
const form = dialog.querySelector("form");

document.getElementById("ask-void").addEventListener("click", () => openDialog(dialog));
onSubmit(form, async (reason) => {
  await api("POST", form.getAttribute("action"), reason);
  location.reload();
});
