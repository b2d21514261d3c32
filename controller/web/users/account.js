// An account's form, as the service takes it.

import { refusal } from "../shell/actions.js";
import { _ } from "../shell/i18n.js";

export function accountOf({ again, ...account }) {
  if (again !== account.password) throw refusal([{ where: "again", message: _("differs from the password") }]);
  return account;
}
