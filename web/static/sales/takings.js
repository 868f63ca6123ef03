// The sums of the chosen days.

import { money, rate, weight } from "../shared/amounts.js";
import { byId, counted, element, hasChanged, setText } from "../shared/common.js";

function fill(id, rows) {
  byId(id).hidden = rows.length === 0;
  const cells = (texts) => element("tr", "", ...texts.map((text) => element("td", "", element("bdi", "", text))));
  byId(id).querySelector("tbody").replaceChildren(...rows.map(cells));
}

export function clearTakings() {
  hasChanged("takings", null);
  for (const figure of byId("takings").querySelectorAll("dd")) figure.textContent = "–";
  for (const id of ["by-rate", "by-product", "other-currencies"]) byId(id).hidden = true;
}

export function drawTakings(totals) {
  if (!hasChanged("takings", totals)) return;
  const amount = (decimal) => money(decimal, totals);
  setText("sum-total", amount(totals.total));
  setText("sum-sales", totals.sales.toLocaleString());
  for (const status of ["unmarked", "void"]) {
    const { sales, total } = totals[status];
    byId(`sum-${status}`).replaceChildren(amount(total), " ", element("small", "", counted(sales, "sale")));
  }
  setText("sum-abandoned", totals.abandoned.toLocaleString());

  const others = totals.other_currencies.map((sums) => `${money(sums.total, sums)} from ${counted(sums.sales, "sale")}`);
  byId("other-currencies").hidden = others.length === 0;
  setText("other-currencies", `Not in these sums, because the currency was another: ${others.join("; ")}.`);

  const taxes = totals.taxes.some((tax) => tax.rate) ? totals.taxes : [];
  const taxRow = (tax) => [tax.rate ? rate(tax.rate) : "No rate", ...[tax.net, tax.tax, tax.gross].map(amount)];
  fill("by-rate", taxes.map(taxRow));
  const sold = (product) => (product.weight ? weight(product) : product.quantity.toLocaleString());
  const products = totals.products.map((product) => [product.name, sold(product), amount(product.amount)]);
  fill("by-product", Number(totals.added_tax) ? [...products, ["Added tax", "", amount(totals.added_tax)]] : products);
}
