// This browser's login. The cookie lets it read; a change needs the same token sent as a header.

const COOKIE = "simon3m_session";
const changes = new EventTarget();

export function token() {
  return document.cookie.match(new RegExp(`(?:^|; )${COOKIE}=([^;]+)`))?.[1];
}

/** `{ name, role }`, or `null`. */
export function currentUser() {
  return token() ? JSON.parse(localStorage.getItem("user")) : null;
}

/** Keep the answer to a login, or with `null`, forget it. */
export function setSession(session) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${COOKIE}=${session?.token ?? "; Max-Age=0"}; Path=/; SameSite=Strict${secure}`;
  localStorage.setItem("user", JSON.stringify(session && { name: session.name, role: session.role }));
  changes.dispatchEvent(new Event("change"));
}

export function onSession(listener) {
  changes.addEventListener("change", listener);
}
