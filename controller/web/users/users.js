// The list of users, and the dialog that adds or changes one.

import { onClick, onSubmit, resetForm } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction, openDialog } from "../shell/dialogs.js";
import { _ } from "../shell/i18n.js";
import { accountOf } from "./account.js";

const dialog = document.getElementById("account");
const form = dialog.querySelector("form");
const nameField = form.elements.name;

function edit(user) {
  resetForm(form);
  for (const [key, value] of Object.entries(user ?? {})) form.elements[key].value = value;
  nameField.readOnly = Boolean(user);
  for (const part of form.querySelectorAll("[data-for-change]")) part.hidden = !user;
  openDialog(dialog);
}

document.getElementById("add-user").addEventListener("click", () => edit(null));
for (const row of document.querySelectorAll("tr[data-name]"))
  row.querySelector("button").addEventListener("click", () => edit(row.dataset));

onSubmit(form, async (values) => {
  await api("POST", nameField.readOnly ? "/users/change" : "/users", accountOf(values));
  location.reload();
});

onClick(document.getElementById("remove-user"), async () => {
  const name = nameField.value;
  if (!(await confirmAction({ title: _("Remove the user {name}?", { name }), action: _("Remove"), danger: true }))) return;
  await api("POST", "/users/remove", { name });
  location.reload();
});
