// What a price is for, and how the station has understood it.

import { byId } from "../shared/common.js";

const { weightUnit } = byId("products").dataset;

export const per = ({ unit }) => (unit === "weight" ? `/${weightUnit}` : "");

// In a form with a `unit`, the label of the price says when it is that of a weight.
export function showUnit(form) {
  form.querySelector(".per").textContent = form.elements.unit.value === "weight" ? ` per ${weightUnit}` : "";
}

export function described(product) {
  const { name, price } = product;
  if (price === null) return `“${name}” with no price.`;
  return `“${name}” at ${price}${per(product)}${Number(price) ? "" : ", so it is free"}.`;
}

document.addEventListener("change", ({ target }) => target.matches("form:has(.per) [name=unit]") && showUnit(target.form));
