// A receipt, for the shopper's screen, the owner's, and paper.

import { dateAndTime, money, rate, reckoning } from "./amounts.js";
import { element } from "./common.js";
import { _ } from "./words.js";

const SVG = "http://www.w3.org/2000/svg";
// Modules of white that a QR code needs on each side.
const QUIET = 4;

function shape(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export function qrCode(rows) {
  const side = rows.length + 2 * QUIET;
  const runs = rows.flatMap((row, y) =>
    [...row.matchAll(/1+/g)].map((run) => `M${run.index + QUIET} ${y + QUIET}h${run[0].length}v1h-${run[0].length}z`),
  );
  const code = shape("svg", {
    class: "qr",
    viewBox: `0 0 ${side} ${side}`,
    "shape-rendering": "crispEdges",
    role: "img",
    "aria-label": _("QR code"),
  });
  code.append(shape("rect", { width: side, height: side, fill: "#fff" }), shape("path", { d: runs.join("") }));
  return code;
}

function row(className, name, amount, detail) {
  const details = detail ? [element("small", "", detail)] : [];
  return element("li", className, element("bdi", "", name), element("span", "", amount), ...details);
}

function lineRow(line, receipt) {
  const details = [reckoning(line, receipt), line.tax_rate && taxName(line.tax_rate)].filter(Boolean).join(", ");
  const [kind, name] = line.deposit_for ? ["deposit", _("Deposit")] : ["", line.name];
  return row(kind, name, money(line.amount, receipt), details);
}

export const taxName = (perCent) => _("Tax {rate}", { rate: rate(perCent) });

function taxTable(receipt) {
  const cells = (tag, texts) => element("tr", "", ...texts.map((text) => element(tag, "", text)));
  const rows = receipt.taxes.map((tax) => {
    const amounts = [tax.net, tax.tax, tax.gross].map((amount) => money(amount, receipt));
    return cells("td", [tax.rate ? rate(tax.rate) : "–", ...amounts]);
  });
  return element("table", "taxes", cells("th", [_("Rate"), _("Net"), _("Tax"), _("Gross")]), ...rows);
}

// In words, for a receipt that has no code or has the owner's own.
export function howToPay({ status, total, pay_text: own, qr }) {
  if (status !== "unmarked" || !Number(total)) return "";
  return own || (qr ? "" : _("Please ask a member of staff how to pay."));
}

export function drawReceipt(paper, receipt) {
  const added = receipt.tax_added ? receipt.taxes.filter((tax) => tax.rate) : [];
  const rows = [
    ...receipt.lines.map((line) => lineRow(line, receipt)),
    ...added.map((tax) => row("", taxName(tax.rate), money(tax.tax, receipt))),
    row("sum", _("Total"), money(receipt.total, receipt)),
  ];
  const paragraph = (className, words) => words && element("p", className, words);
  const age = receipt.min_age && _("Cashier: check that the customer is {age} or over.", { age: receipt.min_age });
  const [payee, iban] = receipt.account ?? [];
  const parts = [
    ...receipt.heading.map((words) => element("p", "shop", words)),
    paragraph("", dateAndTime(receipt.local_time)),
    paragraph("stamp", receipt.status === "void" ? _("Void") : age),
    element("ul", "", ...rows),
    receipt.taxes.length && taxTable(receipt),
    paragraph("how", howToPay(receipt)),
    receipt.qr && qrCode(receipt.qr),
    paragraph("", payee),
    paragraph("", iban?.replace(/.{4}(?!$)/g, "$& ")),
    paragraph("", _("Sale {reference}", receipt)),
    paragraph("", _("This is not a proof of payment.")),
  ];
  paper.replaceChildren(...parts.filter(Boolean));
}
