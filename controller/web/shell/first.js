// A classic script, so that it runs before the first paint and a night screen never flashes white.
document.documentElement.dataset.theme =
  localStorage.getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day");

// A control shows only once the page's modules have run, so that no press is lost on a slow computer.
document.documentElement.toggleAttribute("data-loading", true);
document.addEventListener("DOMContentLoaded", () => document.documentElement.removeAttribute("data-loading"));
