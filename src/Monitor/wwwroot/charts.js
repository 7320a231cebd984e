// Handles the pointer on a chart: it shows a readout on hover, and a drag asks the server for that stretch of time.

// A shorter drag is taken for a click.
const minDragPx = 6;

// The readout sits above and to the right of the pointer, and inside the window.
const readoutRightPx = 14;
const readoutUpPx = 34;
const windowMarginPx = 20;

const readout = addOverlay("readout");
const band = addOverlay("band");
let drag = null;

function addOverlay(id) {
  const overlay = document.createElement("div");
  overlay.id = id;
  overlay.hidden = true;
  document.body.append(overlay);
  return overlay;
}

function chartAt(event) {
  return event.target.closest?.(".chart > svg");
}

function shareOf(position, start, length) {
  return Math.min(1, Math.max(0, (position - start) / length));
}

function describeTime(chart, across) {
  const from = Date.parse(chart.dataset.from);
  const to = Date.parse(chart.dataset.to);
  const time = new Date(from + across * (to - from));
  return `${time.toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

function describeValue(chart, down) {
  const { low, high, chances } = chart.dataset;
  const value = high - down * (high - low);
  if (chances === undefined) return Number(value.toPrecision(4));

  // On a chart of probabilities the axis holds their logarithms.
  const percent = 100 * 10 ** Math.min(0, value);
  return `${Number(percent.toPrecision(2))}%`;
}

function describe(chart, across, down) {
  const time = describeTime(chart, across);
  const hasValueAxis = chart.dataset.low !== undefined;
  return hasValueAxis ? `${time} · ${describeValue(chart, down)}` : time;
}

function endDrag() {
  drag = null;
  band.hidden = true;
}

document.addEventListener("pointerdown", event => {
  const chart = chartAt(event);
  if (chart && event.button === 0) drag = { chart, x: event.clientX };
});

document.addEventListener("pointermove", event => {
  const chart = drag?.chart ?? chartAt(event);
  readout.hidden = !chart;
  if (!chart) return;

  const box = chart.getBoundingClientRect();
  const x = Math.min(box.right, Math.max(box.left, event.clientX));
  readout.textContent = describe(chart, shareOf(x, box.left, box.width), shareOf(event.clientY, box.top, box.height));
  readout.style.left = `${Math.min(x + readoutRightPx, innerWidth - readout.offsetWidth - windowMarginPx)}px`;
  readout.style.top = `${event.clientY - readoutUpPx}px`;
  if (drag) {
    band.hidden = false;
    band.style.left = `${Math.min(x, drag.x)}px`;
    band.style.width = `${Math.abs(x - drag.x)}px`;
    band.style.top = `${box.top}px`;
    band.style.height = `${box.height}px`;
  }
});

document.addEventListener("pointerup", event => {
  const field = drag?.chart.parentElement?.querySelector("input");
  if (field && Math.abs(event.clientX - drag.x) >= minDragPx) {
    const box = drag.chart.getBoundingClientRect();
    const start = shareOf(Math.min(drag.x, event.clientX), box.left, box.width);
    const end = shareOf(Math.max(drag.x, event.clientX), box.left, box.width);
    field.value = `${start} ${end}`;
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
  endDrag();
});

document.addEventListener("pointercancel", endDrag);
