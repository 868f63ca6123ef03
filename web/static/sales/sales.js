// The owner's list of sales. Its newest page keeps itself up to date.

import { dateAndTime, itemCount, money } from "../shared/amounts.js";
import { byId, element, getJson, setText } from "../shared/common.js";
import { drawReceipt } from "../shared/receipt.js";

const TIMEOUT_MS = 8000;
const REFRESH_MS = 5000;
const { locale } = byId("sales").dataset;

// The addresses of the pages from the newest to the one that is shown.
const trail = ["api/sales"];
let older = null;
let drawn = "";
let listHasFailed = false;

function row(sale) {
  const opener = element("button", "button", sale.reference);
  opener.addEventListener("click", () => showReceipt(sale.reference));
  const cells = [
    element("td", "", opener),
    element("td", "", dateAndTime(sale.time, locale)),
    element("td", "number", itemCount(sale.lines)),
    element("td", "number", money(sale.total, { currency: sale.currency, locale })),
  ];
  return element("tr", "", ...cells);
}

function drawPage(page) {
  older = page.next;
  byId("newer").ariaDisabled = trail.length === 1;
  byId("older").ariaDisabled = !older;
  byId("table").hidden = page.sales.length === 0;
  byId("no-rows").hidden = page.sales.length > 0;
  // A sale never changes, and rows that are left alone keep the focus.
  const references = page.sales.map((sale) => sale.reference).join();
  if (references !== drawn) byId("rows").replaceChildren(...page.sales.map(row));
  drawn = references;
}

async function load() {
  const address = trail.at(-1);
  try {
    const page = await getJson(address, TIMEOUT_MS);
    if (address === trail.at(-1)) drawPage(page);
    if (listHasFailed) setText("problem", "");
    listHasFailed = false;
  } catch (error) {
    listHasFailed = true;
    setText("problem", `The sales cannot be shown: ${error.message}`);
  }
}

async function showReceipt(reference) {
  try {
    const receipt = await getJson(`sales/${encodeURIComponent(reference)}/receipt`, TIMEOUT_MS);
    drawReceipt(byId("paper"), receipt, locale);
    setText("problem", "");
    byId("receipt").showModal();
  } catch (error) {
    setText("problem", `Sale ${reference} cannot be shown: ${error.message}`);
  }
}

byId("find").addEventListener("submit", (event) => {
  event.preventDefault();
  // A scanner types the whole QR code, and perhaps its colons as something else.
  const typed = byId("reference").value.replaceAll(" ", "");
  showReceipt(typed.match(/^SALE\D([0-9]+)/i)?.[1] ?? typed);
  byId("reference").select();
});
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
byId("print").addEventListener("click", () => print());
byId("close").addEventListener("click", () => byId("receipt").close());
setInterval(() => document.hidden || load(), REFRESH_MS);
load();
