// The owner's page of sales. The days and the filter are in its address, and it keeps itself up to date.

import { offerMarks, showSale } from "./sale.js";
import { drawTakings } from "./takings.js";
import { dateAndTime, itemCount, money } from "../shared/amounts.js";
import { byId, element, getJson, setText } from "../shared/common.js";

// The sums of several years may take a small board this long.
const TIMEOUT_MS = 30000;
const REFRESH_MS = 5000;
const MARKS = { unmarked: "", paid: "Paid", void: "Void" };

// `from`, `to` and `status`, as the routes take them.
let chosen;
// The addresses of the pages from the newest to the one that is shown.
let trail;
let older = null;
let drawn = {};
let loads = 0;
let isLoading = false;
let hasFailed = false;

const query = (fields) => new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
const days = () => ({ from: chosen.from, to: chosen.to });

function row(sale) {
  const opener = element("button", "button", sale.reference);
  opener.addEventListener("click", () => showSale(sale.reference));
  const cells = [
    element("td", "", opener),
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
  // Rows that are left alone keep the focus.
  if (hasChanged("rows", page.sales)) byId("rows").replaceChildren(...page.sales.map(row));
}

function drawTotals(totals) {
  if (!hasChanged("totals", totals)) return;
  drawTakings(totals);
  // Only the station knows its own today.
  for (const name of ["from", "to"]) {
    const day = ["today", "yesterday"].includes(chosen[name]) && chosen.from === chosen.to ? totals.from : chosen[name];
    if (document.activeElement !== byId(name)) byId(name).value = day.slice(0, 10);
  }
}

function hasChanged(part, content) {
  const before = drawn[part];
  drawn[part] = JSON.stringify(content);
  return drawn[part] !== before;
}

// A long period is slow to add up, so a refresh does that only for today, or if the list has changed.
async function load({ isRefresh = false } = {}) {
  const [turn, rows] = [++loads, drawn.rows];
  isLoading = true;
  try {
    const page = await getJson(trail.at(-1), TIMEOUT_MS);
    if (turn !== loads) return;
    drawPage(page);
    if (!isRefresh || hasFailed || chosen.from === "today" || rows !== drawn.rows) {
      const totals = await getJson(`api/sales/totals?${query(days())}`, TIMEOUT_MS);
      if (turn !== loads) return;
      drawTotals(totals);
    }
    if (hasFailed) setText("problem", "");
    hasFailed = false;
  } catch (error) {
    if (turn !== loads) return;
    hasFailed = true;
    setText("problem", `The sales cannot be shown: ${error.message}`);
    clear(); // The last sums are not those of these days.
  }
  isLoading = false;
}

function clear() {
  drawn = {};
  for (const figure of byId("takings").querySelectorAll("dd")) figure.textContent = "–";
  for (const id of ["table", "by-rate", "by-product", "other-currencies"]) byId(id).hidden = true;
}

function followAddress() {
  const given = new URLSearchParams(location.search);
  const otherwise = given.has("from") || given.has("to") ? "" : "today";
  chosen = { from: given.get("from") ?? otherwise, to: given.get("to") ?? otherwise, status: given.get("status") ?? "" };
  for (const button of byId("days").querySelectorAll("button")) {
    button.ariaPressed = chosen.from === button.value && chosen.to === button.value;
  }
  byId("only-unmarked").checked = chosen.status === "unmarked";
  byId("csv").href = `api/sales.csv?${query(days())}`;
  byId("spreadsheet").href = `api/sales.csv?${query({ ...days(), format: "spreadsheet" })}`;
  trail = [`api/sales?${query(chosen)}`];
  drawn.totals = null;
  load();
}

function choose(changes) {
  history.pushState(null, "", `?${new URLSearchParams({ ...chosen, ...changes })}`);
  followAddress();
}

byId("days").addEventListener("click", ({ target }) => target.matches("button") && choose({ from: target.value, to: target.value }));
byId("days").addEventListener("change", () => {
  // A year that is half typed starts with a zero.
  const [from, to] = [byId("from").value, byId("to").value];
  if (!from.startsWith("0") && !to.startsWith("0")) choose({ from, to });
});
byId("only-unmarked").addEventListener("change", ({ target }) => choose({ status: target.checked ? "unmarked" : "" }));
byId("older").addEventListener("click", () => {
  if (!older) return;
  trail.push(older);
  older = null;
  load();
});
byId("newer").addEventListener("click", () => {
  if (trail.length === 1) return;
  trail.pop();
  load();
});
offerMarks(load);
addEventListener("popstate", followAddress);
setInterval(() => document.hidden || isLoading || load({ isRefresh: true }), REFRESH_MS);
followAddress();
