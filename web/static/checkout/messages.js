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
  currency: ["wait", _("Priced in another currency"), ASK],
  ambiguous: ["wait", _("Two products have this number"), _("Please scan its barcode.")],
  full: ["bad", _("The basket is full"), _("Please finish this basket, and then start another.")],
  most: ["bad", _("No more of this item"), _("Please finish this basket, and then start another.")],
  age: ["bad", _("Needs an age check"), `${_("It cannot be bought here.")} ${ASK}`],
  emptied: ["wait", _("The basket was emptied"), _("Please scan your items again.")],
  fault: ["bad", _("That did not count"), `${_("The scanner has a fault.")} ${ASK}`],
};
const AT_THE_TILL = _("Show this code at the till.");
const HOW_TO_PAY = {
  sale: AT_THE_TILL,
  barcodes: AT_THE_TILL,
  sepa: _("To pay, scan this code with your banking app."),
  link: _("To pay, scan this code with your phone."),
};

export const countedName = ({ name, quantity }) => (quantity > 1 ? `${quantity} × ${name}` : name);

// `dialogue` is what the shopper has open: its `id`, and the `offer` whose amount it takes.
export function wordsFor(message, screen, dialogue) {
  const { kind, name, item, quantity } = message;
  if (kind === "undone") {
    const left = ngettext("There is now {count} in the basket.", "There are now {count} in the basket.", quantity);
    return { tone: "good", title: _("Undone"), name, text: quantity ? left : _("It is out of the basket.") };
  }
  if (kind === "weigh" || kind === "heavy") return unweighed(name, screen, dialogue);
  if (kind !== "accepted") {
    const [tone, title, text] = REFUSALS[kind];
    return { tone, title, name, text };
  }
  if (screen.receipt) return notOnReceipt(name);
  const text = [amountOf(item, screen), ...extras(message, screen)].join(", ");
  return { tone: "good", title: screen.mode === "basket" ? _("Added") : "", name: countedName(item), text };
}

// To ask for the weight of another product than the keypad's would get it charged at that one's price.
function unweighed(name, screen, dialogue) {
  if (screen.receipt) return notCounted(name, _("Touch Done, and then scan it again."));
  if (!dialogue) return notCounted(name);
  if (dialogue.offer?.name !== name) return notCounted(name, _("Please scan it again afterwards."));
  return { tone: "wait", title: _("Sold by weight"), name, text: _("Please weigh it, and type the weight.") };
}

const notCounted = (name, text = _("No weight or count was entered.")) => ({ tone: "bad", title: _("That did not count"), name, text });

// Adds to any other words that the keypad has closed with no amount for that product.
export function withDropped(words, name) {
  if (!words || words.name === name) return notCounted(name);
  return { ...words, tone: words.tone === "bad" ? "bad" : "wait", text: `${words.text} · ${_("Not added: {name}", { name })}` };
}

export const closingIn = (seconds) => _("This closes in {seconds} s. Touch the screen to keep it open.", { seconds });

// A price checker's item may have a unit and no weight.
export const amountOf = (item, screen) => money(item.amount, screen) + (item.weight_unit && !item.weight ? `/${item.weight_unit}` : "");

// Beside the question whose the items are: those that it is not about.
export function besideQuestion({ own, questions_to_come: count }) {
  const text = count ? ngettext("{count} more question follows.", "{count} more questions follow.", count) : "";
  return { tone: own.length ? "good" : "", title: own.length ? _("Already yours") : "", name: own.map(countedName).join(", "), text };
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
export function hintFor({ receipt, lines }) {
  if (receipt?.status === "void") return { tone: "wait", title: _("Void"), text: _("Sale {reference}", receipt) };
  if (receipt && lines.length) return notOnReceipt(lines.at(-1).name);
  if (receipt) {
    // With no code, the owner's words stand in its place.
    const how = receipt.qr ? receipt.pay_text || HOW_TO_PAY[receipt.payment] : "";
    return { tone: "good", title: _("Thank you"), text: `${how} ${_("Sale {reference}", receipt)}`.trim() };
  }
  if (!lines?.length) return { tone: "", title: _("Scan an item"), text: _("or touch Undo to get the last one back.") };
  return { tone: "", title: _("Scan the next item"), text: _("or touch Finish when you have them all.") };
}
