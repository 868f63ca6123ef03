// The basket's lines. A row is kept and changed in place, so that a finger on it is not lost.

import { money, reckoning } from "../shared/amounts.js";
import { byId } from "../shared/common.js";

const rows = new Map();

export const enable = (button, enabled) => button.setAttribute("aria-disabled", !enabled);

function fill(row, line, screen) {
  const part = (selector) => row.querySelector(selector);
  part(".name").textContent = line.name;
  part("small").textContent = reckoning(line, screen);
  part(".amount").textContent = money(line.amount, screen);
  part("b").textContent = line.quantity;
  part(".stepper").hidden = line.most === 1;
  enable(part("[name=fewer]"), line.quantity > 1);
  enable(part("[name=more]"), line.quantity < line.most);
  const labels = { fewer: "One fewer:", more: "One more:", remove: "Remove" };
  for (const button of row.querySelectorAll("button")) button.ariaLabel = `${labels[button.name]} ${line.name}`;
  row.classList.toggle("newest", line.id === screen.message?.line);
}

// True if a line has gone or come back, so that others have moved.
export function drawLines(screen) {
  const list = byId("lines");
  let moved = false;
  for (const [id, row] of rows) {
    if (screen.lines.some((line) => line.id === id)) continue;
    row.remove();
    rows.delete(id);
    moved = true;
  }
  screen.lines.forEach((line, place) => {
    if (!rows.has(line.id)) {
      const row = byId("line").content.firstElementChild.cloneNode(true);
      row.dataset.line = line.id;
      rows.set(line.id, row);
      moved ||= place < list.children.length;
      list.insertBefore(row, list.children[place] ?? null);
    }
    fill(rows.get(line.id), line, screen);
  });
  return moved;
}

export function reveal(lineId) {
  rows.get(lineId)?.scrollIntoView({ block: "nearest" });
}
