// Scans over time. Each bar is a button that narrows the period to its own.

import { byId, counted, element, newButton } from "../shared/common.js";
import { addDays, format } from "../shared/station-time.js";

const STYLES = {
  minute: { hour: "numeric", minute: "2-digit" },
  hour: { hour: "numeric" },
  day: { month: "short", day: "numeric" },
  month: { year: "numeric", month: "short" },
  year: { year: "numeric" },
};
// As many as fit under one row of bars.
const MOST_LABELS = 6;
const DAY = "2026-03-31".length;
const MINUTE = "2026-03-31T14:00".length;

export function showChart({ unit, bars }, narrow) {
  const most = Math.max(...bars.map((bar) => bar.count));
  const step = Math.ceil(bars.length / MOST_LABELS);
  const focused = [...byId("chart").children].indexOf(document.activeElement);
  // When the clocks go back, only its offset tells one hour from the next.
  const needsOffset = new Set(bars.flatMap((bar) => [offsetOf(bar.from), offsetOf(bar.to)])).size > 1;
  const buttons = bars.map((bar, place) => {
    const label = format(bar.from, STYLES[unit]);
    const fill = element("i", "");
    fill.style.height = `${(100 * bar.count) / most}%`;
    const button = newButton(() => narrow(periodOf(bar, needsOffset)), "", fill, element("span", place % step ? "between" : "", label));
    button.disabled = bar.count === 0;
    button.ariaLabel = button.title = `${label}: ${counted(bar.count, "scan")}`;
    return button;
  });
  byId("chart").replaceChildren(...buttons);
  buttons[Math.min(focused, buttons.length - 1)]?.focus();
}

const offsetOf = (local) => local.slice(-"+02:00".length);

function periodOf({ from, to }, needsOffset) {
  if ([from, to].every((local) => local.includes("T00:00:00"))) {
    return { from: from.slice(0, DAY), to: addDays(to.slice(0, DAY), -1) };
  }
  const short = (local) => (needsOffset ? local : local.slice(0, MINUTE));
  return { from: short(from), to: short(to) };
}
