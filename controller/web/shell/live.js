// The live state, and the veil that covers the page as soon as the state stops coming.

import { setText } from "./dom.js";
import { _, duration, language } from "./i18n.js";
import { onSession, setSession, token } from "./session.js";

const SILENCE_MS = 2500;
const RETRY_MS = 1000;
const WATCH_MS = 200;
const RELAY_MS = 1200;
// More than two computers' clocks drift apart from one state to the next.
const DRIFT_MS = 1;

const veil = document.getElementById("veil");
const listeners = [];
let latest = null;
let heardAt = performance.now();
let connection = null;
let triedAt = 0;

// A browser allows six connections to a host, so its tabs share the stream of the one that connected first.
const tabs = new BroadcastChannel(`live-${language}`);
let rank = 0;
let streamToken;
let relayedAt = -Infinity;
tabs.addEventListener("message", ({ data }) => {
  relayedAt = performance.now();
  // A stream that began before the latest login would not tell of that login's end.
  const [theirsIsCurrent, oursIsCurrent] = [data.ownToken === token(), streamToken === token()];
  if (theirsIsCurrent === oursIsCurrent ? data.rank < rank : theirsIsCurrent) connection?.abort();
  if (!connection) take(data.event, data.ownToken);
});

/** The listener is called with each state, starting with the present one. */
export function onLive(listener) {
  listeners.push(listener);
  if (latest) listener(latest);
}

function take(event, ownToken) {
  // Another tab may have logged in afresh since this stream began.
  if (event.startsWith("event: session")) return token() === ownToken ? setSession(null) : connect();
  latest = JSON.parse(event.slice("data:".length, event.indexOf("\n")));
  heardAt = performance.now();
  // One page's mistake must not freeze the alarm strip.
  for (const listener of listeners) queueMicrotask(() => listener(latest));
  veil.hidden = true;
}

/** For one stream: whether an event has waited too long on its way, judged by the quickest so far. */
function backlogTest() {
  let leastLag = Infinity;
  return (event) => {
    const sentAt = event.match(/\n: (\d+) ms$/)?.[1];
    if (!sentAt) return false;
    const lag = performance.now() - Number(sentAt);
    leastLag = Math.min(leastLag + DRIFT_MS, lag);
    return lag - leastLag > SILENCE_MS;
  };
}

// Not EventSource, which hides the status of a refusal and gives up after one.
async function connect() {
  connection?.abort();
  const own = (connection = new AbortController());
  const ownToken = (streamToken = token());
  triedAt = performance.now();
  rank = Date.now() + Math.random();
  try {
    const response = await fetch("/api/v1/live?stamped=true", {
      headers: { "Accept-Language": language },
      signal: own.signal,
    });
    if (response.status === 401) return location.reload();
    if (!response.ok) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const isBacklog = backlogTest();
    for (let rest = "", chunk; !(chunk = await reader.read()).done;) {
      const events = (rest + chunk.value).split("\n\n");
      rest = events.pop();
      for (const event of events) {
        if (isBacklog(event)) continue;
        tabs.postMessage({ rank, event, ownToken });
        take(event, ownToken);
      }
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
  if (!document.hidden && (connection ? stalled : now - triedAt > RETRY_MS && now - relayedAt > RELAY_MS)) connect();
}

if ("locked" in document.documentElement.dataset) tabs.close();
else {
  connect();
  setInterval(watch, WATCH_MS);
  onSession(() => token() && connect());
  // A browser may freeze a hidden tab, which must then not be the one that holds the stream.
  document.addEventListener("visibilitychange", () => (document.hidden ? connection?.abort() : watch()));
}
