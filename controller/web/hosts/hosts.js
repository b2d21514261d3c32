// The page of the host links. It asks again with every fourth live state, and so rests when the service is lost.

import { onClick, toast } from "../shell/actions.js";
import { api } from "../shell/api.js";
import { _ } from "../shell/i18n.js";
import { onLive } from "../shell/live.js";

const links = document.getElementById("links");
const test = document.getElementById("test-notification");
let shown = null;
let states = 0;

async function refresh() {
  const answer = await fetch("/hosts/links", { headers: { Accept: "text/html" } });
  const html = await answer.text();
  if (!answer.ok || html === shown) return;
  shown = html;
  links.replaceChildren(...new DOMParser().parseFromString(html, "text/html").body.children);
}

onLive(() => states++ % 4 || refresh().catch(() => null));

if (test)
  onClick(test, async () => {
    await api("POST", "/api/v1/hosts/notify/test");
    toast(_("The test is on its way. This page will show whether it was sent."));
  });
