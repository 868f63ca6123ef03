// The shopper's page with prices. The basket and its timers live on the station: this only draws
// each screen that it is sent, and reports touches.

import { afterOwnChanges, send } from "./actions.js";
import { awaitTouch, closesIn, dialogue, dropped, leaveDialogue, noteDropped, onDialogueChange, setDialogue } from "./dialogue.js";
import { fitTexts } from "./fit.js";
import { setUpKeypad } from "./keypad.js";
import { drawLines, reveal } from "./lines.js";
import { besideQuestion, closingIn, hintFor, withDropped, wordsFor } from "./messages.js";
import { drawOffers, onOffer, priceOf } from "./offers.js";
import { onTouch, rearranging } from "./touch.js";
import { DIALOGUES, VIEWS, drawBar, fillReceipt } from "./views.js";
import { announce, byId, hasChanged } from "../shared/common.js";
import { ASK, NOTICES, follow } from "../shared/kiosk-link.js";
import { Watch } from "../shared/requests.js";
import { _ } from "../shared/words.js";

const PROBLEM_MS = 6000;
// Between reports that somebody is touching the screen.
const PRESENCE_MS = 1000;

let state = "starting";
let screen = null;
let isCurrent = false; // Whether `screen` has come over the present connection.
let view = "notice";
let problem = null; // Why the last touch came to nothing.
let touchedRevision = null; // What was on the screen as the finger came down.
let problemTimer;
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
  noteDropped(null);
  const answer = await report(fieldsFor);
  // Such as Finish, when that has just been touched on another screen.
  const isDoneElsewhere = answer.isStale && view !== from && !dialogue;
  showProblem(!isDoneElsewhere && answer.problem);
  return answer.screen;
}

// For a button that acts on the whole basket, as the shopper saw it.
async function actOnBasket(verb) {
  if (unanswered.has(verb)) return;
  const seen = touchedRevision ?? screen.revision;
  unanswered.add(verb);
  // An answer is only for the question that was seen, and never for the one that follows it.
  await act(() => ({ verb, revision: ["claim", "disown"].includes(verb) ? seen : afterOwnChanges(seen) }));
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
  if (dialogue?.id === "confirm" && next.revision !== before?.revision) setDialogue(null);
  if (isNews) problem = null;
  rearranging(() => {
    if (next.lines) drawLines(next);
    if (isNews && before) answer(next.message);
    draw();
    if (hasChanged("receipt", next.receipt) && next.receipt) fillReceipt(next);
    if (isNews) reveal(next.message.line);
    fitTexts();
  });
  if (isNews) tell(next.message);
  else if (before && next.total !== before.total && view === "basket") announce(`${_("Total")} ${byId("total").textContent}`);
}

// A scan may be the next shopper's, so it ends the typing of an amount. It leaves any other dialogue.
function answer({ name, offer, by_touch: byTouch }) {
  const unfinished = !byTouch && dialogue?.offer;
  if (unfinished) openDialogue(null);
  if (offer && !screen.receipt && (!dialogue || byTouch)) askAmount(offer);
  noteDropped(unfinished && unfinished.name !== name ? unfinished.name : null);
}

function tell(message) {
  const { title, name, text } = newsOf(message);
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
  return state === "scanning" && !problem && !dropped ? "idle" : "notice";
}

function chooseDialogue() {
  if (!screen || state === "lost" || screen.receipt) return null;
  if (screen.clears_in != null) return "warning";
  return screen.unclaimed?.length ? "whose" : (dialogue?.id ?? null);
}

function troubleOf() {
  const [title, text] = NOTICES[state] ?? [];
  return title ? { tone: state === "starting" ? "wait" : "bad", title, text } : null;
}

// What the last scan or touch has come to, if that is still worth saying.
function newsOf(message) {
  const words = problem ?? (message ? wordsFor(message, screen, dialogue) : null);
  return dropped ? withDropped(words, dropped) : words;
}

function chooseWords() {
  if (!screen || state === "lost") return troubleOf();
  // A receipt is good whatever has happened to the scanner since, so it has a note for that.
  return newsOf(screen.message) ?? (screen.receipt ? null : troubleOf()) ?? hintFor(screen);
}

// A dialogue covers the view, so it must itself tell what happens.
function chooseDialogueWords(id) {
  const { message } = screen;
  if (id === "whose") return newsOf(message?.kind === "accepted" ? null : message) ?? troubleOf() ?? besideQuestion(screen);
  if (closesIn) return { tone: "wait", title: _("Are you still there?"), text: closingIn(closesIn) };
  return newsOf(message?.number === dialogue.heard ? null : message) ?? troubleOf();
}

function draw() {
  rearranging(() => {
    const id = chooseDialogue();
    if (id === null || id === "warning") leaveDialogue();
    view = chooseView();
    document.body.dataset.state = state;
    document.body.classList.toggle("has-offers", Boolean(screen?.has_offers));
    document.body.classList.toggle("can-reopen", Boolean(screen?.can_reopen) && state !== "lost");
    for (const each of Object.keys(VIEWS)) byId(each).hidden = each !== view;
    VIEWS[view](screen, chooseWords(), troubleOf());
    drawDialogue(id);
    fitTexts();
  });
}

function drawDialogue(id) {
  for (const other of document.querySelectorAll("dialog[open]")) if (other.id !== id) other.close();
  if (id === null) return;
  DIALOGUES[id]?.(screen, dialogue);
  const bar = byId(id).querySelector(".bar");
  if (bar) drawBar(bar, chooseDialogueWords(id));
  if (!byId(id).open) byId(id).showModal();
}

// With null, this closes it.
function openDialogue(id, about = {}) {
  offers.stop();
  setDialogue(id && { id, heard: screen.message?.number, ...about });
  problem = null;
  draw();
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
  if (screen.mode === "price") return choose({});
  if (offer.by_weight) {
    const enter = (weight) => choose({ weight });
    setUpKeypad({ form: "weight", title: _("What does it weigh?"), name, unit: screen.weight_unit, enter });
  } else {
    setUpKeypad({ form: "count", title: _("How many?"), name, enter: (quantity) => choose({ quantity }) });
  }
  openDialogue("keypad", { offer });
}

// The dialogues whose item is on its way to the station.
const entering = new Set();

// If the item is refused, the keypad stays, with what was typed.
async function enterItem(fields) {
  const from = dialogue;
  // A second tap would get its turn before the first one's answer has closed the dialogue.
  if (entering.has(from)) return;
  entering.add(from);
  const message = (await act(() => (dialogue === from ? fields : null)))?.message;
  entering.delete(from);
  if (dialogue !== from) return; // The shopper, or a scan, has moved on.
  if (message?.kind === "accepted") openDialogue(null);
  if (message?.kind === "heavy") openDialogue("heavy", { offer: from.offer, item: message.item, fields });
}

// Anew each time, since the owner may have changed them.
const offers = new Watch({
  async load(get) {
    drawOffers((await get("kiosk/offers")).offers, screen);
    openDialogue("offers");
  },
  settled: (failure) => failure && showProblem(`${_("The scanner has a fault.")} ${ASK}`),
});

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
  const wasClosing = closesIn;
  awaitTouch();
  if (wasClosing) draw();
  // Under the warning, only its buttons can tell who is there.
  if (!screen || byId("warning").open || performance.now() - presenceTold < PRESENCE_MS) return;
  presenceTold = performance.now();
  report(() => ({ verb: "stay" }));
}

const each = (selector, handle) => document.querySelectorAll(selector).forEach((button) => onTouch(button, handle));

each("#lines", changeLine);
each("[data-verb]", (button) => actOnBasket(button.dataset.verb));
each(".type", askNumber);
each(".choose", () => offers.ask());
each("#reweigh", () => askAmount(dialogue.offer));
each("#heavy-yes", () => enterItem({ ...dialogue.fields, verb: "confirm" }));
each(".cancel", () => openDialogue(null));
each("#clear", () => openDialogue("confirm"));
each("#print", () => print());
onOffer(askAmount);
onDialogueChange(draw);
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
