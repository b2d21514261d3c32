// A kiosk has no browser buttons of its own.

document.getElementById("print").addEventListener("click", () => print());
document.getElementById("back")?.addEventListener("click", () => (history.length > 1 ? history.back() : location.assign("/")));
