// Saving a backup, and restoring one.

import { onClick, onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { el } from "../shell/dom.js";
import { _, localParts } from "../shell/i18n.js";

onClick(document.getElementById("take"), async () => {
  const href = URL.createObjectURL(await api("POST", "/backup"));
  const { year, month, day, hour, minute } = localParts(Date.now());
  el("a", { href, download: `simon3m-${year}${month}${day}-${hour}${minute}.db` }).click();
});

const form = document.getElementById("restore");
const chooser = form.querySelector("[type=file]");

form.querySelector("button").addEventListener("click", () => {
  chooser.value = "";
  chooser.click();
});
chooser.addEventListener("change", () => form.requestSubmit());
onSubmit(form, async () => {
  const [file] = chooser.files;
  const agreed = await confirmAction({
    title: _("Restore {name}?", { name: file.name }),
    body: _("Gauging and every pump stop until it is done."),
    action: _("Restore"),
    danger: true,
  });
  if (agreed) location.assign((await api("POST", "/backup/restore", file)).url);
});
