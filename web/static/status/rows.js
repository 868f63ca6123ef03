// The rows of the history's two tables: scans, and totals by product.

import { element, foldedCode, gs1Facts, newButton, percent, visible } from "../shared/common.js";
import { namingOffer } from "./naming.js";
import { momentText } from "../shared/station-time.js";

// Why the kiosk did not sell an item: see appliance/checkout/selling/item.py.
const REFUSALS = {
  unknown: "not in the product list",
  unpriced: "it has no price",
  expired: "past its expiry date",
  foreign: "not a product’s code",
  label: "its label’s price or weight is not valid",
  currency: "its label’s price is in another currency",
  ambiguous: "two products have this number",
  full: "the basket is full",
  most: "too many of it in the basket",
  fault: "the kiosk had a fault",
  age: "it has an age limit",
  weigh: "it is sold by weight",
};

const signed = (number) => `${number < 0 ? "−" : "+"}${Math.abs(number).toLocaleString()}`;

// What became of the item, in pairs of label and value.
export function outcome(scan) {
  if (scan.refused) return [["Refused:", REFUSALS[scan.refused] ?? scan.refused]];
  if (scan.undoes) return [[`Takes back no. ${scan.undoes}:`, signed(scan.quantity)]];
  return scan.quantity === undefined ? [] : [["Stock", signed(scan.quantity)]];
}

export function scanRow(scan) {
  const time = element("time", "", momentText(scan.local_time));
  time.dateTime = scan.time;
  time.title = scan.local_time;
  const facts = [
    ...gs1Facts(scan).map((fact) => element("span", "", fact.join(" "))),
    ...outcome(scan).map((fact) => element("span", scan.refused ? "refused" : "", fact.join(" "))),
  ];
  const more = facts.length ? [element("small", "", ...facts)] : [];
  return element(
    "tr",
    "",
    element("td", "id", scan.id),
    element("td", "code", nameOf(scan), ...foldedCode(scan), ...more, scan.name ? "" : namingOffer(scan.text, scan.gtin)),
    element("td", "type", scan.symbology),
    element("td", "confidence", percent(scan.confidence)),
    element("td", "when", time),
  );
}

export function totalRow(total, pick) {
  const button = newButton(() => pick(total), "", nameOf(total), element("span", "number", visible(total.code)));
  const stock = total.quantity === undefined ? "" : element("small", "", `Stock ${signed(total.quantity)}`);
  const naming = total.name ? "" : namingOffer(total.code, total.gtin);
  return element("tr", "", element("td", "code", button, naming), element("td", "count", total.count.toLocaleString(), stock));
}

function nameOf({ name }) {
  if (!name) return "";
  const shown = element("bdi", "name", visible(name));
  shown.title = shown.textContent; // A long one is cut short.
  return shown;
}
