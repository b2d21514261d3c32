// What every page does: the alarm strip, the clock, the menu and the login button.

import { onClick } from "./actions.js";
import { api, logIn, send } from "./api.js";
import { beep, isMute } from "./beep.js";
import { confirmAction, openDialog } from "./dialogs.js";
import { el, redraw, setText } from "./dom.js";
import { _, when } from "./i18n.js";
import "./keyboard.js";
import { onLive } from "./live.js";
import { alarmText, PRIORITY_WORDS, priorityMark, tankName, tankPage } from "./priority.js";
import { currentUser, onSession, setSession } from "./session.js";

const YEAR_S = 365 * 86400;
const REMINDERS_MS = 60_000;
const FLASH_MS = 500;
const SOUND_STARTS_MS = 1500;
const root = document.documentElement;
const byId = (id) => document.getElementById(id);

function showAlarms(alarms) {
  // An acknowledged alarm must not hide a new one of a lower priority.
  const first = alarms.find((alarm) => alarm.active && !alarm.acknowledged) ?? alarms[0];
  if (first?.active) byId("alarm-strip").dataset.priority = first.priority;
  else delete byId("alarm-strip").dataset.priority;
  byId("first-alarm").href = first?.tank ? tankPage(first.tank) : "/alarms";
  redraw(byId("first-alarm"), first ?? null, () => {
    if (!first) return _("No alarms");
    const text = [first.tank && tankName(first.tank), alarmText(first)];
    return [
      priorityMark(first),
      el("span", {}, text.filter(Boolean).join(" · ")),
      el("time", {}, when(first.since, "time")),
    ];
  });
  redraw(byId("alarm-counts"), alarms, () =>
    Object.keys(PRIORITY_WORDS).map((priority) => {
      const group = alarms.filter((alarm) => alarm.priority === priority);
      const summary = {
        priority,
        active: group.some((a) => a.active),
        acknowledged: group.every((a) => a.acknowledged),
      };
      return group.length > 0 && priorityMark(summary, String(group.length));
    }),
  );
}

onLive(({ time, tanks, alarms }) => {
  setText(byId("clock"), when(time, "time"));
  showAlarms(alarms);
  const horn = tanks.some((tank) => tank.horn);
  byId("silence").hidden = !horn;
  if (horn) beep();
  // The sound takes a moment to start even where it is allowed.
  byId("allow-sound").hidden = !isMute() || performance.now() < SOUND_STARTS_MS;
  const isolated = tanks.filter((tank) => tank.isolation).map((tank) => tank.id);
  byId("isolated").hidden = !isolated.length;
  setText(
    byId("isolated"),
    _("Isolated, with no overfill protection: {tanks}", { tanks: isolated.map(tankName).join(", ") }),
  );
});

// A CSS animation would be worked out anew for every frame, and marks that came at different times would be out of step.
if (!matchMedia("(prefers-reduced-motion: reduce)").matches) setInterval(() => root.toggleAttribute("data-flash"), FLASH_MS);

onClick(byId("silence"), () => api("POST", "/api/v1/silence"));

async function refreshReminders() {
  const fragment = await send("GET", "/reminders").catch(() => null);
  // The service's own template has escaped whatever users wrote.
  if (fragment) byId("reminders").innerHTML = await fragment.text();
}
if (byId("reminders")) setInterval(refreshReminders, REMINDERS_MS);

function showUser() {
  setText(byId("user").querySelector("span"), currentUser()?.name ?? _("Log in"));
}

onClick(byId("user"), async () => {
  const user = currentUser();
  if (!user) return (await logIn()) && "locked" in root.dataset && location.reload();
  const body = user.role === "engineer" ? _("Logged in as an engineer.") : _("Logged in as an operator.");
  if (await confirmAction({ title: user.name, body, action: _("Log out") })) {
    await send("DELETE", "/api/v1/session").catch(() => null);
    setSession(null);
  }
});
onSession(showUser);
showUser();
if ("locked" in root.dataset) setSession(null);
const loginToView = byId("log-in-to-view");
if (loginToView) {
  onClick(loginToView, async () => (await logIn(document.querySelector("main h2").textContent)) && location.reload());
  // A locked panel comes to this page by itself; anyone else has just asked for another.
  if (!("locked" in root.dataset)) loginToView.click();
}

byId("open-menu").addEventListener("click", () =>
  byId("menu").open ? byId("menu").close() : openDialog(byId("menu")),
);
for (const button of document.querySelectorAll("[data-language]")) {
  button.addEventListener("click", () => {
    document.cookie = `simon3m_language=${button.dataset.language}; Path=/; Max-Age=${YEAR_S}; SameSite=Strict`;
    location.reload();
  });
}
byId("night").ariaPressed = String(root.dataset.theme === "night");
byId("night").addEventListener("click", () => {
  root.dataset.theme = root.dataset.theme === "night" ? "day" : "night";
  localStorage.setItem("theme", root.dataset.theme);
  byId("night").ariaPressed = String(root.dataset.theme === "night");
});

new ResizeObserver(() => root.style.setProperty("--top-height", `${byId("top").offsetHeight}px`)).observe(
  byId("top"),
);
