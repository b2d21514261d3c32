// The page of a saved draft.

import { api } from "../shell/api.js";
import { DRAFTS, draftView } from "./draft.js";

const result = document.getElementById("result");

api("GET", `${DRAFTS}/${result.dataset.id}`).then(
  (draft) => result.replaceChildren(...draftView(draft)),
  (error) => result.replaceChildren(error.message),
);
