// The owner's page of sales. The days and the filter are in its address, and it keeps itself up to date.

import { offerMarks, offerSearch, showSale } from "./sale.js";
import { clearTakings, drawTakings } from "./takings.js";
import { offerTicks, showTicks, tickFor } from "./ticks.js";
import { dateAndTime, itemCount, money, written } from "../shared/amounts.js";
import { byId, element, hasChanged, newButton } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { followStation } from "../shared/owner.js";
import { Watch } from "../shared/requests.js";
import { addDays, today } from "../shared/station-time.js";

const POLL_MS = 5000;
const MARKS = { unmarked: "", paid: "Paid", void: "Void" };

// `from`, `to`, `status` and `total`, as the routes take them.
let chosen;
// The addresses of the pages from the newest to the one that is shown.
let trail;
let older = null;
// Of the shop's currency.
let decimals = 2;

const query = (fields) => new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
const days = () => ({ from: chosen.from, to: chosen.to });

const monthOf = (day) => ({ from: `${day.slice(0, 8)}01`, to: addDays(`${addDays(`${day.slice(0, 8)}01`, 31).slice(0, 8)}01`, -1) });

function daysOf({ value }) {
  if (value === "this month") return monthOf(today());
  return value === "last month" ? monthOf(addDays(monthOf(today()).from, -1)) : { from: value, to: value };
}

const alertOfList = alertAs("The sales cannot be shown.");
const alertOfSums = alertAs("The takings cannot be shown.");
// After a failure nothing is left that could pass for the answer.
const list = new Watch({
  load: async (get) => drawPage(await get(trail.at(-1))),
  settled(failure) {
    if (failure) byId("table").hidden = byId("no-rows").hidden = true;
    byId("table").ariaBusy = false;
    alertOfList(failure);
  },
  everyMs: POLL_MS,
  isCostly: true,
});
const sums = new Watch({
  load: async (get) => drawTotals(await get(`api/sales/totals?${query(days())}`)),
  settled(failure) {
    if (failure) clearTakings();
    alertOfSums(failure);
  },
  everyMs: POLL_MS,
  isCostly: true,
});

function row(sale) {
  const opener = newButton(() => showSale(sale.reference), "button", sale.reference);
  const cells = [
    element("td", "", tickFor(sale.reference), opener),
    element("td", "", dateAndTime(sale.local_time)),
    element("td", "", MARKS[sale.status]),
    element("td", "number", itemCount(sale.lines)),
    element("td", "number", money(sale.total, sale)),
  ];
  return element("tr", sale.status, ...cells);
}

function drawPage(page) {
  older = page.next;
  byId("newer").ariaDisabled = trail.length === 1;
  byId("older").ariaDisabled = !older;
  byId("table").hidden = page.sales.length === 0;
  byId("no-rows").hidden = page.sales.length > 0;
  if (hasChanged("rows", page.sales)) byId("rows").replaceChildren(...page.sales.map(row));
  showTicks();
}

function drawTotals(totals) {
  drawTakings(totals);
  decimals = totals.total.split(".")[1]?.length ?? 0;
  // Only the station knows its own today.
  for (const name of ["from", "to"]) {
    const day = ["today", "yesterday"].includes(chosen[name]) && chosen.from === chosen.to ? totals.from : chosen[name];
    if (document.activeElement !== byId(name)) byId(name).value = day.slice(0, 10);
  }
}

function turnPage() {
  older = null;
  byId("table").ariaBusy = true;
  list.ask();
}

function followAddress() {
  const given = new URLSearchParams(location.search);
  const otherwise = given.has("from") || given.has("to") ? "" : "today";
  chosen = { from: given.get("from") ?? otherwise, to: given.get("to") ?? otherwise, status: given.get("status") ?? "", total: given.get("total") ?? "" };
  for (const button of byId("days").querySelectorAll("button")) {
    button.ariaPressed = String(query(daysOf(button))) === String(query(days()));
  }
  byId("only-unmarked").checked = chosen.status === "unmarked";
  byId("any-total").hidden = !chosen.total;
  byId("any-total").firstChild.textContent = `Only sales of ${written(chosen.total || "0")} ✕`;
  byId("totals-file").href = `api/sales/totals.csv?${query({ ...days(), format: "spreadsheet" })}`;
  byId("csv").href = `api/sales.csv?${query(days())}`;
  byId("spreadsheet").href = `api/sales.csv?${query({ ...days(), format: "spreadsheet" })}`;
  trail = [`api/sales?${query(chosen)}`];
  turnPage();
  if (!hasChanged("days", days())) return;
  clearTakings();
  sums.ask();
}

function choose(changes) {
  history.pushState(null, "", `?${new URLSearchParams(Object.entries({ ...chosen, ...changes }).filter(([name, value]) => value || name !== "total"))}`);
  followAddress();
}

byId("days").addEventListener("click", ({ target }) => target.matches("button") && choose(daysOf(target)));
byId("days").addEventListener("change", () => {
  // A year that is half typed starts with a zero.
  const [from, to] = [byId("from").value, byId("to").value];
  if (!from.startsWith("0") && !to.startsWith("0")) choose({ from, to });
});
byId("only-unmarked").addEventListener("change", ({ target }) => choose({ status: target.checked ? "unmarked" : "" }));
byId("older").addEventListener("click", () => {
  if (!older) return;
  trail.push(older);
  turnPage();
});
byId("newer").addEventListener("click", () => {
  if (trail.length === 1) return;
  trail.pop();
  turnPage();
});
byId("any-total").firstChild.addEventListener("click", () => {
  byId("find").reset();
  choose({ total: "" });
});
for (const offer of [offerMarks, offerTicks]) offer(() => [list, sums].forEach((watch) => watch.ask()));
offerSearch((total) => choose({ total }), () => decimals);
addEventListener("popstate", followAddress);
followStation();
followAddress();
