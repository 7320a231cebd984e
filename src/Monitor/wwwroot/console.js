// The server draws every screen. This file does what it cannot: it notices a silent server, and moves the focus.
import "./charts.js";

// The server sends a heartbeat every second. Without one, the screen is marked as frozen and later reloaded.
const frozenAfterMs = 10_000;
const reloadAfterMs = 45_000;
const checkIntervalMs = 1000;
const retryMs = 2000;

const banner = document.getElementById("lost");
let lastHeartbeat = performance.now();
let isDisconnected = false;

function pause(ms) {
  return new Promise(resolve => setTimeout(resolve, ms));
}

async function isServerUp() {
  try {
    const response = await fetch("healthz");
    return response.ok;
  } catch {
    return false;
  }
}

function showConnection() {
  const silenceMs = performance.now() - lastHeartbeat;
  const isSilent = silenceMs >= frozenAfterMs && document.querySelector("[data-beat]") !== null;
  const lastUpdate = new Date(Date.now() - silenceMs).toISOString().slice(11, 19);
  banner.hidden = !isDisconnected && !isSilent;
  banner.lastElementChild.textContent = banner.hidden ? "" : `Last update ${lastUpdate} UTC. Trying again…`;
  document.body.classList.toggle("frozen", !banner.hidden);
}

// A control-room screen is left alone for days, so it never gives up. A server that has restarted needs a new page.
async function reconnect() {
  if (isDisconnected) return;
  isDisconnected = true;
  showConnection();
  while (isDisconnected) {
    try {
      if (await Blazor.reconnect()) return;
      if (await isServerUp()) return location.reload();
    } catch {
      // The server is still away.
    }
    await pause(retryMs);
  }
}

new MutationObserver(() => {
  lastHeartbeat = performance.now();
  if (!banner.hidden) showConnection();
}).observe(document.body, { subtree: true, attributeFilter: ["data-beat"] });
setInterval(showConnection, checkIntervalMs);

// A screen that died on the server sends nothing more, though the connection stays up.
setInterval(async () => {
  const isDead = !isDisconnected && !banner.hidden && performance.now() - lastHeartbeat > reloadAfterMs;
  if (isDead && (await isServerUp())) location.reload();
}, frozenAfterMs);

// Only a script can open a dialog as modal, so the server asks for it with an attribute.
new MutationObserver(changes => {
  for (const { target: dialog } of changes) {
    if (!dialog.hasAttribute("data-open")) dialog.close();
    else if (!dialog.open) dialog.showModal();
  }
}).observe(document.body, { subtree: true, attributeFilter: ["data-open"] });

document.addEventListener("click", event => {
  if (event.target.closest("[data-skip]")) document.querySelector("main").focus();
});

Blazor.start({
  circuit: {
    reconnectionHandler: {
      onConnectionDown: reconnect,
      onConnectionUp: () => {
        isDisconnected = false;
      },
    },
  },
});
