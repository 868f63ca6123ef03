// What the shopper is told of each item, as a tone, a headline and a sentence.

import { money } from "../shared/amounts.js";
import { ASK } from "../shared/kiosk-link.js";
import { _, ngettext } from "../shared/words.js";

const REFUSALS = {
  unknown: ["wait", _("Unknown product"), ASK],
  unpriced: ["wait", _("No price"), ASK],
  expired: ["bad", _("Past its date"), _("Please hand it to a member of staff.")],
  foreign: ["wait", _("Not a product's barcode"), _("Look for another barcode on the pack.")],
  label: ["bad", _("This label is not valid"), ASK],
  ambiguous: ["wait", _("Two products have this number"), _("Please scan its barcode.")],
  full: ["bad", _("The basket is full"), _("Please finish this basket, and then start another.")],
  most: ["bad", _("No more of this item"), _("Please finish this basket, and then start another.")],
  age: ["bad", _("Needs an age check"), `${_("It cannot be bought here.")} ${ASK}`],
  weigh: ["wait", _("Sold by weight"), _("Please weigh it, and type the weight.")],
  fault: ["bad", _("That did not count"), `${_("The scanner has a fault.")} ${ASK}`],
};
const AT_THE_TILL = _("Show this code at the till.");
const HOW_TO_PAY = {
  sale: AT_THE_TILL,
  barcodes: AT_THE_TILL,
  sepa: _("To pay, scan this code with your banking app."),
  link: _("To pay, scan this code with your phone."),
};

export function wordsFor(message, screen) {
  const { kind, name, item, quantity } = message;
  if (kind === "undone") {
    const left = ngettext("There is now {count} in the basket.", "There are now {count} in the basket.", quantity);
    return { tone: "good", title: _("Undone"), name, text: quantity ? left : _("It is out of the basket.") };
  }
  if (kind === "weigh" && screen.receipt) return notOnReceipt(name);
  if (kind !== "accepted") {
    const [tone, title, text] = REFUSALS[kind];
    return { tone, title, name, text };
  }
  if (screen.receipt) return notOnReceipt(name);
  const text = [money(item.amount, screen), ...extras(message, screen)].join(", ");
  return { tone: "good", title: screen.mode === "basket" ? _("Added") : "", name, text };
}

// To ask for the weight of another product than the keypad's would get it charged at that one's price.
export function wordsInDialogue(message, screen, asked) {
  if (!message.offer || message.offer.key === asked) return wordsFor(message, screen);
  return { tone: "bad", title: _("That did not count"), name: message.name, text: _("Please scan it again afterwards.") };
}

// What comes on top of an accepted item's price.
export function extras({ item, deposit }, screen) {
  const parts = [
    deposit && _("plus {amount} deposit", { amount: money(deposit.amount, screen) }),
    screen.add_tax && Number(item.tax_rate) > 0 && _("plus tax"),
  ];
  return parts.filter(Boolean);
}

function notOnReceipt(name) {
  return { tone: "wait", title: _("Not on this receipt"), name, text: _("Touch Done to go on to a new basket.") };
}

// For when there is nothing else to say.
export function hintFor({ receipt, lines, unclaimed }) {
  if (receipt && unclaimed.length) return notOnReceipt(unclaimed.at(-1).name);
  if (receipt) {
    // With no code, the owner's words stand in its place.
    const how = receipt.qr ? receipt.pay_text || HOW_TO_PAY[receipt.payment] : "";
    return { tone: "good", title: _("Thank you"), text: `${how} ${_("Sale {reference}", receipt)}`.trim() };
  }
  if (!lines?.length) return { tone: "", title: _("Scan an item"), text: _("or touch Undo to get the last one back.") };
  return { tone: "", title: _("Scan the next item"), text: _("or touch Finish when you have them all.") };
}
