// Calls to the service, with a login asked for when one turns out to be needed.

import { onSubmit } from "./actions.js";
import { openDialog } from "./dialogs.js";
import { _, language } from "./i18n.js";
import { setSession, token } from "./session.js";

/** `message` is for a person, and `problems` is a list of `{ where, message }`. Status 0 is no answer at all. */
export class ApiError extends Error {
  constructor(status, message, problems = []) {
    super(message);
    Object.assign(this, { status, problems, refusal: true });
  }
}

export function tankPath(id, rest = "") {
  return `/api/v1/tanks/${encodeURIComponent(id)}${rest}`;
}

/**
 * The answer's JSON, or a Blob if it is a file, or `null` if it is empty. A Blob or File body is sent as it is.
 * A GET goes by the cookie, so that polling does not keep an unattended screen logged in.
 */
export async function api(method, path, body) {
  for (;;) {
    try {
      return await send(method, path, body);
    } catch (error) {
      if (error.status === 401) setSession(null);
      if (![401, 403].includes(error.status) || !(await logIn(error.message))) throw error;
    }
  }
}

export async function send(method, path, body) {
  const headers = { "Accept-Language": language };
  if (method !== "GET" && token()) headers.Authorization = `Bearer ${token()}`;
  if (body !== undefined)
    headers["Content-Type"] = body instanceof Blob ? "application/octet-stream" : "application/json";
  let response, content;
  try {
    response = await fetch(path, {
      method,
      headers,
      body: body instanceof Blob ? body : JSON.stringify(body),
    });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    content = response.status === 204 ? null : await (isJson ? response.json() : response.blob());
  } catch {
    throw new ApiError(0, _("No connection to the controller"));
  }
  if (response.ok) return content;
  const message =
    content.detail ?? _("The service failed to answer (error {status})", { status: response.status });
  throw new ApiError(response.status, message, content.problems);
}

const dialog = document.getElementById("login");
const form = dialog.querySelector("form");
let asking = null;

onSubmit(form, async () => {
  const credentials = Object.fromEntries(new FormData(form));
  form.elements.password.value = "";
  form.elements.password.focus();
  const session = await send("POST", "/api/v1/session", credentials);
  if (token()) await send("DELETE", "/api/v1/session").catch(() => null);
  setSession(session);
  dialog.close("done");
});

/** Whether somebody logged in. Calls that overlap share one dialog. */
export function logIn(reason = _("Log in")) {
  if (!asking) {
    form.reset();
    form.querySelector(".error").hidden = true;
    form.querySelector("h2").textContent = reason;
    asking = openDialog(dialog).then((result) => {
      asking = null;
      return result === "done";
    });
  }
  return asking;
}
