// A button or a form with `data-post` calls that path, after the question in `data-ask`, and goes where the answer leads.

import { onClick, onSubmit } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";

for (const control of document.querySelectorAll("[data-post]")) {
  const { post, ask } = control.dataset;
  (control.matches("form") ? onSubmit : onClick)(control, async (values) => {
    if (ask && !(await confirmAction({ title: ask }))) return;
    location.assign((await api("POST", post, values)).url);
  });
}
