// One sale: finding it by its reference or its receipt's code, showing it, and marking it.

import { byId, hasChanged, onSubmit, sentence, setText, when } from "../shared/common.js";
import { attempt, moveOn, showProblem } from "../shared/forms.js";
import { drawReceipt } from "../shared/receipt.js";
import { Watch, request } from "../shared/requests.js";

// The open sale may be marked on another device.
const POLL_MS = 2000;
const MARKED = { unmarked: "The mark was taken back", paid: "Marked as paid", void: "Marked as void" };
const MARKING = { unmarked: "as not paid", paid: "as paid", void: "as void" };

const dialog = byId("receipt");
const field = byId("reference");
let shown = null;

const receiptOf = (reference) => `sales/${reference}/receipt`;

const search = new Watch({
  load: find,
  settled: (failure) => failure && showProblem(byId("find"), sentence(failure.message)),
});
const openSale = new Watch({
  load: async (get) => dialog.open && draw(await get(receiptOf(shown))),
  settled: (failure) => failure && setText("marked", `This may be out of date: ${failure.message}.`),
  everyMs: POLL_MS,
});

function draw(receipt) {
  shown = receipt.reference;
  if (hasChanged("paper", receipt)) drawReceipt(byId("paper"), receipt);
  for (const button of byId("marks").children) button.ariaPressed = button.value === receipt.status;
  const mark = receipt.marks.at(-1);
  setText("marked", mark ? `${MARKED[mark.status]}: ${when(mark.time)}` : "");
}

// The first of these references that is a sale's.
export function showSale(...references) {
  moveOn(byId("find"));
  search.ask(references);
}

async function find(get, [reference, ...others]) {
  try {
    openReceipt(await get(receiptOf(reference)));
  } catch (error) {
    if (error.status === 404 && others.length) return find(get, others);
    throw Object.assign(error, { message: `sale ${reference} cannot be shown: ${error.message}` });
  }
}

function openReceipt(receipt) {
  openSale.stop();
  moveOn(byId("marking"));
  draw(receipt);
  field.value = "";
  field.blur(); // Or closing would give it back the focus with no caret, and it would take no keys.
  dialog.showModal();
  dialog.scrollTop = 0;
  openSale.refresh();
}

// A scanner types the whole QR code, and perhaps its signs as others. A link may also hold a
// telephone number, and a person may type the digits in groups.
function referencesIn(text) {
  const within = (typed) => typed.match(/(?<!\d)[1-9]\d{9}(?!\d)/g);
  const unescaped = text.replace(/%[0-9A-F]{2}/gi, " ");
  return (within(unescaped) ?? within(text.replace(/\s/g, "")) ?? []).reverse().slice(0, 3);
}

// A second mark does not wait for the first to be answered: the last one counts.
async function mark(status, onMarked) {
  const reference = shown;
  moveOn(byId("marking"));
  await attempt(byId("marking"), `Marking sale ${reference} ${MARKING[status]}`, () =>
    request("POST", `api/sales/${reference}/marks`, { json: { status } }),
  );
  openSale.ask();
  onMarked();
}

export function offerMarks(onMarked) {
  for (const button of byId("marks").children) button.addEventListener("click", () => mark(button.value, onMarked));
}

// As a bank statement has it: "12,40 €", "+1.234,56" or "EUR 12". Three digits after a mark are
// thousands, unless the currency has three decimals.
function amountIn(text, decimals) {
  const fraction = `(?:[.,](\\d{1,${Math.max(decimals, 2)}}))?`;
  const found = text.match(new RegExp(`^[^\\d.,]{0,5}(\\d{1,6}|\\d{1,3}(?:[.,'’\\s]\\d{3})+)${fraction}\\D{0,5}$`));
  return found && [found[1].replace(/\D/g, ""), found[2]].filter(Boolean).join(".");
}

// `onAmount` is told what is no reference, but an amount.
export function offerSearch(onAmount, decimals) {
  onSubmit(byId("find"), () => {
    field.select();
    const references = referencesIn(field.value);
    if (references.length) return showSale(...references);
    search.stop();
    moveOn(byId("find"));
    const amount = amountIn(field.value, decimals());
    if (amount || !field.value.trim()) onAmount(amount ?? "");
    else showProblem(byId("find"), "That is not an amount, and not a sale's reference, which is the number of ten digits at the foot of its receipt.");
  });
}
// The next scan has begun, and the answer to the last must not take the field from it.
field.addEventListener("input", () => search.stop());
// Wherever the focus is, typing goes to the search. A scanner's Enter would otherwise press a button.
document.addEventListener("keydown", (event) => {
  const isCharacter = /^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey;
  const isForDate = event.target.type === "date" && !/\p{L}/u.test(event.key);
  if (!isCharacter || isForDate || event.target === field) return;
  dialog.close();
  field.value = "";
  field.focus();
});
byId("print").addEventListener("click", () => print());
byId("close").addEventListener("click", () => dialog.close());
