// Draws the parts of the shopper's page. Which of them is shown is for checkout.js to say.

import { plainRow } from "./lines.js";
import { amountOf, closingIn, countedName, extras } from "./messages.js";
import { enable } from "./touch.js";
import { itemCount, money, reckoning, weight } from "../shared/amounts.js";
import { byId, element, setText } from "../shared/common.js";
import { drawReceipt, howToPay, qrCode } from "../shared/receipt.js";
import { _, ngettext } from "../shared/words.js";

// Characters of a name that fit at the price checker's largest size.
const SHORT_NAME = 40;

// Each takes the screen, the words that are to be said, and those of any fault of the station.
export const VIEWS = {
  notice(_screen, { tone, title, name, text }) {
    byId("notice").dataset.tone = tone;
    setText("notice-title", title);
    setText("notice-name", name ?? "");
    setText("notice-text", text);
  },
  idle(screen) {
    setText("idle-title", screen.mode === "price" ? _("Scan an item for its price") : _("Scan an item"));
  },
  price(screen) {
    const { item } = screen.message;
    setText("price-name", item.name);
    byId("price-name").classList.toggle("long", item.name.length > SHORT_NAME);
    setFigure("price-amount", amountOf(item, screen));
    setText("price-reckoning", [reckoning(item, screen), ...extras(screen.message, screen)].filter(Boolean).join(", "));
  },
  basket(screen, words) {
    const count = itemCount(screen.lines);
    drawBar(byId("basket-bar"), words);
    setText("count", ngettext("Total, {count} item", "Total, {count} items", count));
    setFigure("total", money(screen.total, screen));
    enable(byId("undo"), screen.can_undo);
    enable(byId("finish"), count > 0);
  },
  receipt(screen, words, trouble) {
    const fault = trouble ? `${trouble.title}. ${trouble.text}` : "";
    drawBar(byId("receipt-bar"), words);
    setText("receipt-note", screen.closes_in === null ? fault : closingIn(screen.closes_in));
  },
};

export const DIALOGUES = {
  warning(screen) {
    setText("countdown", `${screen.clears_in}\u00a0s`);
  },
  whose(screen) {
    const lines = screen.unclaimed;
    const count = itemCount(lines);
    const title = screen.has_scanned_since
      ? ngettext("This item was here before your scan. Is it yours too?", "These items were here before your scan. Are they yours too?", count)
      : ngettext("This item was scanned earlier. Is it yours?", "These items were scanned earlier. Are they yours?", count);
    setText("whose-title", title);
    byId("unclaimed").replaceChildren(...lines.map((line) => plainRow("", countedName(line), money(line.amount, screen))));
  },
  heavy(screen, { item }) {
    setText("heavy-title", _("Does it really weigh {weight}?", { weight: weight({ ...item, weight: String(Number(item.weight)) }) }));
    setText("heavy-item", `${item.name}, ${money(item.amount, screen)}`);
  },
};

// With no words, the bar is empty.
export function drawBar(bar, words) {
  const { tone = "", title = "", name = "", text = "" } = words ?? {};
  bar.dataset.tone = tone;
  const headline = element("strong", "", name && title ? `${title}: ` : title);
  bar.replaceChildren(element("span", "head", headline, element("bdi", "", name)), " ", element("span", "", text));
}

// Once it is shown, since only then can it be scrolled.
export function fillReceipt({ receipt, print_button: prints }) {
  drawReceipt(byId("paper"), receipt);
  byId("paper").scrollTop = 0;
  const words = howToPay(receipt) || _("There is nothing to pay.");
  setText("due-title", { unmarked: _("Pay"), paid: _("Total"), void: _("Void") }[receipt.status]);
  byId("qr").replaceChildren(receipt.qr ? qrCode(receipt.qr) : element("p", "fit", words));
  setFigure("due", money(receipt.total, receipt));
  byId("print").hidden = !prints;
}

// The style sheet shrinks a long amount to fit, since no part of one may be cut off.
function setFigure(id, text) {
  setText(id, text);
  byId(id).style.setProperty("--length", text.length);
}
