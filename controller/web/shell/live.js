// The live state, and the veil that covers the page as soon as the state stops coming.

import { setText } from "./dom.js";
import { _, duration, language } from "./i18n.js";
import { onSession, setSession, token } from "./session.js";

const SILENCE_MS = 2500;
const RETRY_MS = 1000;
const WATCH_MS = 200;

const veil = document.getElementById("veil");
const listeners = [];
let latest = null;
let heardAt = performance.now();
let connection = null;
let triedAt = 0;

/** The listener is called with each state, starting with the present one. */
export function onLive(listener) {
  listeners.push(listener);
  if (latest) listener(latest);
}

function take(event, ownToken) {
  // Another tab may have logged in afresh since this stream began.
  if (event.startsWith("event: session")) return token() === ownToken ? setSession(null) : connect();
  latest = JSON.parse(event.slice("data:".length));
  heardAt = performance.now();
  // One page's mistake must not freeze the alarm strip.
  for (const listener of listeners) queueMicrotask(() => listener(latest));
  veil.hidden = true;
}

// Not EventSource, which hides the status of a refusal and gives up after one.
async function connect() {
  connection?.abort();
  const own = (connection = new AbortController());
  const ownToken = token();
  triedAt = performance.now();
  try {
    const response = await fetch("/api/v1/live", {
      headers: { "Accept-Language": language },
      signal: own.signal,
    });
    if (response.status === 401) return location.reload();
    if (!response.ok) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", chunk; !(chunk = await reader.read()).done;) {
      const events = (rest + chunk.value).split("\n\n");
      rest = events.pop();
      for (const event of events) take(event, ownToken);
    }
  } catch (error) {
    if (!["TypeError", "AbortError"].includes(error.name)) throw error;
  } finally {
    if (connection === own) connection = null;
  }
}

function watch() {
  const now = performance.now();
  if (now - heardAt > SILENCE_MS) {
    veil.hidden = false;
    setText(
      document.getElementById("veil-age"),
      _("No data for {age}. Reconnecting…", { age: duration((now - heardAt) / 1000) }),
    );
  }
  const stalled = now - Math.max(heardAt, triedAt) > 2 * SILENCE_MS;
  if (!document.hidden && (connection ? stalled : now - triedAt > RETRY_MS)) connect();
}

if (!("locked" in document.documentElement.dataset)) {
  connect();
  setInterval(watch, WATCH_MS);
  onSession(() => token() && connect());
  // A browser allows six connections to a host, so a hidden tab gives its own up.
  document.addEventListener("visibilitychange", () => (document.hidden ? connection?.abort() : watch()));
}
