// The first engineer's account, which leads on to the depot's setup.

import { onSubmit } from "../shell/actions.js";
import { send } from "../shell/api.js";
import { setSession } from "../shell/session.js";
import { accountOf } from "./account.js";

onSubmit(document.getElementById("first-account"), async (values) => {
  setSession(await send("POST", "/welcome", accountOf(values)));
  location.assign("/setup");
});
