// The shopper's page with prices. The basket and its timers live on the station: this only draws
// each screen that it is sent, and reports touches.

import { afterOwnChanges, send } from "./actions.js";
import { fitTexts } from "./fit.js";
import { setUpKeypad } from "./keypad.js";
import { drawLines, reveal } from "./lines.js";
import { hintFor, wordsFor, wordsInDialogue } from "./messages.js";
import { loadOffers, onOffer, priceOf } from "./offers.js";
import { onTouch, rearranging } from "./touch.js";
import { DIALOGUES, VIEWS, drawBar, fillReceipt } from "./views.js";
import { announce, byId } from "../shared/common.js";
import { ASK, NOTICES, follow } from "../shared/kiosk-link.js";
import { _ } from "../shared/words.js";

const PROBLEM_MS = 6000;
// Between reports that somebody is touching the screen.
const PRESENCE_MS = 1000;
// Untouched for this long, a dialogue has been left behind.
const LEFT_MS = 30000;

let state = "starting";
let screen = null;
let isCurrent = false; // Whether `screen` has come over the present connection.
let view = "notice";
let opened = null; // The id of the dialogue that the shopper has opened.
let heard = null; // The number of the message from before that.
let asked = null; // The key of the product whose amount the keypad takes.
let problem = null; // Why the last touch came to nothing.
let touchedRevision = null; // What was on the screen as the finger came down.
let problemTimer, leftTimer;
let presenceTold = -Infinity;
const unanswered = new Set();

// Talking to the station

function report(fieldsFor) {
  const withRevision = (fields) => fields && { revision: screen.revision, ...fields };
  return send(
    () => withRevision(fieldsFor()),
    (next) => isCurrent && next.serial > screen.serial && receive(next),
  );
}

// Gives the screen that results, if the action was done.
async function act(fieldsFor) {
  const from = view;
  const answer = await report(fieldsFor);
  // Another view means that it has been done after all: by a double tap, or on another screen.
  showProblem(view === from && answer.problem);
  return answer.screen;
}

// For a button that acts on the whole basket, as the shopper saw it.
async function actOnBasket(verb) {
  if (unanswered.has(verb)) return;
  const seen = touchedRevision ?? screen.revision;
  unanswered.add(verb);
  await act(() => ({ verb, revision: afterOwnChanges(seen) }));
  unanswered.delete(verb);
}

function showProblem(text) {
  problem = text ? { tone: "wait", title: "", text } : null;
  clearTimeout(problemTimer);
  if (text) {
    problemTimer = setTimeout(showProblem, PROBLEM_MS, null);
    announce(text);
  }
  draw();
}

function receive(next) {
  const before = isCurrent ? screen : null;
  [screen, isCurrent] = [next, true];
  const isNews = next.message && next.message.number !== before?.message?.number;
  const isNewReceipt = next.receipt && next.receipt.reference !== before?.receipt?.reference;
  if (opened === "confirm" && next.revision !== before?.revision) opened = null;
  if (isNews) problem = null;
  rearranging(() => {
    if (next.lines) drawLines(next);
    // A scan does not take the keypad from under a finger.
    if (isNews && before && next.message.offer && !opened && !next.receipt) askAmount(next.message.offer);
    draw();
    if (isNewReceipt) fillReceipt(next);
    if (isNews) reveal(next.message.line);
    fitTexts();
  });
  if (isNews) tell(next.message);
  else if (before && next.total !== before.total && view === "basket") announce(`${_("Total")} ${byId("total").textContent}`);
}

function tell(message) {
  const { title, name, text } = wordsFor(message, screen);
  announce([title, name, text].filter(Boolean).join(". "));
  // The same product twice must be noticed twice.
  if (matchMedia("(prefers-reduced-motion)").matches) return;
  (byId(`${view}-bar`) ?? byId(view)).animate({ filter: ["brightness(0.75)", "none"] }, 500);
}

// Drawing

function chooseView() {
  if (!screen || state === "lost") return "notice";
  // Under a fault too: a broken camera need keep nobody from finishing.
  if (screen.receipt) return "receipt";
  if (screen.lines?.length || screen.can_undo) return "basket";
  if (screen.message) return screen.message.kind === "accepted" && !screen.lines ? "price" : "notice";
  return state === "scanning" && !problem ? "idle" : "notice";
}

function chooseDialogue() {
  if (!screen || state === "lost" || view === "receipt") return null;
  if (screen.clears_in != null) return "warning";
  return screen.unclaimed?.length ? "whose" : opened;
}

function chooseWords() {
  const [title, text] = NOTICES[state] ?? [];
  const trouble = title && { tone: state === "starting" ? "wait" : "bad", title, text };
  if (!screen || state === "lost") return trouble;
  const news = problem ?? (screen.message && wordsFor(screen.message, screen));
  // A receipt is good whatever has happened to the scanner since.
  return news ?? (screen.receipt ? null : trouble) ?? hintFor(screen);
}

function draw() {
  rearranging(() => {
    view = chooseView();
    document.body.dataset.state = state;
    document.body.classList.toggle("has-offers", Boolean(screen?.has_offers));
    for (const id of Object.keys(VIEWS)) byId(id).hidden = id !== view;
    VIEWS[view](screen, chooseWords());
    drawDialogue(chooseDialogue());
    fitTexts();
  });
}

function drawDialogue(id) {
  if (id === null || id === "warning") opened = null;
  for (const other of document.querySelectorAll("dialog[open]")) if (other.id !== id) other.close();
  if (id === null) return;
  DIALOGUES[id]?.(screen);
  // It covers the view, so it must itself tell what a scan or a touch has come to.
  const message = screen.message?.number !== heard && screen.message;
  const bar = byId(id).querySelector(".bar");
  if (bar) drawBar(bar, problem ?? (message ? wordsInDialogue(message, screen, asked) : null));
  if (!byId(id).open) byId(id).showModal();
}

// With null, this closes it.
function openDialogue(id, key = null) {
  [opened, asked, heard, problem] = [id, key, screen.message?.number, null];
  awaitTouch();
  draw();
}

function awaitTouch() {
  clearTimeout(leftTimer);
  leftTimer = setTimeout(() => opened && openDialogue(null), LEFT_MS);
}

// Touches

function askNumber() {
  const enter = (digits) => enterItem({ verb: "type", digits });
  setUpKeypad({ form: "number", title: _("Type the number under the barcode, or on the sign"), enter });
  openDialogue("keypad");
}

function askAmount(offer) {
  const name = `${offer.name}, ${priceOf(offer, screen)}`;
  const choose = (amount) => enterItem({ verb: "choose", digits: offer.key, ...amount });
  if (offer.by_weight) {
    const enter = (weight) => choose({ weight });
    setUpKeypad({ form: "weight", title: _("What does it weigh?"), name, unit: screen.weight_unit, enter });
  } else {
    setUpKeypad({ form: "count", title: _("How many?"), name, enter: (quantity) => choose({ quantity }) });
  }
  openDialogue("keypad", offer.key);
}

// If the item is refused, the keypad stays, with what was typed.
async function enterItem(fields) {
  const message = (await act(() => fields))?.message;
  if (message?.kind === "accepted") openDialogue(null);
  else if (message?.offer && opened === "keypad") askAmount(message.offer);
}

async function offerProducts() {
  try {
    await loadOffers(screen);
    openDialogue("offers");
  } catch {
    showProblem(`${_("The scanner has a fault.")} ${ASK}`);
  }
}

function changeLine(button) {
  const id = Number(button.closest("li").dataset.line);
  act(() => {
    const line = screen.lines.find((each) => each.id === id);
    if (!line) return null;
    const quantities = { fewer: Math.max(line.quantity - 1, 1), more: line.quantity + 1, remove: 0 };
    return { verb: "quantity", line: id, quantity: quantities[button.name] };
  });
}

function notePresence() {
  touchedRevision = screen?.revision;
  awaitTouch();
  // Under the warning, only its buttons can tell who is there.
  if (!screen || byId("warning").open || performance.now() - presenceTold < PRESENCE_MS) return;
  presenceTold = performance.now();
  report(() => ({ verb: "stay" }));
}

const each = (selector, handle) => document.querySelectorAll(selector).forEach((button) => onTouch(button, handle));

each("#lines", changeLine);
each("[data-verb]", (button) => actOnBasket(button.dataset.verb));
each(".type", askNumber);
each(".choose", offerProducts);
each(".cancel", () => openDialogue(null));
each("#clear", () => openDialogue("confirm"));
each("#print", () => print());
onOffer(askAmount);
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("cancel", (event) => {
    event.preventDefault();
    openDialogue(null);
  });
}
for (const kind of ["pointerdown", "keydown"]) document.addEventListener(kind, notePresence);
document.addEventListener("click", () => (touchedRevision = null));
addEventListener("resize", draw);

follow({
  screen(next) {
    if (state === "lost") state = "starting"; // The true state comes next.
    if (!isCurrent || next.serial > screen.serial) receive(next);
  },
  state(now) {
    if (now !== "lost" && !isCurrent) return location.reload(); // It has come back with the kiosk off.
    if (now === state) return;
    state = now;
    if (now === "lost") isCurrent = false;
    draw();
  },
});
