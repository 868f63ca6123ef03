// The basket's lines. A row is kept and changed in place, so that a finger on it is not lost.

import { enable } from "./touch.js";
import { money, reckoning } from "../shared/amounts.js";
import { byId, element } from "../shared/common.js";
import { taxName } from "../shared/receipt.js";
import { _ } from "../shared/words.js";

const rows = new Map();

// A line that follows from others, and has no buttons.
export function plainRow(className, name, amount) {
  return element("li", `plain ${className}`, element("bdi", "what", name), " ", element("span", "amount", amount));
}

function fill(row, line, screen) {
  const part = (selector) => row.querySelector(selector);
  part(".name").textContent = line.name;
  part("small").textContent = reckoning(line, screen);
  part(".amount").textContent = money(line.amount, screen);
  part("b").textContent = line.quantity;
  part(".stepper").hidden = line.most === 1;
  enable(part("[name=fewer]"), line.quantity > 1);
  enable(part("[name=more]"), line.quantity < line.most);
  part("[name=fewer]").ariaLabel = _("One fewer: {name}", line);
  part("[name=more]").ariaLabel = _("One more: {name}", line);
  part("[name=remove]").ariaLabel = _("Remove {name}", line);
  row.classList.toggle("newest", line.id === screen.message?.line);
}

export function drawLines(screen) {
  const list = byId("lines");
  const scrolled = list.scrollTop;
  for (const row of list.querySelectorAll(".plain")) row.remove();
  for (const [id, row] of rows) {
    if (screen.lines.some((line) => line.id === id && line.name === row.querySelector(".name").textContent)) continue;
    row.remove();
    rows.delete(id);
  }
  screen.lines.forEach((line, place) => {
    if (!rows.has(line.id)) {
      const row = byId("line").content.firstElementChild.cloneNode(true);
      row.dataset.line = line.id;
      rows.set(line.id, row);
      list.insertBefore(row, list.children[place] ?? null);
    }
    fill(rows.get(line.id), line, screen);
  });
  for (const { id, deposit } of screen.lines.filter((line) => line.deposit)) {
    const name = `${_("Deposit")} ${reckoning(deposit, screen)}`.trim();
    rows.get(id).after(plainRow("deposit", name, money(deposit.amount, screen)));
  }
  for (const tax of screen.add_tax ? screen.taxes.filter((each) => each.rate) : []) {
    list.append(plainRow("tax", taxName(tax.rate), money(tax.tax, screen)));
  }
  list.scrollTop = scrolled;
}

export function reveal(lineId) {
  const row = rows.get(lineId);
  if (row?.nextElementSibling?.matches(".deposit")) row.nextElementSibling.scrollIntoView({ block: "nearest" });
  row?.scrollIntoView({ block: "nearest" });
}
