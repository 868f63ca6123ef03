// The editor's rows for a product's further barcodes and its cases.

import { byId } from "../shared/common.js";

const list = byId("codes");

// As the API takes them, with each quantity as it is typed.
export const codesOf = (product) => (product?.codes ?? []).map(({ barcode, quantity }) => ({ barcode, quantity: String(quantity) }));

export function typedCodes() {
  const rows = [...list.children].map((row) => [...row.querySelectorAll("input")].map((input) => input.value.trim()));
  return rows.filter((texts) => texts.some(Boolean)).map(([barcode, quantity = "1"]) => ({ barcode, quantity }));
}

export function showCodes(codes) {
  list.replaceChildren();
  codes.forEach(addRow);
}

// What has been typed over `old`, with what was added or removed elsewhere to give `present`.
export function mergedCodes(old, present) {
  const typed = typedCodes();
  const isIn = (codes, code) => codes.some((each) => each.barcode === code.barcode && each.quantity === code.quantity);
  const kept = present.filter((code) => isIn(typed, code) || !isIn(old, code));
  return [...kept, ...typed.filter((code) => !isIn(old, code) && !isIn(present, code))];
}

function addRow({ barcode, quantity }) {
  const row = byId(quantity === "1" ? "barcode-row" : "case-row").content.firstElementChild.cloneNode(true);
  const [code, count] = row.querySelectorAll("input");
  code.value = barcode;
  if (count) count.value = quantity;
  // A hand scanner ends with Enter, which must not save a case that has no quantity yet.
  code.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !count) return;
    event.preventDefault();
    count.focus();
  });
  row.querySelector("button").addEventListener("click", () => {
    byId("add-barcode").focus();
    row.remove();
  });
  list.append(row);
  return code;
}

byId("add-barcode").addEventListener("click", () => addRow({ barcode: "", quantity: "1" }).focus());
byId("add-case").addEventListener("click", () => addRow({ barcode: "", quantity: "" }).focus());
