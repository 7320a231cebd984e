// This runs before the first paint, so that a dark room never gets a white flash.
document.documentElement.dataset.theme = localStorage.getItem("sparewatch.theme") ?? "";

document.addEventListener("click", event => {
  if (!event.target.closest("[data-theme-switch]")) return;

  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : prefersDark;
  root.dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem("sparewatch.theme", root.dataset.theme);
});
