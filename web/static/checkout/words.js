// What the shopper is told of each item, as a tone, a headline and a sentence.

import { money } from "../shared/amounts.js";

const ASK = "Please ask a member of staff.";
const REFUSALS = {
  unknown: ["wait", "Unknown product", ASK],
  unpriced: ["wait", "No price", ASK],
  expired: ["bad", "Past its date", "Please hand it to a member of staff."],
  foreign: ["wait", "Not a product's barcode", "Look for another barcode on the pack."],
  label: ["bad", "This label is not valid", ASK],
  ambiguous: ["wait", "Two products have this number", "Please scan it, or ask a member of staff."],
  full: ["bad", "The basket is full", "Please finish it, and then start another."],
  most: ["bad", "No more of this item", "Please finish this basket, and then start another."],
  fault: ["bad", "That did not count", `The scanner has a fault. ${ASK}`],
};

export function wordsFor(message, screen) {
  const { kind, name, item } = message;
  if (kind !== "accepted") {
    const [tone, title, text] = REFUSALS[kind];
    return { tone, title, name, text };
  }
  if (screen.receipt) {
    return { tone: "wait", title: "Not on this receipt", name, text: "It has begun a new basket." };
  }
  return { tone: "good", title: screen.mode === "basket" ? "Added" : "", name, text: money(item.amount, screen) };
}

// For when there is nothing else to say.
export function hintFor({ receipt, lines }) {
  if (receipt) return { tone: "good", title: "Thank you", text: `Show this code at the till. Sale ${receipt.reference}` };
  if (!lines?.length) return { tone: "", title: "Scan an item", text: "or touch Undo to get the last one back." };
  return { tone: "", title: "Scan the next item", text: "or touch Finish when you have them all." };
}
