// The shopper's page with prices. The basket and its timers live on the station: this only draws
// each screen that it is sent, and reports touches.

import { itemCount, money, reckoning } from "../shared/amounts.js";
import { offerKeypad } from "./keypad.js";
import { drawLines, enable, reveal } from "./lines.js";
import { hintFor, wordsFor } from "./words.js";
import { announce, byId, element, setText } from "../shared/common.js";
import { NOTICES, follow } from "../shared/kiosk-link.js";
import { drawReceipt, qrCode } from "../shared/receipt.js";

const ANSWER_MS = 8000;
// After things have moved, the second half of a double tap would hit something else.
const SETTLE_MS = 400;
const PROBLEM_MS = 6000;
// Between reports that somebody is touching the screen.
const PRESENCE_MS = 1000;
const VIEWS = ["notice", "idle", "price", "basket", "receipt"];
// Characters of a name that fit at the price checker's largest size.
const SHORT_NAME = 40;

let state = "starting";
let screen = null;
let isCurrent = false; // Whether `screen` has come over the present connection.
let view = "notice";
let problem = null; // Why the last touch came to nothing.
let touchedRevision = null; // What was on the screen as the finger came down.
let sent = Promise.resolve();
let settling, problemTimer;
let presenceTold = -Infinity;

// Talking to the station

// One at a time, so that quick taps each build on the last. Nothing is ever sent twice. Gives the
// reason why the action was not done, if it was not.
function send(fieldsFor) {
  sent = sent.then(async () => {
    const fields = fieldsFor();
    if (!fields) return null;
    const body = new URLSearchParams({ revision: screen.revision, ...fields });
    try {
      const response = await fetch("kiosk/actions", { method: "POST", body, signal: AbortSignal.timeout(ANSWER_MS) });
      const answer = await response.json();
      if (!response.ok) return answer.error;
      if (isCurrent && answer.serial > screen.serial) receive(answer);
      return null;
    } catch {
      return "The scanner did not answer. Please check the screen.";
    }
  });
  return sent;
}

async function act(fieldsFor) {
  const from = view;
  const text = await send(fieldsFor);
  // Another view means that it has been done after all: by a double tap, or on another screen.
  showProblem(text && view === from ? { tone: "wait", title: "", text } : null);
}

function showProblem(words) {
  problem = words;
  clearTimeout(problemTimer);
  if (words) {
    problemTimer = setTimeout(showProblem, PROBLEM_MS, null);
    announce(words.text);
  }
  draw();
}

function receive(next) {
  const before = isCurrent ? screen : null;
  if (next.receipt && next.receipt.reference !== before?.receipt?.reference) fillReceipt(next);
  [screen, isCurrent] = [next, true];
  const isNews = next.message && next.message.number !== before?.message?.number;
  if (next.revision !== before?.revision) byId("confirm").close();
  if (isNews) problem = null;
  if (next.lines && drawLines(next)) settle();
  draw();
  if (isNews) tell(next.message);
  else if (before && next.total !== before.total && view === "basket") announce(`Total ${byId("total").textContent}`);
}

function tell(message) {
  byId("keypad").close(); // The code has been read after all.
  const { title, name, text } = wordsFor(message, screen);
  announce([title, name, text].filter(Boolean).join(". "));
  reveal(message.line);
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
  return state === "scanning" ? "idle" : "notice";
}

function chooseWords() {
  const [title, text] = NOTICES[state] ?? [];
  const trouble = title && { tone: state === "starting" ? "wait" : "bad", title, text };
  if (!screen || state === "lost") return trouble;
  return problem ?? (screen.message && wordsFor(screen.message, screen)) ?? trouble ?? hintFor(screen);
}

function draw() {
  const before = view;
  view = chooseView();
  if (view !== before) settle();
  document.body.dataset.state = state;
  for (const id of VIEWS) byId(id).hidden = id !== view;
  const painters = { notice: drawNotice, idle: drawIdle, price: drawPrice, basket: drawBasket, receipt: drawBar };
  painters[view](chooseWords());
  drawWarning(view === "basket" ? screen.clears_in : null);
  if (state === "lost") for (const id of ["keypad", "confirm"]) byId(id).close();
}

function drawNotice({ tone, title, name, text }) {
  byId("notice").dataset.tone = tone;
  setText("notice-title", title);
  setText("notice-name", name ?? "");
  setText("notice-text", text);
  byId("notice").querySelector("button").hidden = state !== "scanning";
}

function drawIdle() {
  setText("idle-title", screen.mode === "price" ? "Scan an item for its price" : "Scan an item");
}

function drawPrice() {
  const { item } = screen.message;
  setText("price-name", item.name);
  byId("price-name").classList.toggle("long", item.name.length > SHORT_NAME);
  setFigure("price-amount", money(item.amount, screen));
  setText("price-reckoning", reckoning(item, screen));
}

function drawBasket(words) {
  const count = itemCount(screen.lines);
  drawBar(words);
  setText("count", `Total, ${count} ${count === 1 ? "item" : "items"}`);
  setFigure("total", money(screen.total, screen));
  enable(byId("undo"), screen.can_undo);
  enable(byId("finish"), count > 0);
}

function drawBar({ tone, title, name, text }) {
  const bar = byId(`${view}-bar`);
  bar.dataset.tone = tone;
  const head = element("span", "head", element("strong", "", name ? `${title}: ` : title), element("bdi", "", name ?? ""));
  bar.replaceChildren(head, " ", element("span", "", text));
}

function fillReceipt({ receipt, locale, print_button: prints }) {
  drawReceipt(byId("paper"), receipt, locale);
  byId("qr").replaceChildren(qrCode(receipt.qr));
  setFigure("due", money(receipt.total, { currency: receipt.currency, locale }));
  byId("print").hidden = !prints;
}

function drawWarning(seconds) {
  const dialog = byId("warning");
  if (seconds === null) return dialog.close();
  setText("countdown", `${seconds}\u00a0s`);
  if (!dialog.open) dialog.showModal();
}

// The style sheet shrinks a long amount to fit, since no part of one may be cut off.
function setFigure(id, text) {
  setText(id, text);
  byId(id).style.setProperty("--length", text.length);
}

function settle() {
  document.body.classList.add("settling");
  clearTimeout(settling);
  settling = setTimeout(() => document.body.classList.remove("settling"), SETTLE_MS);
}

// Touches

function onTouch(id, handle) {
  byId(id).addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button && button.ariaDisabled !== "true") handle(button);
  });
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
  // Under the warning, the touch must end first: the basket would otherwise come up beneath it.
  if (!screen || byId("warning").open || performance.now() - presenceTold < PRESENCE_MS) return;
  presenceTold = performance.now();
  send(() => ({ verb: "stay" }));
}

onTouch("lines", changeLine);
onTouch("undo", () => act(() => ({ verb: "undo" })));
onTouch("clear", () => byId("confirm").showModal());
onTouch("confirm-no", () => byId("confirm").close());
onTouch("confirm-yes", () => act(() => ({ verb: "clear" })).then(() => byId("confirm").close()));
onTouch("finish", () => {
  const revision = touchedRevision ?? screen.revision;
  act(() => ({ verb: "finish", revision }));
});
onTouch("done", () => act(() => ({ verb: "done" })));
onTouch("print", () => print());
byId("warning").addEventListener("click", () => act(() => ({ verb: "stay" })));
for (const dialog of document.querySelectorAll("dialog")) dialog.addEventListener("close", settle);
for (const kind of ["pointerdown", "keydown"]) document.addEventListener(kind, notePresence);
document.addEventListener("click", () => (touchedRevision = null));
// A long touch would open a menu that leads out of the page.
document.addEventListener("contextmenu", (event) => event.preventDefault());
offerKeypad((digits) => send(() => ({ verb: "type", digits })));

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
