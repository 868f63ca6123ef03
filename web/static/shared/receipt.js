// A receipt, for the shopper's screen, the owner's, and paper.

import { dateAndTime, money, reckoning } from "./amounts.js";
import { element } from "./common.js";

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
    "aria-label": "QR code for the till",
  });
  code.append(shape("rect", { width: side, height: side, fill: "#fff" }), shape("path", { d: runs.join("") }));
  return code;
}

function row(className, name, amount, detail) {
  const details = detail ? [element("small", "", detail)] : [];
  return element("li", className, element("bdi", "", name), element("span", "", amount), ...details);
}

export function drawReceipt(paper, receipt, locale) {
  const shop = { currency: receipt.currency, locale };
  const lines = receipt.lines.map((line) => row("", line.name, money(line.amount, shop), reckoning(line, shop)));
  paper.replaceChildren(
    ...receipt.heading.map((words) => element("p", "shop", words)),
    element("p", "", dateAndTime(receipt.time, locale)),
    element("ul", "", ...lines, row("sum", "Total", money(receipt.total, shop))),
    qrCode(receipt.qr),
    element("p", "", `Sale ${receipt.reference}`),
    element("p", "", "This is not a proof of payment."),
  );
}
