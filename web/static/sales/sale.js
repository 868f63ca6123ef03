// One sale: finding it by its reference or its receipt's code, showing it, and marking it.

import { byId, getJson, setText, when } from "../shared/common.js";
import { drawReceipt } from "../shared/receipt.js";

const TIMEOUT_MS = 8000;
const MARKED = { unmarked: "The mark was taken back", paid: "Marked as paid", void: "Marked as void" };

const dialog = byId("receipt");
const field = byId("reference");
let shown = null;
let searches = 0; // A slow answer must not open over a later search.

function draw(receipt) {
  shown = receipt.reference;
  drawReceipt(byId("paper"), receipt);
  for (const button of byId("marks").children) button.ariaPressed = button.value === receipt.status;
  const mark = receipt.marks.at(-1);
  setText("marked", mark ? `${MARKED[mark.status]}: ${when(mark.time)}` : "");
}

const receiptOf = (reference) => getJson(`sales/${reference}/receipt`, TIMEOUT_MS);

// The first of these references that is a sale's.
export async function showSale(...references) {
  const search = ++searches;
  const tries = await Promise.allSettled(references.map(receiptOf));
  if (search !== searches) return;
  const receipt = tries.find((each) => each.value)?.value;
  setText("problem", receipt ? "" : `Sale ${references[0]} cannot be shown: ${tries[0].reason.message}`);
  if (!receipt) return;
  draw(receipt);
  field.value = "";
  field.blur(); // Or closing would give it back the focus with no caret, and it would take no keys.
  dialog.showModal();
  dialog.scrollTop = 0;
}

// A scanner types the whole QR code, and perhaps its signs as others. A link may also hold a
// telephone number, and a person may type the digits in groups.
function referencesIn(text) {
  const within = (typed) => typed.match(/(?<!\d)[1-9]\d{9}(?!\d)/g);
  const unescaped = text.replace(/%[0-9A-F]{2}/gi, " ");
  return (within(unescaped) ?? within(text.replace(/\s/g, "")) ?? []).reverse().slice(0, 3);
}

async function mark(status, onMarked) {
  const reference = shown;
  try {
    const request = { method: "POST", body: JSON.stringify({ status }), signal: AbortSignal.timeout(TIMEOUT_MS) };
    const response = await fetch(`api/sales/${reference}/marks`, request);
    if (!response.ok) throw new Error((await response.json()).error);
    const receipt = await receiptOf(reference);
    if (reference === shown) draw(receipt);
  } catch (error) {
    if (reference === shown) setText("marked", `The mark may not be stored: ${error.message}`);
  }
  onMarked();
}

export function offerMarks(onMarked) {
  for (const button of byId("marks").children) button.addEventListener("click", () => mark(button.value, onMarked));
}

byId("find").addEventListener("submit", (event) => {
  event.preventDefault();
  field.select();
  if (!field.value.trim()) return;
  const references = referencesIn(field.value);
  if (references.length) return showSale(...references);
  searches++;
  setText("problem", "That is not a sale's reference, which is the number of ten digits at the foot of its receipt.");
});
// Wherever the focus is, typing goes to the search. A scanner's Enter would otherwise press a button.
document.addEventListener("keydown", (event) => {
  const isCharacter = /^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey;
  const isForDate = event.target.type === "date" && !/\p{L}/u.test(event.key);
  if (!isCharacter || isForDate || event.target === field) return;
  searches++;
  dialog.close();
  field.value = "";
  field.focus();
});
byId("print").addEventListener("click", () => print());
byId("close").addEventListener("click", () => dialog.close());
