// An engineer's word that the clock is right.

import { onClick } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { confirmAction } from "../shell/dialogs.js";
import { _, when } from "../shell/i18n.js";

onClick(document.getElementById("confirm-clock"), async () => {
  const { time } = await api("GET", "/api/v1/clock");
  if (!(await confirmAction({ title: _("Is it {time} now?", { time: when(time) }), action: _("The clock is right") }))) return;
  await api("POST", "/api/v1/clock/confirm");
  location.reload();
});
