// Calls to the service, with a login asked for when one turns out to be needed.

import { offerNames, pinForm } from "../login/pin.js";
import { onSubmit, resetForm } from "./actions.js";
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
const passwordForm = document.getElementById("password-login");
let asking = null;

function takesLogin(form, path, secret) {
  onSubmit(form, async (credentials) => {
    secret.value = "";
    secret.focus();
    const session = await send("POST", path, credentials);
    if (token()) await send("DELETE", "/api/v1/session").catch(() => null);
    setSession(session);
    dialog.close("done");
  });
}
takesLogin(passwordForm, "/api/v1/session", passwordForm.elements.password);
takesLogin(pinForm, "/login/pin", pinForm.elements.pin);

function show(form) {
  resetForm(form);
  dialog.querySelector("form").replaceWith(form);
}
pinForm.querySelector("#use-password").addEventListener("click", () => show(passwordForm));

async function ask(reason) {
  const names = await send("GET", "/login/names").catch(() => []);
  show(names.length ? pinForm : passwordForm);
  offerNames(names);
  dialog.querySelector("h2").textContent = reason;
  return (await openDialog(dialog)) === "done";
}

/** Whether somebody logged in. Calls that overlap share one dialog. */
export function logIn(reason = _("Log in")) {
  asking ??= ask(reason).finally(() => (asking = null));
  return asking;
}
